#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "compress/actions.h"
#include "compress/codec.h"
#include "message.h"

/* An outlet that keeps only as much as it takes to tell the content's type. */
struct head {
	struct outlet outlet;
	size_t length;
	uint8_t bytes[TRAITS_BYTES];
};

static bool keep_head(struct outlet *outlet, const void *bytes, size_t count, struct fault *fault)
{
	struct head *head = CONTAINER_OF(outlet, struct head, outlet);

	(void)fault;
	count = MIN(count, sizeof head->bytes - head->length);
	memcpy(head->bytes + head->length, bytes, count);
	head->length += count;
	return true;
}

static const char *type_of(struct listing *listing, const struct head *head, struct fault *fault)
{
	if (!listing->typer)
		listing->typer = typer_new(fault);
	return listing->typer ? typer_name(listing->typer, head->bytes, head->length, fault) : NULL;
}

static bool print_row(struct listing *listing, const struct file *file, const struct source *source,
		      uint64_t size, const char *type)
{
	uint64_t stored = input_is_pipe(file->input) ? source_consumed(source) : file->input->size;
	struct buffer row = {0};
	char ratio[32] = "-";

	if (!listing->begun)
		buffer_printf(&row, "%-6s %12s %12s %7s  %-24s %s\n", "format", "stored", "decoded",
			      "ratio", "type", "name");
	listing->begun = true;
	if (size)
		snprintf(ratio, sizeof ratio, "%.1f%%", 100.0 * (double)stored / (double)size);
	buffer_printf(&row, "%-6s %12" PRIu64 " %12" PRIu64 " %7s  %-24s ",
		      format_name(source_format(source)), stored, size, ratio, type);
	append_printable(&row, file->name, strlen(file->name));
	buffer_append_byte(&row, '\n');
	if (row.failed)
		message("%s: %s", file->name, strerror(ENOMEM));

	bool printed = !row.failed && print_text(row.data, row.length);
	buffer_free(&row);
	return printed;
}

static bool test(const struct file *file, struct source *source, struct head *head,
		 struct fault *fault)
{
	uint64_t size;

	if (source_format(source) == FORMAT_PLAIN)
		return (!file->named && !suffix_of(file->name)) || fail_plain(fault);
	if (!decode(source, &head->outlet, &size, fault))
		return false;
	if (source_seems_cut(source))
		message("%s: warning: it ends inside a code, so it may have been cut", file->name);
	return true;
}

/* A failure to print is reported there, and leaves no fault. */
static bool list(const struct file *file, struct source *source, struct head *head,
		 struct listing *listing, struct fault *fault)
{
	uint64_t size;
	const char *type =
		decode(source, &head->outlet, &size, fault) ? type_of(listing, head, fault) : NULL;

	return type && print_row(listing, file, source, size, type);
}

bool inspect_file(const struct settings *settings, const struct file *file, struct listing *listing)
{
	struct head head = {.outlet.write = keep_head};
	struct fault fault = {0};
	struct source *source = source_open(file->input, decoding_of(settings, file), &fault);
	bool sound = source &&
		     (settings->action == ACTION_TEST ? test(file, source, &head, &fault)
						      : list(file, source, &head, listing, &fault));

	if (!sound && fault.kind != FAULT_NONE)
		message("%s: %s", file->name, fault.cause);
	source_close(source);
	return sound;
}
