#include "search/trial.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "search/examiner.h"
#include "support/must.h"

static const char fault_complaint[] = "unexpected fault";

struct query *trial_compile(struct trial *trial)
{
	struct query_options options = *trial->reference->options;

	options.engine = trial->setting.engine;
	options.tau = trial->setting.tau;
	options.simd = trial->setting.simd;
	trial->complaint[0] = '\0';

	struct query *query = query_compile(&options, &trial->fault);
	if (!query && (options.engine == ENGINE_AUTO || trial->fault.kind != FAULT_REFUSED))
		complain(trial, "%s: %s", fault_complaint, trial->fault.cause);
	return query;
}

bool trial_run(struct trial *trial, const struct query *query, struct workspace *workspace,
	       struct input *input)
{
	struct examiner examiner;
	struct search_result result;
	struct search_request request = {
		.query = query,
		.goal = trial->setting.goal,
		.every_format = true,
		.true_offsets = trial->setting.true_offsets,
		.sink = &examiner.sink,
		.pool = trial->setting.threads > 1 ? pool_new(trial->setting.threads) : NULL,
		.stats = trial->stats,
		.share_size = trial->setting.share_size,
	};

	trial->complaint[0] = '\0';
	trial->fault.kind = FAULT_NONE;
	examiner_start(&examiner, trial);
	bool ended = search_input(workspace, &request, input, &result, &trial->fault);
	pool_free(request.pool);

	/* A search that stops at its first match need not come as far as the damage. */
	bool excused = ended && request.goal == GOAL_ANY && result.count > 0;
	if (!ended && (trial->fault.kind != trial->expected_fault || !trial->expected_fault))
		complain(trial, "%s: %s", fault_complaint, trial->fault.cause);
	else if (ended && trial->expected_fault && !excused)
		complain(trial, "no fault: one was due");
	else
		examiner_finish(&examiner, &result);
	return !trial->complaint[0];
}

bool trial_only_faulted(const struct trial *trial)
{
	return strncmp(trial->complaint, fault_complaint, strlen(fault_complaint)) == 0;
}

bool trial_run_alone(struct trial *trial, const struct buffer *file)
{
	struct query *query = trial_compile(trial);

	if (query) {
		struct workspace *workspace = or_abort(workspace_new(query));
		struct input *input =
			or_abort(input_from_memory(file->data, file->length, &trial->fault));

		trial_run(trial, query, workspace, input);
		input_close(input);
		workspace_free(workspace);
		query_free(query);
	}
	return !trial->complaint[0];
}

void describe_bytes(struct buffer *out, const void *bytes, size_t length)
{
	const size_t most = 600;

	buffer_printf(out, "$'");
	for (size_t i = 0; i < MIN(length, most); i++) {
		uint8_t byte = ((const uint8_t *)bytes)[i];

		if (byte == '\n')
			buffer_printf(out, "\\n");
		else if (byte < ' ' || byte > '~' || byte == '\\' || byte == '\'')
			buffer_printf(out, "\\x%02x", byte);
		else
			buffer_append_byte(out, byte);
	}
	buffer_printf(out, length > most ? "'..." : "'");
}

void describe_options(struct buffer *out, const struct query_options *options)
{
	const struct {
		bool given;
		const char *text;
	} flags[] = {
		{options->ignore_case, "-i"},	 {options->word, "-w"},
		{options->whole_line, "-x"},	 {options->regex, "-E"},
		{options->hamming, "--hamming"}, {options->swap, "--swap"},
		{options->span, "--span"},	 {options->dna, "--dna"},
		{options->bytes, "--bytes"},
	};

	buffer_printf(out, "-k %u", options->max_distance);
	for (size_t i = 0; i < COUNT_OF(flags); i++) {
		if (flags[i].given)
			buffer_printf(out, " %s", flags[i].text);
	}
	if (options->cost.insertion)
		buffer_printf(out, " --cost=%u:%u:%u", options->cost.insertion,
			      options->cost.deletion, options->cost.substitution);
	if (options->encoding)
		buffer_printf(out, " --enc=%s", options->encoding);
	for (size_t i = 0; i < options->pattern_count; i++) {
		buffer_printf(out, " -e ");
		describe_bytes(out, options->patterns[i].text, options->patterns[i].length);
	}
}

void describe_setting(struct buffer *out, const struct setting *setting)
{
	static const char *const goals[] = {"any", "count", "least", "lines", "every line", "ends"};

	buffer_printf(out, "goal %s, engine %s, tau %u, %s, %u threads, share_size %zu%s",
		      goals[setting->goal], engine_name(setting->engine), setting->tau,
		      simd_name(setting->simd), setting->threads, setting->share_size,
		      setting->true_offsets ? ", true offsets" : "");
}

void describe_fixture(struct buffer *out, const struct fixture *fixture)
{
	const struct packing *packing = &fixture->packing;

	buffer_printf(out, "%s", format_name(packing->format));
	if (packing->format == FORMAT_LZW)
		buffer_printf(out, ", %u bits%s", packing->max_width,
			      packing->narrow ? " (narrow)" : "");
	if (packing->format == FORMAT_LZW && packing->no_block_mode)
		buffer_printf(out, ", no block mode");
	else if (packing->format == FORMAT_LZW && fixture->clear_every)
		buffer_printf(out, ", a CLEAR every %zu bytes", fixture->clear_every);
}

void append_converted(struct buffer *out, const char *to, const char *from, const void *text,
		      size_t length)
{
	iconv_t converter = iconv_open(to, from);
	size_t room = 4 * length + 4;
	char *in = (char *)text;
	char *end = or_abort(buffer_reserve(out, room));

	if (length && iconv(converter, &in, &length, &end, &room) == (size_t)-1)
		abort();
	out->length = (size_t)((uint8_t *)end - out->data);
	iconv_close(converter);
}

const char *encoding_name(enum reference_encoding encoding)
{
	static const char *const names[] = {"UTF-8", "UTF-16LE", "UTF-16BE"};

	return names[encoding];
}
