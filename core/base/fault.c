#include "base/fault.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void fault_describe(struct fault *fault, enum fault_kind kind, const char *format, ...)
{
	va_list arguments;

	fault->kind = kind;
	fault->errnum = kind == FAULT_REFUSED ? EINVAL : kind == FAULT_CANCELLED ? EINTR : EIO;
	va_start(arguments, format);
	vsnprintf(fault->cause, sizeof fault->cause, format, arguments);
	va_end(arguments);
}

void fault_describe_errno(struct fault *fault, int errnum)
{
	char text[128];

	fault_describe(fault, FAULT_SYSTEM, "%s", strerror_r(errnum, text, sizeof text));
	fault->errnum = errnum;
}
