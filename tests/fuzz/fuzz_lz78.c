#include "fuzz/file_checks.h"

enum {
	HEADER_BYTES = 8,
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	if (size < HEADER_BYTES)
		return 0;

	struct specimen specimen = specimen_open("\xac\xba\xad\xba", data, size);
	struct buffer text = {0};
	enum verdict verdict = plain_decode_lz78(data, size, &text);

	require(specimen_is(&specimen, &text, verdict));
	buffer_free(&text);
	specimen_check_and_close(&specimen);
	return 0;
}
