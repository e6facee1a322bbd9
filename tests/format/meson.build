support_sources += files('fixtures.c')

foreach name : ['source', 'lzw', 'lz78', 'reader', 'parts']
  unit_tests += {'format-' + name: {'sources': files('test_@0@.c'.format(name), 'harness.c')}}
endforeach
