grep_sources = files(
  'backlog.c', 'best.c', 'file.c', 'filter.c', 'flags.c', 'help.c', 'job.c', 'listing.c', 'main.c',
  'members.c', 'output.c', 'palette.c', 'pass.c', 'patterns.c', 'printer.c', 'progress.c', 'scan.c',
  'settings.c', 'spool.c', 'walk.c', 'worker.c')
