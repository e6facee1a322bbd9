#include "text/fasta.h"

#include <endian.h>
#include <string.h>

enum {
	RUN_BYTES = 16,
	LANDMARK_BYTES_MAX = 512 * KIB,
};

bool fasta_has_room(const struct buffer *landmarks)
{
	return landmarks->length < LANDMARK_BYTES_MAX;
}

static bool is_space(uint8_t byte)
{
	return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

static void add_landmark(struct fasta *fasta, struct buffer *landmarks, uint64_t joined,
			 size_t name_length)
{
	const struct landmark landmark = {joined, fasta->offset, name_length};

	buffer_append(landmarks, &landmark, sizeof landmark);
	if (name_length != NO_NAME)
		buffer_append(landmarks, fasta->name, name_length);
	fasta->drift = fasta->offset - joined;
}

/* Copies bases a vector at a time, up to the first byte that may be white space. */
static void copy_bases(struct fasta *fasta, struct transcoding *job)
{
	typedef uint8_t run __attribute__((vector_size(RUN_BYTES)));
	const size_t most = MIN(job->in_left, job->out_left);
	const uint8_t *in = job->in;
	uint8_t *out = job->out;
	size_t count = 0;

	for (; count + RUN_BYTES <= most; count += RUN_BYTES) {
		uint64_t low[2];
		run bytes;

		memcpy(&bytes, in + count, sizeof bytes);
		memcpy(out + count, &bytes, sizeof bytes);
		bytes = (run)(bytes <= ' ');
		memcpy(low, &bytes, sizeof low);
		if (low[0] | low[1]) {
			count += (size_t)(low[0] ? __builtin_ctzll(le64toh(low[0]))
						 : 64 + __builtin_ctzll(le64toh(low[1]))) /
				 8;
			break;
		}
	}
	job->in += count;
	job->in_left -= count;
	job->out += count;
	job->out_left -= count;
	fasta->joined += count;
	fasta->offset += count;
}

static void put(struct fasta *fasta, struct transcoding *job, uint8_t byte)
{
	*job->out++ = byte;
	job->out_left--;
	fasta->joined++;
}

static void take_header_byte(struct fasta *fasta, uint8_t byte, struct buffer *landmarks)
{
	if (byte == '\n') {
		add_landmark(fasta, landmarks, fasta->joined, fasta->name_length);
		fasta->place = FASTA_LINE_START;
	} else if (is_space(byte)) {
		if (fasta->place == FASTA_NAME)
			fasta->place = FASTA_DESCRIPTION;
	} else if (fasta->place != FASTA_DESCRIPTION) {
		fasta->place = FASTA_NAME;
		if (fasta->name_length < RECORD_NAME_MAX)
			fasta->name[fasta->name_length++] = byte;
	}
}

static void take_byte(struct fasta *fasta, struct transcoding *job, struct buffer *landmarks)
{
	const uint8_t byte = *job->in++;

	job->in_left--;
	fasta->offset += job->widths ? *job->widths++ : 1;
	if (fasta->place > FASTA_SEQUENCE) {
		take_header_byte(fasta, byte, landmarks);
	} else if (byte == '>' && fasta->place == FASTA_LINE_START) {
		put(fasta, job, '\n');
		fasta->place = FASTA_BEFORE_NAME;
		fasta->name_length = 0;
	} else if (is_space(byte)) {
		fasta->place = byte == '\n' ? FASTA_LINE_START : FASTA_SEQUENCE;
	} else {
		put(fasta, job, byte);
		fasta->place = FASTA_SEQUENCE;
		if (fasta->tracks_offsets && fasta->offset - fasta->joined != fasta->drift)
			add_landmark(fasta, landmarks, fasta->joined, NO_NAME);
	}
}

void fasta_join(struct fasta *fasta, struct transcoding *job, struct buffer *landmarks)
{
	while (job->in_left && job->out_left && fasta_has_room(landmarks)) {
		const uint64_t joined = fasta->joined;

		take_byte(fasta, job, landmarks);
		if (fasta->place == FASTA_SEQUENCE && fasta->joined != joined && !job->widths)
			copy_bases(fasta, job);
	}
}
