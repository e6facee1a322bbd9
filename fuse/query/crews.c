#include "query/crews.h"

#include <pthread.h>
#include <stdlib.h>

enum {
	CREWS = 4,
};

struct crews {
	pthread_mutex_t lock;
	unsigned idle_count;
	struct pool *idle[CREWS];
};

struct crews *crews_new(unsigned threads)
{
	struct crews *crews = calloc(1, sizeof *crews);

	if (!crews)
		return NULL;
	pthread_mutex_init(&crews->lock, NULL);
	for (; crews->idle_count < CREWS; crews->idle_count++) {
		crews->idle[crews->idle_count] = pool_new(threads);
		if (!crews->idle[crews->idle_count]) {
			crews_free(crews);
			return NULL;
		}
	}
	return crews;
}

void crews_free(struct crews *crews)
{
	for (unsigned i = 0; crews && i < crews->idle_count; i++)
		pool_free(crews->idle[i]);
	free(crews);
}

struct pool *crews_hire(struct crews *crews)
{
	pthread_mutex_lock(&crews->lock);
	struct pool *pool = crews->idle_count ? crews->idle[--crews->idle_count] : NULL;
	pthread_mutex_unlock(&crews->lock);
	return pool;
}

void crews_return(struct crews *crews, struct pool *pool)
{
	if (!pool)
		return;
	pthread_mutex_lock(&crews->lock);
	crews->idle[crews->idle_count++] = pool;
	pthread_mutex_unlock(&crews->lock);
}
