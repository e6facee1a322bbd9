"""A bar chart of times, as SVG."""

from html import escape

COLOURS = ["#0b6bcb", "#e08a1e", "#8a8f98"]
WIDTH, LEFT, RIGHT, TOP = 820, 270, 150, 70
BAR, GAP = 13, 12


def label(x: float, y: float, text: str, attributes: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {attributes}>{escape(text)}</text>'


def box(x: float, y: float, width: float, colour: str) -> str:
    return f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.1f}" height="{BAR - 2}" fill="{colour}"/>'


def draw_bars(title: str, series: list[str], groups: dict[str, list[tuple[float, bool]]]) -> str:
    """Each group has a time in milliseconds for each series, and whether its answer was right.

    The scale is linear. It ends at twice the median of the groups' longest bars, and a bar
    beyond that is drawn broken.
    """
    longest = sorted(max(time for time, _ in bars) for bars in groups.values())
    scale_end = min(longest[-1], 2 * longest[len(longest) // 2])
    room = WIDTH - LEFT - RIGHT
    parts = [label(16, 26, title + ", in milliseconds", 'font-size="15" font-weight="bold"')]
    for index, name in enumerate(series):
        x = LEFT + (0, 110, 290)[index]
        parts += [box(x, 42, BAR, COLOURS[index]), label(x + BAR + 5, 52, name)]

    y = TOP
    for name, bars in groups.items():
        parts.append(label(LEFT - 10, y + BAR * len(bars) / 2 + 3, name, 'text-anchor="end"'))
        for colour, (time, right) in zip(COLOURS, bars):
            width = room * min(time / scale_end, 1)
            note = f"{time:,.0f}" + ("" if right else ", wrong count")
            parts += [box(LEFT, y, width, colour),
                      label(LEFT + width + 5, y + BAR - 3, note, 'font-size="11"')]
            if time > scale_end:
                parts.append(box(LEFT + room - 14, y, 4, "white"))
            y += BAR
        y += GAP
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{y}" '
        f'viewBox="0 0 {WIDTH} {y}" font-family="sans-serif" font-size="12" fill="#1f2328">',
        f"<title>{escape(title)}</title>", '<rect width="100%" height="100%" fill="white"/>',
        *parts, "</svg>\n"])
