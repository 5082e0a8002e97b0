"""Which column each node stands in."""

from collections import deque
from collections.abc import Sequence

from cellassembly.diagrams.graph import Graph

_DEEPEST = 12  # columns, past which a compact picture is worth more than one direction of flow


def ranks(graph: Graph) -> list[int]:
    """Columns in which excitation flows from left to right, as far as cycles allow."""
    onward: list[list[int]] = [[] for _ in graph.nodes]
    for edge in graph.edges:
        if edge.source != edge.target and edge.sign != "-":
            onward[edge.source].append(edge.target)
    driven = {target for targets in onward for target in targets}
    roots = sorted(range(len(onward)), key=lambda node: node in driven)
    flowing = _longest_paths(graph, _flow_order(onward, roots))
    return flowing if max(flowing, default=0) < _DEEPEST else _distances(onward, roots, driven)


def _flow_order(onward: Sequence[Sequence[int]], roots: Sequence[int]) -> list[int]:
    """Reverse depth-first postorder: only an edge that closes a cycle points back."""
    seen: set[int] = set()
    finished = []
    path = [(-1, iter(roots))]
    while path:
        node, targets = path[-1]
        target = next((target for target in targets if target not in seen), None)
        if target is None:
            finished.append(node)
            path.pop()
        else:
            seen.add(target)
            path.append((target, iter(onward[target])))
    return finished[-2::-1]


def _longest_paths(graph: Graph, order: Sequence[int]) -> list[int]:
    position = {node: place for place, node in enumerate(order)}
    before: list[list[int]] = [[] for _ in order]
    after: list[list[int]] = [[] for _ in order]
    for edge in graph.edges:
        first, second = sorted((edge.source, edge.target), key=position.__getitem__)
        if first != second:
            before[second].append(first)
            after[first].append(second)
    rank = [0] * len(order)
    for node in order:
        rank[node] = max((rank[other] + 1 for other in before[node]), default=0)
    for node in reversed(order):
        if len(after[node]) > len(before[node]):
            rank[node] = min(rank[other] for other in after[node]) - 1
    return rank


def _distances(
    onward: Sequence[Sequence[int]], roots: Sequence[int], driven: set[int]
) -> list[int]:
    rank = {root: 0 for root in roots if root not in driven}
    waiting = deque(rank)
    for root in roots:
        if root not in rank:
            rank[root] = 0
            waiting.append(root)
        while waiting:
            node = waiting.popleft()
            for target in onward[node]:
                if target not in rank:
                    rank[target] = rank[node] + 1
                    waiting.append(target)
    return [rank[node] for node in range(len(onward))]
