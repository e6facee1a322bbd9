core_sources += files('buffer.c', 'fault.c', 'heap.c', 'library.c', 'pool.c', 'simd.c')
