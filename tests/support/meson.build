support_sources += files('random.c')
