#include "match/engine/engine.h"

const struct engine_type *engine_type(enum engine engine)
{
	static const struct engine_type *const types[ENGINE_COUNT] = {
		[ENGINE_PIECES] = &pieces_engine,
		[ENGINE_STREAM] = &stream_engine,
		[ENGINE_AUTOMATON] = &automaton_engine,
		[ENGINE_SPARSE] = &sparse_engine,
	};

	return types[engine];
}

const char *engine_name(enum engine engine)
{
	return engine == ENGINE_AUTO ? "auto" : engine_type(engine)->name;
}

size_t engine_run(enum engine engine, struct finder *finder, size_t from, unsigned budget)
{
	const struct engine_type *type = engine_type(engine);
	const void *plan = finder->query->plans[engine];

	if (type->new_tables && !finder->tables[engine]) {
		finder->tables[engine] = type->new_tables(finder->query);
		if (!finder->tables[engine]) {
			finder->out_of_memory = true;
			return finder->job.share->count;
		}
	}
	return type->search(plan, finder->tables[engine], finder, from, budget);
}
