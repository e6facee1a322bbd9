#include "fuzz/file_checks.h"

enum {
	HEADER_BYTES = 3,
	NINE_BITS = 0x89, /* two dialects share this header, and either reading may be taken */
	RESERVED_FLAGS = 0x60,
};

static bool reads_as(const struct specimen *specimen, bool narrow)
{
	struct buffer text = {0};
	enum verdict verdict =
		plain_decode_lzw(specimen->file.data, specimen->file.length, narrow, &text);
	bool same = specimen_is(specimen, &text, verdict);

	buffer_free(&text);
	return same;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	if (size < HEADER_BYTES)
		return 0;

	struct specimen specimen = specimen_open("\x1f\x9d", data, size);
	bool two_dialects = (data[2] & ~RESERVED_FLAGS) == NINE_BITS;

	require(reads_as(&specimen, false) || (two_dialects && reads_as(&specimen, true)));
	specimen_check_and_close(&specimen);
	return 0;
}
