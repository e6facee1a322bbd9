support_sources += files('distance.c', 'dna.c', 'reference.c', 'text.c')
