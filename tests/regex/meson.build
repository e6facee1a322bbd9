support_sources += files('expression_reference.c', 'expression_syntax.c', 'random_expression.c')
unit_tests += {
  'regex-compiling': {
    'sources': [files('test_compiling.c', 'compiled.c'), failing_sources],
    'link_args': failing_link_args,
  },
  'regex-matching': {'sources': files('test_matching.c')},
  'regex-peers': {'sources': files('test_peers.c', 'compiled.c')},
}
fuzz_targets += {'expression': files('fuzz_expression.c')}
