#include "search/encodings.h"

#include <iconv.h>

#include "support/must.h"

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
