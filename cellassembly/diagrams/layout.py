"""A layered layout: columns of nodes, and between them columns of edge labels.

An edge has a slot in every column that it passes, runs level there, and bends only in the gaps
between columns. So it cannot touch a node or a label that is not its own.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from cellassembly.diagrams.columns import Slot, settle, straighten, untangle
from cellassembly.diagrams.graph import Edge, Graph
from cellassembly.diagrams.ranks import ranks

Point = tuple[float, float]

_GAP, _WIDEST_GAP, _GAP_PER_DROP = 13.0, 170.0, 0.17
_PORT_SPACING, _CLOSEST_PORTS = 10.0, 5.0
_STRAIGHTENINGS = 3  # each edge that moves makes room for the next


class Box(NamedTuple):
    """The room that something needs around its centre. Edges end within `ports` of its level."""

    width: float
    above: float
    below: float
    ports: float = 0.0


class Route(NamedTuple):
    """An edge's level stretches, each from one point to another, and the centre of its label.

    The first starts and the last ends above or below the centre of a node.
    """

    stretches: list[tuple[Point, Point]]
    label: Point


class Layout(NamedTuple):
    """In points from the top left corner."""

    centres: list[Point]
    routes: list[Route]
    width: float
    height: float


def lay_out(graph: Graph, boxes: Sequence[Box], labels: Sequence[Box]) -> Layout:
    """Place a graph that has no loops, given the room for each node and each edge's label."""
    if not graph.nodes:
        return Layout([], [], 0.0, 0.0)
    nodes = [
        Slot(2 * rank, box.width, box.above, box.below, is_node=True)
        for rank, box in zip(ranks(graph), boxes, strict=True)
    ]
    chains, label_slots = _chains(graph.edges, nodes, labels)
    slots = list(dict.fromkeys([*nodes, *(slot for chain in chains for slot in chain)]))
    columns: list[list[Slot]] = [[] for _ in range(max(slot.column for slot in slots) + 1)]
    for slot in slots:
        columns[slot.column].append(slot)
    untangle(columns)
    settle(columns)
    for _ in range(_STRAIGHTENINGS):
        straighten(columns)
    top = min(slot.y - slot.above for slot in slots)
    for slot in slots:
        slot.y -= top
    widths = [max((slot.width for slot in column), default=0.0) for column in columns]
    width = _spread(columns, widths)
    ports = _ports(graph.edges, chains, dict(zip(nodes, boxes, strict=True)))
    routes = [
        Route(_stretches(chain, widths, ports), (label.x, label.y))
        for chain, label in zip(chains, label_slots, strict=True)
    ]
    height = max(slot.y + slot.below for slot in slots)
    return Layout([(node.x, node.y) for node in nodes], routes, width, height)


def _chains(
    edges: Sequence[Edge], nodes: Sequence[Slot], labels: Sequence[Box]
) -> tuple[list[list[Slot]], list[Slot]]:
    """Each edge's slots, and its label's. Like edges of one node share a trunk and branch off."""

    def trunks(edge: Edge) -> tuple[Hashable, Hashable]:
        style = edge.sign, edge.dashed
        return ("from", edge.source, style), ("to", edge.target, style)

    long = [e for e in edges if abs(nodes[e.source].column - nodes[e.target].column) > 2]
    users = Counter(trunk for edge in long for trunk in trunks(edge))
    shared: dict[Hashable, Slot] = {}
    chains, label_slots = [], []
    for edge, box in zip(edges, labels, strict=True):
        source, target = nodes[edge.source], nodes[edge.target]
        step = 1 if target.column >= source.column else -1
        passed = list(range(source.column + step, target.column, step)) or [source.column + 1]
        outgoing, incoming = trunks(edge)
        fans_out = users[outgoing] >= users[incoming]
        trunk = outgoing if fans_out else incoming
        label = Slot(passed.pop(-1 if fans_out else 0), box.width, box.above, box.below)
        way = [shared.setdefault((trunk, column), Slot(column)) for column in passed]
        chain = [source, *way, label, target] if fans_out else [source, label, *way, target]
        for pair in pairwise(chain):
            left, right = sorted(pair, key=lambda slot: slot.column)
            if right not in left.right:
                left.right.append(right)
                right.left.append(left)
        chains.append(chain)
        label_slots.append(label)
    return chains, label_slots


def _spread(columns: Sequence[Sequence[Slot]], widths: Sequence[float]) -> float:
    """Set the columns side by side, further apart where edges are steep; gives the width."""
    x = gap = 0.0
    for column, width in zip(columns, widths, strict=True):
        for slot in column:
            slot.x = x + width / 2
        drop = max((abs(slot.y - other.y) for slot in column for other in slot.right), default=0)
        gap = min(_WIDEST_GAP, _GAP + _GAP_PER_DROP * drop)
        x += width + gap
    return x - gap


def _ports(
    edges: Sequence[Edge], chains: Sequence[Sequence[Slot]], boxes: dict[Slot, Box]
) -> dict[tuple[Slot, Slot], float]:
    """The height at which a node meets each neighbouring slot. In a crowd, like edges share one."""
    sides: dict[tuple[Slot, int], dict[Slot, Hashable]] = defaultdict(dict)
    for edge, chain in zip(edges, chains, strict=True):
        sides[chain[0], chain[1].column][chain[1]] = "out", edge.sign, edge.dashed
        sides[chain[-1], chain[-2].column][chain[-2]] = "in", edge.sign, edge.dashed
    ports = {}
    for (node, _), styles in sides.items():
        span = 2 * boxes[node].ports
        crowded = _CLOSEST_PORTS * (len(styles) - 1) > span
        sharing = defaultdict(list)
        for neighbour, style in styles.items():
            sharing[style if crowded else neighbour].append(neighbour)
        last = len(sharing) - 1
        spacing = min(_PORT_SPACING, span / max(1, last))
        bundles = sorted(sharing.values(), key=lambda bundle: fmean(slot.y for slot in bundle))
        for place, bundle in enumerate(bundles):
            for neighbour in bundle:
                ports[node, neighbour] = node.y + spacing * (place - last / 2)
    return ports


def _stretches(
    chain: Sequence[Slot], widths: Sequence[float], ports: dict[tuple[Slot, Slot], float]
) -> list[tuple[Point, Point]]:
    def border(slot: Slot, towards: Slot) -> Point:
        side = 1 if towards.column > slot.column else -1
        return slot.x + side * widths[slot.column] / 2, ports.get((slot, towards), slot.y)

    leaving, arriving = border(chain[0], chain[1]), border(chain[-1], chain[-2])
    stretches = [((chain[0].x, leaving[1]), leaving)]
    for before, slot, after in zip(chain, chain[1:], chain[2:], strict=False):
        if before.column == after.column:  # it turns back at its label
            stretches.append((border(slot, before), (slot.x, slot.y)))
            stretches.append(((slot.x, slot.y), border(slot, after)))
        else:
            stretches.append((border(slot, before), border(slot, after)))
    return [*stretches, (arriving, (chain[-1].x, arriving[1]))]
