"""Edges: their lines, heads and labels."""

import math
from collections.abc import Sequence

from cellassembly.diagrams.canvas import LEADING, Canvas, text_width, wrap
from cellassembly.diagrams.graph import SIGN_COLOURS, Edge
from cellassembly.diagrams.layout import Box, Point

_FONT = 8.0
_BADGE = 5.5  # radius
_LONGEST_LINE = 48
_LOOP = 20.0  # height


class Arrow:
    """An edge, measured: its label is the sign in a ring, then any text but the `usual`."""

    def __init__(self, edge: Edge, usual: str = "") -> None:
        self.edge = edge
        self._colour = SIGN_COLOURS[edge.sign]
        lines = () if edge.lines == (usual,) else edge.lines
        self._lines = [part for line in lines for part in wrap(line, _LONGEST_LINE, 2)]
        self._text_width = text_width(self._lines, _FONT) + 6 if lines else 0.0
        half = max(_BADGE if edge.sign else 1.0, LEADING * _FONT * len(self._lines) / 2)
        self.box = Box(self._text_width + 2 * _BADGE * bool(edge.sign), half, half)
        self.loop_height = _LOOP + 2 * half

    def draw(self, canvas: Canvas, stretches: Sequence[tuple[Point, Point]]) -> None:
        """Level stretches, joined by smooth bends, and the head."""
        points = [stretches[0][0]]
        for start, end in stretches:
            last = points[-1]
            if start != last:
                middle = (last[0] + start[0]) / 2
                points += [(middle, last[1]), (middle, start[1]), start]
            points += [start, end, end]
        canvas.curve(points, self._colour, self.edge.dashed)
        self._head(canvas, *stretches[-1])

    def draw_loop(self, canvas: Canvas, top: Point, lift: float) -> None:
        """A loop on the `top` of a node, with its label; it clears `lift` points of others."""
        x, y = top
        spread, rise = 18 + lift / 2, (_LOOP - 2 + lift) * 4 / 3
        points = [(x - 7, y + 1), (x - spread, y - rise), (x + spread, y - rise), (x + 7, y)]
        canvas.curve(points, self._colour, self.edge.dashed)
        self._head(canvas, points[2], points[3])
        clear = self.box.below + 2 if self._lines else 0.0
        self.draw_label(canvas, (x, y - lift - _LOOP + 2 - clear))

    def draw_label(self, canvas: Canvas, at: Point) -> None:
        x, y = at
        left = x - self.box.width / 2
        if self._lines:
            centre = x + (self.box.width - self._text_width) / 2, y
            canvas.box(centre, (self._text_width / 2 - 1, self.box.above), 2, "white", "none")
            canvas.text(centre, self._lines, _FONT, self._colour if self.edge.sign else "#222222")
        if self.edge.sign:
            canvas.circle((left + _BADGE, y), _BADGE, "white", self._colour, 0.8)
            sign = self.edge.sign.replace("-", "\N{MINUS SIGN}")
            canvas.text((left + _BADGE, y - 0.4), [sign], 9, self._colour)

    def _head(self, canvas: Canvas, tail: Point, tip: Point) -> None:
        length = math.dist(tail, tip)
        along, down = (tip[0] - tail[0]) / length, (tip[1] - tail[1]) / length
        x, y = tip[0] - 6.5 * along, tip[1] - 6.5 * down
        corners = [tip, (x - 2.6 * down, y + 2.6 * along), (x + 2.6 * down, y - 2.6 * along)]
        canvas.polygon(corners, self._colour, self._colour, 0.6)
