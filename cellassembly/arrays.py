"""A network flattened to NumPy arrays: all that a backend gets to see."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellassembly.cells import Cell
from cellassembly.connectors import Connector, Indices
from cellassembly.errors import InputError
from cellassembly.groups import Group
from cellassembly.seeds import generator

Floats = NDArray[np.float64]

MAX_SYNAPSES = 200_000_000


class Connection(NamedTuple):
    """One call of ``connect``: `weight` in nA and `delay` in ms, each one value or one a pair."""

    pre: Group
    post: Group
    connector: Connector
    weight: float | Floats
    delay: float | Floats


@dataclass(frozen=True, eq=False)
class Arrays:
    """`cells` holds each Cell constant by neuron; the other arrays have one entry a synapse."""

    groups: tuple[Group, ...]
    timestep: float
    shortest_delay: float
    is_source: NDArray[np.bool_]
    cells: Mapping[str, Floats]
    pre: Indices
    post: Indices
    weight: Floats
    delay: Floats


def cell_constants(
    groups: Sequence[Group], cells: Sequence[Cell], timestep: float
) -> dict[str, Floats]:
    """Each constant of `cells`, repeated for every neuron of the matching group."""
    sizes = [group.size for group in groups]
    by_group = {f.name: [getattr(cell, f.name) for cell in cells] for f in fields(Cell)}
    by_group["refractory"] = [cell.refractory_steps(timestep) * timestep for cell in cells]
    return {name: np.repeat(np.array(values, float), sizes) for name, values in by_group.items()}


def synapses(
    connections: Sequence[Connection], seed: int
) -> tuple[Indices, Indices, Floats, Floats]:
    """The presynaptic neuron, postsynaptic neuron, weight and delay of every synapse."""
    if sum(c.connector.count(c.pre, c.post) for c in connections) > MAX_SYNAPSES:
        raise InputError(f"the network has more than {MAX_SYNAPSES:,} synapses")
    none = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0)
    columns = zip(none, *_blocks(connections, seed), strict=True)
    pre, post, weight, delay = (np.concatenate(column) for column in columns)
    return pre, post, weight, delay


def _blocks(connections: Sequence[Connection], seed: int) -> Iterator[tuple[NDArray, ...]]:
    """Expand all connections of one shape together: a circuit has thousands, of a few shapes."""
    alike: dict[Hashable, list[Connection]] = defaultdict(list)
    for number, connection in enumerate(connections):
        pre, post, connector = connection[:3]
        shape = (connector, pre.size, post.size, pre is post) if connector.regular else number
        alike[shape].append(connection)
    rng = generator(seed, "connectors")
    for same in alike.values():
        pres, posts, connectors, weights, delays = zip(*same, strict=True)
        sources, targets = connectors[0].pairs(pres[0], posts[0], rng)
        block = len(same), len(sources)
        yield (
            np.add.outer([group.first for group in pres], sources).ravel(),
            np.add.outer([group.first for group in posts], targets).ravel(),
            np.broadcast_to(np.reshape(weights, (len(same), -1)), block).ravel(),
            np.broadcast_to(np.reshape(delays, (len(same), -1)), block).ravel(),
        )
