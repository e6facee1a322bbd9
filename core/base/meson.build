core_sources += files('buffer.c', 'fault.c', 'library.c', 'pool.c', 'simd.c')
