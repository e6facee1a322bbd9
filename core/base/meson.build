core_sources += files('buffer.c', 'fault.c', 'pool.c', 'simd.c')
