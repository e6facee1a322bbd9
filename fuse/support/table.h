/* A hash table of links that lie inside its members. The caller compares keys, and locks. */
#pragma once

#include "base/common.h"

struct table_link {
	struct table_link *next;
	uint64_t hash;
};

struct table {
	struct table_link **buckets;
	size_t size, count;
};

bool table_init(struct table *table);
/* Calls `discard`, which may be NULL, for the members that are left. */
void table_free(struct table *table, void (*discard)(void *link));

/* The first member with this hash that comes after `after`, or the very first if that is NULL. */
struct table_link *table_find(const struct table *table, uint64_t hash, struct table_link *after);
void table_insert(struct table *table, struct table_link *link);
void table_remove(struct table *table, struct table_link *link);

enum {
	/* The most that a member costs in buckets. */
	TABLE_BYTES_PER_MEMBER = 4 * sizeof(void *),
};

/* For one `hash`, no two values give the same result. */
uint64_t hash_number(uint64_t hash, uint64_t value);
uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t length);
/* A start that callers cannot foresee, so that they cannot choose names that collide. */
uint64_t hash_seed(void);
