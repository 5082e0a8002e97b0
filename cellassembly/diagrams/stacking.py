"""Keeping a large network legible: groups of one kind and like labels become one stack."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from cellassembly.diagrams.graph import Edge, Graph, Node, Sign

MOST_NODES, MOST_EDGES = 80, 160
_MOST_LINES = 3
_DEEPEST = 6  # parts of a label
_PART = re.compile(r"[^/: ]*[/: ]+")
_NUMBER = re.compile(r"\d+")

Family = tuple[str, list[int]]
"""A pattern of labels, and the nodes of one shape that match it."""


def stacked(graph: Graph) -> Graph:
    """The graph with parallel edges joined, and with as few stacks as make it fit a page."""
    result = _merge(graph, [])
    if _fits(result):
        return result
    for pattern in _patterns():
        families = _families(graph.nodes, pattern)
        if _fits(_merge(graph, families)):
            break
    enough = bisect_left(
        range(len(families)), True, key=lambda count: _fits(_merge(graph, families[:count]))
    )
    note = (
        f"{len(graph.nodes):,} groups and {len(graph.edges):,} connections. Groups of one kind "
        "whose labels match a * are drawn as one stack, with their arrows merged. DOT output has "
        "every one."
    )
    return _merge(graph, families[:enough])._replace(notes=[note])


def _fits(graph: Graph) -> bool:
    return len(graph.nodes) <= MOST_NODES and len(graph.edges) <= MOST_EDGES


def _patterns() -> Iterator[Callable[[str], str]]:
    """Ways to generalise a label, from the one that keeps most of it to the one that keeps none."""
    yield partial(_NUMBER.sub, "*")
    for depth in range(_DEEPEST, 0, -1):
        yield partial(_prefix, depth=depth, numbers=True)
        yield partial(_prefix, depth=depth, numbers=False)
    yield lambda label: _prefix(label, 1, False) if _PART.match(label) else "*"
    yield _last_part
    yield lambda label: "*"


def _prefix(label: str, depth: int, numbers: bool) -> str:
    if not numbers:
        label = _NUMBER.sub("*", label)
    prefix, end = "", 0
    while depth and (part := _PART.match(label, end)):
        end, depth = part.end(), depth - 1
        prefix = f"{label[:end]}*"
    return prefix or label


def _last_part(label: str) -> str:
    """Many circuits of one design differ in their names, and share the names of their parts."""
    _, slash, part = label.rpartition("/")
    return f"*/{_prefix(part, 1, False)}" if slash else "*"


def _families(nodes: Sequence[Node], pattern: Callable[[str], str]) -> list[Family]:
    """The largest first."""
    alike = defaultdict(list)
    for number, node in enumerate(nodes):
        alike[pattern(node.label), node.shape].append(number)
    families = [(label, members) for (label, _), members in alike.items() if len(members) > 1]
    return sorted(families, key=lambda family: -len(family[1]))


def _merge(graph: Graph, families: Sequence[Family]) -> Graph:
    family_of = {member: family for family in families for member in family[1]}
    nodes: list[Node] = []
    place: list[int] = []
    for number, node in enumerate(graph.nodes):
        label, members = family_of.get(number, (node.label, [number]))
        if members[0] == number:
            place.append(len(nodes))
            nodes.append(_stack(label, [graph.nodes[member] for member in members]))
        else:
            place.append(place[members[0]])
    parallel: dict[tuple[int, int, Sign, bool], list[str]] = defaultdict(list)
    for edge in graph.edges:
        parallel[place[edge.source], place[edge.target], edge.sign, edge.dashed] += edge.lines
    edges = [
        Edge(source, target, _few(lines), sign, dashed)
        for (source, target, sign, dashed), lines in parallel.items()
    ]
    return graph._replace(nodes=nodes, edges=edges)


def _stack(label: str, members: Sequence[Node]) -> Node:
    if len(members) == 1:
        return members[0]
    sizes = {member.detail for member in members}
    return members[0]._replace(
        label=label,
        detail=sizes.pop() if len(sizes) == 1 else "…",
        self_connected=all(member.self_connected for member in members),
        members=len(members),
    )


def _few(lines: Sequence[str]) -> tuple[str, ...]:
    distinct = tuple(dict.fromkeys(lines))
    return distinct if len(distinct) <= _MOST_LINES else (*distinct[: _MOST_LINES - 1], "…")
