core_sources += files('batch.c', 'options.c', 'query_name.c', 'record.c')
core_sources += files(
  'converter.c', 'line.c', 'line_report.c', 'opening.c', 'passage.c', 'planner.c', 'portion.c',
  'report.c', 'search.c', 'site_report.c', 'splitter.c', 'workspace.c')
