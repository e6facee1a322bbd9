/* libfuse's low-level interface, at the version that lzfs is written for. */
#pragma once

#define FUSE_USE_VERSION 314
#include <fuse_lowlevel.h>
