#include "format/foreign/points.h"

#include <stdlib.h>

enum {
	FIRST_SPACING = MIB,
};

struct foreign_points *foreign_points_new(void)
{
	struct foreign_points *points = calloc(1, sizeof *points);

	if (points)
		points->spacing = FIRST_SPACING;
	return points;
}

static void drop_point(const struct foreign_points *points, size_t index)
{
	if (points->list[index].decoder)
		points->codec->close(points->list[index].decoder);
}

void foreign_points_free(struct foreign_points *points)
{
	if (!points)
		return;
	for (size_t i = 0; i < points->count; i++)
		drop_point(points, i);
	free(points->list);
	free(points);
}

size_t foreign_points_memory(const struct foreign_points *points)
{
	size_t bytes =
		sizeof *points + (points->count ? FOREIGN_POINTS_MAX * sizeof *points->list : 0);

	for (size_t i = 0; i < points->count; i++)
		bytes += points->list[i].decoder ? points->codec->copy_bytes : 0;
	return bytes;
}

static void thin_out(struct foreign_points *points)
{
	points->count /= 2;
	points->spacing *= 2;
	for (size_t i = 0; i < points->count; i++) {
		drop_point(points, 2 * i);
		points->list[i] = points->list[2 * i + 1];
	}
}

bool points_offer(struct foreign_points *points, const struct codec *codec,
		  struct foreign_point point)
{
	uint64_t last = points->count ? points->list[points->count - 1].position : 0;

	if (point.position < last + points->spacing || (point.decoder && !codec->copy))
		return true;
	if (!points->list)
		points->list = malloc(FOREIGN_POINTS_MAX * sizeof *points->list);
	if (!points->list)
		return false;
	if (point.decoder) {
		point.decoder = codec->copy(point.decoder);
		if (!point.decoder)
			return false;
	}
	points->codec = codec;
	points->list[points->count++] = point;
	if (points->count == FOREIGN_POINTS_MAX)
		thin_out(points);
	return true;
}

struct foreign_point points_find(const struct foreign_points *points, uint64_t position)
{
	for (size_t i = points ? points->count : 0; i-- > 0;) {
		if (points->list[i].position <= position)
			return points->list[i];
	}
	return (struct foreign_point){0};
}
