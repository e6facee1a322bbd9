core_sources += files('dictionary.c', 'speller.c')
