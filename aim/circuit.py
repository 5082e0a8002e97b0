"""A column as spiking cells of a Network, with ports."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np

from aim import design
from aim.activity import Activity
from aim.circuit_cells import IN_DEGREE, Background, block, group_sizes, held_at, weight_for
from aim.column import INHIBITORY, UNASSIGNED, VALENCES, Column
from aim.plasticity import order_rule
from aim.schedule import Schedule, Stimulus
from cellassembly import Connection, Group, InputError, Network, Pairs, Result, Simulation
from cellassembly.errors import unknown

DEFAULT_SIZE = 2500
CLEAR = "clear"
BIN = 10.0
"""The span in ms over which rates are counted."""

_STIMULUS = 3.0 * design.ASSOCIATION  # ignites an attractor against two others
_GOAL = 1.5 * design.ASSOCIATION
_CLEARING = 6  # a clear stirs as much inhibition as this many attractors
_ON = 0.45  # the share of the active rate above which an output fires


class _Named(dict[str, Group]):
    def __missing__(self, name: str) -> Group:
        raise InputError(unknown("name", name, self))


class ColumnCircuit:
    """A column of `size` cells inside `net`, whose labels all begin with `name`.

    `groups` holds the cells of each attractor, "E", "inhibitory", "positive" and "negative".
    An attractor or a valence is stimulated for as long as an assembly ignites its relay in
    `inputs`; ``inputs["clear"]`` returns the column to rest. An attractor's relay in `outputs`
    fires like an assembly while the attractor is on.

    `basic_weight`, `association_weight` and `goal_weight` are in nA a synapse. `blocks` holds the
    connection from each attractor or valence to each attractor, by their names.
    """

    def __init__(
        self,
        net: Network,
        column: Column,
        name: str = "",
        *,
        size: int = DEFAULT_SIZE,
        plastic: bool = False,
    ) -> None:
        if net.delay > 1:
            raise InputError(f"a column needs a network delay of at most 1 ms, not {net.delay:g}")
        if CLEAR in column.attractors:
            raise InputError(f"{CLEAR!r} names a port of a spiking column, not an attractor")
        sizes = group_sizes(column, size)
        self.net, self.column, self.name, self.size = net, column, name, size
        self.plastic = plastic
        self._prefix = f"{name}/" if name else ""
        self._design = design.derive(net.timestep)
        self.active_rate = design.active_rate(net.timestep)
        self.basic_weight, self.association_weight, self.goal_weight = (
            weight_for(design.EXCITATORY_CELL, drive, IN_DEGREE * self.active_rate)
            for drive in (design.BASIC, design.ASSOCIATION, _GOAL)
        )
        self.groups, self.inputs, self.outputs = _Named(), _Named(), _Named()
        self.blocks: dict[tuple[str, str], Connection] = {}
        self._sources: dict[tuple[str, float], list[tuple[Group, set[int]]]] = {}
        self._add_cells(sizes)
        self._wire_fixed_blocks()
        self._wire_links()
        self._add_ports()

    def present(self, schedule: Schedule) -> None:
        """Schedule the spikes of a schedule's stimuli."""
        schedule.check(self.column)
        for stimulus in schedule.stimuli:
            first, stop = (round(time / self.net.timestep) for time in stimulus[1:3])
            steps = range(first, stop)
            self.net.schedule(self._source(stimulus, steps), np.array(steps) * self.net.timestep)

    def activity(self, result: Result, schedule: Schedule) -> Activity:
        """Each group's rate, counted from the spikes of `result` in even spans of about BIN."""
        bins = max(1, round((result.stop - result.start) / BIN))
        edges = np.linspace(result.start, result.stop, bins + 1)
        seconds = (edges[1] - edges[0]) / 1000
        courses = {}
        for name, ours in self.groups.items():
            cells = result.group(ours).neurons
            times = result.time_ms[(result.neuron >= cells.start) & (result.neuron < cells.stop)]
            courses[name] = np.diff(np.searchsorted(times, edges)) / (ours.size * seconds)
        return Activity(self.column, schedule, edges[1:], courses, result)

    def mean_weights(self, simulation: Simulation) -> dict[tuple[str, str], float]:
        """The mean weight now, in nA, of each of a plastic column's `blocks`."""
        if not self.plastic:
            raise InputError("only a column made with plastic=True has weights to read")
        weights = simulation.weights(self.blocks.values())
        return {pair: float(each.mean()) for pair, each in zip(self.blocks, weights, strict=True)}

    def __repr__(self) -> str:
        ports = f"inputs {list(self.inputs)}, outputs {list(self.outputs)}"
        return f"<ColumnCircuit {self.name!r}: {ports}>"

    def _wire_links(self) -> None:
        """The blocks that hold what the column knows, or that it can learn."""
        column, weights = self.column, {}
        for pair in permutations(column.attractors, 2):
            link = column.links.get(pair, 0.0)
            weights[pair] = max(self.basic_weight, link * self.association_weight)
        if self.plastic:
            weights |= dict.fromkeys(product(VALENCES, column.attractors), 0.0)
        weights |= {(valence, post): self.goal_weight for post, valence in column.valences.items()}
        rule = order_rule(self.association_weight, weights.values()) if self.plastic else None
        # Spread like the inhibition, a link cannot outrun it. STDP needs the shortest delay.
        spread = 0.0 if rule else 1000 / self.active_rate
        for (pre, post), weight in weights.items():
            cells = self.groups[pre], self.groups[post]
            self.blocks[pre, post] = block(self.net, *cells, weight, rule, spread=spread)

    def _add_cells(self, sizes: dict[str, int]) -> None:
        net, point, attractors = self.net, self._design, len(self.column.attractors)
        # Cells are to sit at the design's potentials under the input of the spontaneous state.
        resting = design.EXCITATORY_REST / self.active_rate
        inhibition = point.from_inhibitory * design.INHIBITORY_REST
        excitation = {name: design.BASIC * attractors for name in (UNASSIGNED,)} | {
            name: point.within + design.BASIC * attractors for name in self.column.attractors
        }
        for name, size in sizes.items():
            cell, below = design.EXCITATORY_CELL, point.below_threshold
            if name == INHIBITORY:
                cell, below = design.INHIBITORY_CELL, point.inhibitory_below_threshold
                below += resting * point.to_inhibitory * (attractors + 1)
            elif name not in VALENCES:
                below += resting * excitation[name] - inhibition
            cell = held_at(cell, below)
            self.groups[name] = net.population(self._prefix + name, size, cell=cell)
        background = Background(net, self._prefix, design.EXCITATORY_REST)
        for name, group in self.groups.items():
            if name == INHIBITORY:
                noise, rate = design.INHIBITORY_NOISE, design.INHIBITORY_REST
                below = point.inhibitory_below_threshold
            else:
                noise, rate = design.EXCITATORY_NOISE, design.EXCITATORY_REST
                below = point.below_threshold
            background.hum(group, noise)
            if name not in VALENCES:
                background.kick(group, rate, below + 1.5 * noise)

    def _wire_fixed_blocks(self) -> None:
        point = self._design
        # Saturated cells drift into step. Delays that cover one firing period even that out.
        period = 1000 / self.active_rate
        for name in (*self.column.attractors, UNASSIGNED):
            self._drive(name, INHIBITORY, point.to_inhibitory, self.active_rate, period)
            self._drive(INHIBITORY, name, -point.from_inhibitory, 1.0)
        for name in self.column.attractors:
            self._drive(name, name, point.within, self.active_rate, period)
            self._drive(name, UNASSIGNED, design.BASIC, self.active_rate)
            self._drive(UNASSIGNED, name, design.BASIC, self.active_rate)

    def _drive(self, pre: str, post: str, drive: float, rate: float, spread: float = 0.0) -> None:
        """Connect so that `pre`, firing at `rate` Hz, holds `post` so many mV higher."""
        weight = weight_for(self.net.cell_of(self.groups[post]), drive, IN_DEGREE * rate)
        block(self.net, self.groups[pre], self.groups[post], weight, spread=spread)

    def _add_ports(self) -> None:
        net = self.net
        for name in (*self.column.attractors, *VALENCES, CLEAR):
            port = self.inputs[name] = net.relay(f"{self._prefix}in:{name}", internal=True)
            target = INHIBITORY if name == CLEAR else name
            self._stimulate(target, port, 1000 / net.strengths().period, 1.0)
        # Slow synapses average the attractor's spikes, and the high reset makes firing all or none.
        cell = replace(
            net.cell,
            tau_excitation=10 * net.cell.tau_membrane,
            reset=net.cell.threshold - net.cell.gap / 100,
        )
        for name in self.column.attractors:
            group, label = self.groups[name], f"{self._prefix}out:{name}"
            meter = net.population(f"{label}/meter", 3, cell=cell, internal=True)
            weight = weight_for(cell, cell.gap, group.size * _ON * self.active_rate)
            net.connect(group, meter, weight=weight)
            self.outputs[name] = net.relay(label)
            net.ignite(self.outputs[name], when=meter)

    def _stimulate(self, name: str, source: Group, rate: float, strength: float) -> None:
        """Let `source`, each of whose cells fires at `rate` Hz, be a stimulus to a group."""
        net, group = self.net, self.groups[name]
        drive = _CLEARING * self._design.to_inhibitory if name == INHIBITORY else _STIMULUS
        cell, cells = net.cell_of(group), np.arange(group.size)
        # Staggered over one firing period, or the cells would start in step and stay so.
        delay = net.delay + cells / group.size * cell.refractory
        weight = weight_for(cell, strength * drive, rate)
        net.connect(source, group, Pairs(cells % source.size, cells), weight=weight, delay=delay)

    def _source(self, stimulus: Stimulus, steps: range) -> Group:
        """A source of this stimulus that is free in those steps, so that overlapping ones add."""
        sources = self._sources.setdefault((stimulus.name, stimulus.strength), [])
        for source, busy in sources:
            if busy.isdisjoint(steps):
                busy.update(steps)
                return source
        label = f"{self._prefix}stimulus:{stimulus.name} {len(self.net.groups)}"
        source = self.net.input(label, internal=True)
        self._stimulate(stimulus.name, source, 1000 / self.net.timestep, stimulus.strength)
        sources.append((source, set(steps)))
        return source
