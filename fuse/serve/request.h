/* What every operation does with a request. */
#pragma once

#include "serve/handles.h"
#include "serve/question.h"

struct server *request_server(fuse_req_t request);
struct node *request_node(fuse_req_t request, fuse_ino_t id);

/* Works at once, or hands the question to a job if it proves slow. */
void request_answer(fuse_req_t request, const struct question *question);
/* The same, once it has filled in the server, the node and the request's caller. */
void request_ask(fuse_req_t request, fuse_ino_t id, struct question question);
/* Fills those in for whoever opened a handle: the kernel also reads ahead on nobody's behalf. */
void request_take_handle(fuse_req_t request, fuse_ino_t id, const struct handle *handle,
			 struct question *question);
