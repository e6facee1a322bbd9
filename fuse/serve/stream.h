/*
 * An open report, or `.status`. A report is written by a job that begins at the first read, pauses
 * while it is far ahead of its reader, and ends when the file is closed.
 */
#pragma once

#include "serve/question.h"

/* Shared by reference. */
struct stream;

/* NULL when memory is short. */
struct stream *stream_new(void);
/* Ends the work on it. Others may still hold it. */
void stream_close(struct stream *stream);

/*
 * Replies when there is something to read. The question has the node, the stream as its subject,
 * and the place. Going back to the start, or further than the last read, writes the text anew.
 */
void stream_read(fuse_req_t request, const struct question *question);
