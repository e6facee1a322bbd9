#include "serve/relay.h"

#include <pthread.h>
#include <stdlib.h>

#include "serve/request.h"
#include "support/list.h"

struct relay {
	pthread_mutex_t lock;
	struct link runners;
};

/* Until a request has its reply, the kernel keeps alive all that its question points to. */
struct leg {
	fuse_req_t request;
	struct question question;
};

/* A thread that is answering a read. */
struct runner {
	struct link link;
	struct leg present, next;
};

struct relay *relay_new(void)
{
	struct relay *relay = malloc(sizeof *relay);

	if (!relay)
		return NULL;
	pthread_mutex_init(&relay->lock, NULL);
	list_init(&relay->runners);
	return relay;
}

void relay_free(struct relay *relay)
{
	free(relay);
}

static bool follows(const struct question *read, const struct question *before)
{
	return read->subject == before->subject && read->offset == before->offset + before->size;
}

static bool hand_over(struct relay *relay, const struct leg *leg)
{
	FOR_EACH_LINK (link, &relay->runners) {
		struct runner *runner = CONTAINER_OF(link, struct runner, link);

		if (!runner->next.request && follows(&leg->question, &runner->present.question)) {
			runner->next = *leg;
			return true;
		}
	}
	return false;
}

void relay_read(struct relay *relay, fuse_req_t request, const struct question *question)
{
	struct runner runner = {.next = {request, *question}};

	pthread_mutex_lock(&relay->lock);
	if (!hand_over(relay, &runner.next)) {
		list_append(&relay->runners, &runner.link);
		while (runner.next.request) {
			runner.present = runner.next;
			runner.next.request = NULL;
			pthread_mutex_unlock(&relay->lock);
			request_answer(runner.present.request, &runner.present.question);
			pthread_mutex_lock(&relay->lock);
		}
		list_remove(&runner.link);
	}
	pthread_mutex_unlock(&relay->lock);
}
