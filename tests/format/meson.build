support_sources += files('fixtures.c')
