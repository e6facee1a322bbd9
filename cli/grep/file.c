#include "file.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "members.h"
#include "scan.h"
#include "walk.h"

static int open_job(const struct task *task)
{
	const struct job *job = task->job;
	int flags = job->kind == JOB_FOUND && !task->pass->settings->follow_links ? O_NOFOLLOW : 0;

	if (job->kind == JOB_HELD_OPEN)
		return job->fd;
	if (job->kind == JOB_STANDARD_INPUT)
		return STDIN_FILENO;
	/* A FIFO must not hold the search up before its turn. A file under a lease has to. */
	int fd = open_path(job->name, flags | O_NONBLOCK);
	return fd < 0 && errno == EWOULDBLOCK ? open_path(job->name, flags) : fd;
}

static void search_descriptor(const struct task *task, int fd, uint64_t size, bool every_format)
{
	struct job *job = task->job;
	struct input *input = input_from_descriptor(fd, size, &job->fault);

	job->weight = size;
	if (!input)
		return;
	bool was_tar = task->pass->settings->untar && size != INPUT_SIZE_UNKNOWN &&
		       search_if_tar(task, input, every_format);
	if (!was_tar && !job->only_as_tar)
		scan_input(task, input, every_format);
	input_close(input);
}

/* The second pass of --best will need the descriptor; any other pass is done with it. */
static void search_held_open(const struct task *task, int fd)
{
	struct job *job = task->job;
	off_t size = lseek(fd, 0, SEEK_END);

	if (size < 0)
		fail_errno(&job->fault, errno);
	else
		search_descriptor(task, fd, (uint64_t)size, true);
	job->kind = JOB_HELD_OPEN;
	job->fd = fd;
}

static void search_pipe(const struct task *task, int fd)
{
	struct pass *pass = task->pass;
	struct job *job = task->job;

	/* What is read from it is gone, so it is read only once its result is sure to be wanted. */
	if (!batch_await(task->turn))
		return;
	/* Opened without waiting, a FIFO would seem to end before its writer has come. */
	poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, -1);
	if (!pass->ledger && !pass->settings->untar) {
		search_descriptor(task, fd, INPUT_SIZE_UNKNOWN, true);
		return;
	}
	struct input *pipe = input_from_descriptor(fd, INPUT_SIZE_UNKNOWN, &job->fault);
	int copy = pipe ? spool_pipe(pipe, &pass->stop, &job->fault) : -1;
	input_close(pipe);
	if (copy < 0)
		return;
	search_held_open(task, copy);
	if (!pass->ledger)
		close(copy);
}

static void meet_directory(const struct task *task)
{
	const struct settings *settings = task->pass->settings;
	struct job *job = task->job;

	if (settings->directories == DIRECTORIES_SKIP ||
	    filter_judge(&settings->directory_filter, job->name) != TAKEN)
		return;
	fail_errno(&job->fault, EISDIR);
	job->outcome.reportable = true;
	scan_input(task, NULL, false);
}

static bool reads_own_output(const struct pass *pass, const struct stat *status)
{
	return pass->settings->report == REPORT_MATCHES && pass->settings->max_count > 1 &&
	       output_is(&pass->output, status);
}

static void search_open_file(const struct task *task, int fd, const struct stat *status)
{
	struct job *job = task->job;
	bool regular = S_ISREG(status->st_mode);

	if (S_ISDIR(status->st_mode)) {
		meet_directory(task);
	} else if (job->kind == JOB_OPERAND &&
		   !job_passes_filter(job, task->pass->settings, job->name)) {
		return;
	} else if (reads_own_output(task->pass, status)) {
		fault_describe(&job->fault, FAULT_REFUSED, "input file is also the output");
	} else if (job->kind == JOB_HELD_OPEN || (job->kind == JOB_STANDARD_INPUT && regular &&
						  status->st_size && lseek(fd, 0, SEEK_CUR) == 0)) {
		search_held_open(task, fd);
	} else if (regular && job->kind != JOB_STANDARD_INPUT) {
		/* The files of /proc have content, and a size of 0. */
		search_descriptor(task, fd,
				  status->st_size ? (uint64_t)status->st_size : INPUT_SIZE_UNKNOWN,
				  suffix_of(job->name));
	} else if (job->kind != JOB_FOUND) {
		search_pipe(task, fd);
	}
}

void search_file(const struct task *task)
{
	struct job *job = task->job;
	bool by_name = job->kind == JOB_OPERAND || job->kind == JOB_FOUND;
	struct stat status;

	/* It may be named twice, and the second time it is at its end. */
	if (job->kind == JOB_STANDARD_INPUT && !batch_await(task->turn))
		return;
	int fd = open_job(task);
	if (fd < 0 || fstat(fd, &status) != 0)
		fail_errno(&job->fault, errno);
	else
		search_open_file(task, fd, &status);
	if (fd >= 0 && by_name)
		close(fd);
}
