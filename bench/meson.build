executable('compress-no-clear', 'compress_no_clear.c', dependencies: core, build_by_default: false)
