support_sources += files('random.c')

failing_sources = files('failing.c')
failing_link_args = []
foreach name : ['malloc', 'calloc', 'realloc', 'reallocarray', 'aligned_alloc', 'strdup', 'strndup',
                'free']
  failing_link_args += '-Wl,--wrap=' + name
endforeach
