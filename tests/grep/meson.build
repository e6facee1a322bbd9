if get_option('b_sanitize') == 'none'
  shared_module('scarce-memory', 'scarce_memory.c', name_prefix: '')
endif
