foreach name : ['batch', 'names', 'records']
  unit_tests += {name: {
    'sources': [files('test_' + name + '.c'), failing_sources],
    'link_args': failing_link_args,
  }}
endforeach

fuzz_targets += {'query-name': files('fuzz_query_name.c')}
