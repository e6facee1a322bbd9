# These libraries are loaded at run time (base/library.h), so the build needs only their headers.
foreach header : ['bzlib.h', 'isa-l/igzip_lib.h', 'lzma.h', 'zlib.h', 'zstd.h']
  cc.has_header(header, required: true)
endforeach

core_sources += files('bzip2.c', 'crc32.c', 'foreign.c', 'gzip.c', 'gzip_fast.c', 'points.c',
  'xz.c', 'zstd.c')
