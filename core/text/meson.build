core_sources += files('character.c')
