core_sources += files(
  'characters.c', 'finder.c', 'locate.c', 'query.c', 'reach.c', 'ruler.c', 'scanner.c',
  'spelling.c', 'sweeper.c', 'tally.c',
  'engine/automaton.c', 'engine/effects.c', 'engine/engine.c', 'engine/outward.c', 'engine/pieces.c',
  'engine/pieces_plan.c', 'engine/sparse.c', 'engine/sparse_expression.c',
  'engine/special_entries.c', 'engine/stream.c',
  'filter/matrix.c', 'filter/projection.c', 'filter/sieve.c',
  'literal/equality.c', 'literal/column.c', 'literal/literal.c', 'literal/myers.c',
  'literal/nucleotide.c', 'literal/trie.c')
kernel_sources += files('engine/pieces_kernel.c', 'filter/matrix_kernel.c')
