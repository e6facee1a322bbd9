core_sources += files(
  'dictionary.c', 'format.c', 'input.c', 'speller.c',
  'intake.c', 'lz78.c', 'lzw.c', 'parser.c', 'source.c',
  'block_cache.c', 'measure.c', 'reader.c', 'survey.c', 'window_cache.c',
  'lz78_writer.c', 'lzw_writer.c', 'writer.c')
kernel_sources += files('codes_kernel.c')
