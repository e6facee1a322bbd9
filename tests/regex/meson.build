support_sources += files('expression_reference.c', 'expression_syntax.c', 'random_expression.c')
unit_tests += {
  'regex-matching': {'sources': files('test_matching.c')},
}
fuzz_targets += {'expression': files('fuzz_expression.c')}
