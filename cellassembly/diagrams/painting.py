"""From a graph to a figure."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure

from cellassembly.diagrams.arrows import Arrow
from cellassembly.diagrams.canvas import Canvas
from cellassembly.diagrams.graph import Graph
from cellassembly.diagrams.key import Key
from cellassembly.diagrams.layout import Box, Point, lay_out
from cellassembly.diagrams.symbols import Symbol

_MARGIN = 14.0


def paint(graph: Graph) -> Figure:
    """Measure, lay out and draw."""
    symbols = [Symbol(node) for node in graph.nodes]
    arrows: list[Arrow] = []
    loops: list[list[Arrow]] = [[] for _ in symbols]
    for edge in graph.edges:
        shelf = loops[edge.source] if edge.source == edge.target else arrows
        shelf.append(Arrow(edge, graph.usual))
    layout = lay_out(
        graph._replace(edges=[arrow.edge for arrow in arrows]),
        [_with_loops(symbol.box, own) for symbol, own in zip(symbols, loops, strict=True)],
        [arrow.box for arrow in arrows],
    )
    key = Key(graph, layout.width)
    canvas = Canvas(key.width, layout.height + _MARGIN * bool(key.height) + key.height, _MARGIN)
    for symbol, centre in zip(symbols, layout.centres, strict=True):
        symbol.draw(canvas, centre)
    for arrow, route in zip(arrows, layout.routes, strict=True):
        source, target = arrow.edge.source, arrow.edge.target
        first, *middle, last = route.stretches
        start = _on_outline(symbols[source], layout.centres[source], first[1])
        end = _on_outline(symbols[target], layout.centres[target], last[0])
        arrow.draw(canvas, [(start, first[1]), *middle, (last[0], end)])
    for arrow, route in zip(arrows, layout.routes, strict=True):
        arrow.draw_label(canvas, route.label)
    for symbol, (x, y), own in zip(symbols, layout.centres, loops, strict=True):
        lift = sum(arrow.loop_height for arrow in own)
        for arrow in own:  # the outermost first, so that it crosses no label
            lift -= arrow.loop_height
            arrow.draw_loop(canvas, (x, y - symbol.box.above), lift)
    key.draw(canvas, layout.height + _MARGIN)
    return canvas.figure


def _with_loops(box: Box, loops: Sequence[Arrow]) -> Box:
    return box._replace(
        width=max([box.width, *(loop.box.width for loop in loops)]),
        above=box.above + sum(loop.loop_height for loop in loops),
    )


def _on_outline(symbol: Symbol, centre: Point, outside: Point) -> Point:
    """Where a level line from `outside` meets the symbol."""
    reach = symbol.reach(outside[1] - centre[1]) + 0.5
    return centre[0] + math.copysign(reach, outside[0] - centre[0]), outside[1]
