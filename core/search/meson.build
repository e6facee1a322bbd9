core_sources += files('batch.c', 'options.c', 'query_name.c', 'record.c')
