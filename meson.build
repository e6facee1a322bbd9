project('lzfs', 'c', version: '1.0.0', license: 'MIT', meson_version: '>= 1.0',
        default_options: ['c_std=c11', 'buildtype=debugoptimized', 'warning_level=2'])

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE', '-D_FILE_OFFSET_BITS=64',
  '-DLZFS_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments(
    '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wformat=2', '-Wundef', '-Wvla',
    '-Wpointer-arith', '-Wwrite-strings', '-Wimplicit-fallthrough'),
  language: 'c')

subdir('core')
if get_option('programs')
  subdir('cli')
  subdir('fuse')
  subdir('packaging')
endif
subdir('tests')
subdir('bench')
