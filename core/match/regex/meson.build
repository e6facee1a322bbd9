core_sources += files('alphabet.c', 'bracket.c', 'cache.c', 'frontier.c', 'graph.c', 'needles.c',
  'parser.c', 'regex.c', 'sets.c', 'tree.c')
