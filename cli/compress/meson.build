compress_sources = files('codec.c', 'convert.c', 'inspect.c', 'main.c', 'output.c', 'settings.c')
