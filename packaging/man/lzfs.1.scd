lzfs(1)

# NAME

lzfs - mount compressed files, and search them approximately by listing directories

# SYNOPSIS

*lzfs* [_option_]... _source_ _mountpoint_

*mount -t fuse.lzfs* [*-o* _option_,...] _source_ _mountpoint_

*fusermount3 -u* _mountpoint_

# DESCRIPTION

*lzfs* shows the directory _source_ with its compressed files decoded. In every
directory of the mount, _query/PATTERN~K_ is that directory's tree with only the
files that hold _PATTERN_, give or take _K_ edits; *lzfs-query*(7) has the whole
language. There is no index, and .Z and LZ78 files are searched without being
decoded.

The mount is read-only, and the source is never changed. A change in the source
shows within a second.

# OPTIONS

*-o* _option_[,_option_]...
	Mount options: those below, and those of *mount.fuse3*(8).

*-f*
	Stay in the foreground, and log to standard error instead of syslog.

*-d*
	The same, and trace each FUSE request.

*-h*, *--help*
	Show a summary.

*-V*, *--version*
	Show the version.

# MOUNT OPTIONS

*threads=*_N_
	Threads that search. The default is the number of CPUs available.

*cache=*_SIZE_
	Memory for all the caches together, with an optional K, M or G. The
	default is 128M.

*enc=*_NAME_
	Search the files as text in this *iconv*(1) encoding, unless a query
	says otherwise. Their contents are not converted.

*untar*
	Show a tar file, compressed or not, as a directory of its members. A tar
	inside a tar stays a file.

*allow_other*
	Let other users in. It always brings *default_permissions*, and a query
	tells a user nothing about a file that the source would not.

# THE MOUNTED TREE

Owners, times and modes, less the write bits, are the source's. Sizes are the
true decoded sizes.

A regular file loses one of the suffixes _.Z_, _.z_, _.lz78_, _.gz_, _.bz2_,
_.xz_ and _.zst_, while _.taz_ and _.tgz_ become _.tar_. If the shorter name is
empty or taken, the file keeps its own.

Content decides how a file is read. LZW and LZ78 data is decoded under any name;
gzip, bzip2, xz and zstd data under any of those suffixes. Everything else
passes through, and is searched too. One layer of compression is removed.

Symbolic links stay links, and searches do not follow them. Devices, FIFOs and
sockets are left out.

A damaged file gives the bytes before the damage and then EIO, and is logged
once. The .Z format has no checksum, so most damage to it cannot be seen.

# ENVIRONMENT

*LZFS_SIMD*
	*portable*, *avx2* or *avx512*: the best instruction set to use.

# EXAMPLES

```
lzfs /srv/archive ~/mnt
ls ~/mnt/query/harbour~2/
cat ~/mnt/query/harbour~2/.matches
fusermount3 -u ~/mnt
```

A line for _/etc/fstab_:

```
/srv/archive /mnt/archive fuse.lzfs allow_other,nofail 0 0
```

More lines, and systemd units, are installed in _share/doc/lzfs/examples_.

# SEE ALSO

*lzfs-query*(7), *lzfs-grep*(1), *lzfs-compress*(1), *mount.fuse3*(8),
*fusermount3*(1)
