#include "pass.h"

#include <stdlib.h>

#include "best.h"
#include "file.h"
#include "members.h"
#include "scan.h"

/* The files of a pass, or the members of one of them. */
struct queue {
	struct batch batch;
	struct pass *pass;
	struct job_source *source;
	const struct task *tar;
};

static struct queue *queue_of(struct batch *batch)
{
	return CONTAINER_OF(batch, struct queue, batch);
}

static void *next_job(struct batch *batch)
{
	struct job_source *source = queue_of(batch)->source;

	return source->next(source);
}

static void run_job(struct batch *batch, void *job, unsigned lane, struct batch_turn *turn)
{
	const struct task task = {queue_of(batch)->pass, job, turn, lane};

	if (task.job->kind == JOB_SETTLED)
		scan_input(&task, NULL, false);
	else if (task.job->kind == JOB_MEMBER)
		search_member(&task);
	else
		search_file(&task);
	if (task.pass->ledger)
		ledger_note(&task);
}

static bool write_output(struct batch *batch, void *job, const uint8_t *data, size_t length)
{
	struct queue *queue = queue_of(batch);
	struct pass *pass = queue->pass;

	(void)job;
	if (queue->tar)
		return batch_write(queue->tar->turn, data, length);
	if (pass->ledger)
		return ledger_write(pass, data, length);
	return output_write(&pass->output, data, length);
}

/* A member's message waits, as its output does, for the files before the tar. */
static void tell(const struct queue *queue, const struct job *job, const char *text)
{
	if (!queue->tar || batch_await(queue->tar->turn))
		output_message(&queue->pass->output, job->name, text);
}

static void account_for(const struct queue *queue, struct job *job)
{
	struct pass *pass = queue->pass;
	struct outcome *outcome = &job->outcome;

	if (outcome->binary_match)
		tell(queue, job, "binary file matches");
	if (job->fault.kind && !job->faults_told && !pass->settings->no_messages)
		tell(queue, job, job->fault.cause);
	outcome->failed |= job->fault.kind && !outcome->is_warning;
	if (queue->tar) {
		outcome_absorb(&queue->tar->job->outcome, outcome);
		return;
	}
	if (outcome->failed)
		pass->troubled = true;
	if (pass->ledger)
		outcome_absorb(&pass->ledger->all, outcome);
	else if (outcome->count)
		pass->selected = true;
}

static bool finish_job(struct batch *batch, void *opaque, bool stopped)
{
	struct queue *queue = queue_of(batch);
	struct pass *pass = queue->pass;
	struct job *job = opaque;
	bool answered = !stopped && job->outcome.count && !pass->ledger &&
			pass->settings->report == REPORT_NOTHING;

	if (!stopped)
		account_for(queue, job);
	if (answered)
		pass->selected = true;
	free(job);
	return !answered;
}

static bool run_queue(struct queue queue, struct pool *pool, struct fault *fault)
{
	queue.batch = (struct batch){
		.next = next_job,
		.run = run_job,
		.write = write_output,
		.finish = finish_job,
		.stop = &queue.pass->stop,
		.shares_pool = queue.tar,
	};
	if (!batch_run(&queue.batch, pool, fault))
		return false;
	if (!queue.source->fault.kind)
		return true;
	*fault = queue.source->fault;
	return false;
}

void pass_fail(struct pass *pass, const struct fault *fault)
{
	output_message(&pass->output, NULL, fault->cause);
	pass->troubled = true;
}

void pass_run(struct pass *pass, struct job_source *source)
{
	struct fault fault;

	if (!run_queue((struct queue){.pass = pass, .source = source}, pass->pool, &fault))
		pass_fail(pass, &fault);
}

void pass_run_members(const struct task *tar, struct job_source *members, struct pool *pool)
{
	run_queue((struct queue){.pass = tar->pass, .source = members, .tar = tar}, pool,
		  &tar->job->fault);
}
