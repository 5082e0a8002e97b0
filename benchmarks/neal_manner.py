"""A state machine in plain PyNN, as NEAL wires one: the baseline of the machine benchmark.

Assemblies are eight excitatory and two inhibitory ``IF_cond_exp`` cells, with NEAL's published
constants and weights. All synapses go through list connectors, and an input takes 100 ms.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cellassembly import backends
from patterns import Machine

INTERVAL = 100.0
CLEAR = 40.0  # ms after an input, when transitions and outputs are switched off
HALF = 0.08
CELL = {"v_thresh": -48, "v_reset": -70, "tau_refrac": 2, "tau_syn_E": 5, "tau_syn_I": 5}
EXCITATORY, INHIBITORY, ALL = range(8), range(8, 10), range(10)


def run(machine: Machine, inputs: Sequence[str]) -> list[str | None]:
    """The state after each input, or None where it is not exactly one."""
    sim = backends.load("nest").sim
    sim.setup(timestep=1.0, min_delay=1.0, max_delay=1.0, spike_precision="on_grid")
    effects = defaultdict(list)
    for row in machine.transitions:
        effects[row.source, row.target, machine.output_of(row)].append(row.input)
    names = [*machine.states, *(("output", output) for output in machine.outputs), *effects]
    first = {name: 10 * number for number, name in enumerate(names)}
    within = {"excitatory": [], "inhibitory": []}
    from_sources = {"excitatory": [], "inhibitory": []}

    def join(pre, pre_cells, post, post_cells, weight, receptor="excitatory"):
        pairs = ((first[pre] + i, first[post] + j) for i in pre_cells for j in post_cells)
        within[receptor] += [(i, j, weight, 1.0) for i, j in pairs if i != j]

    def feed(source, post, weight, receptor="excitatory"):
        from_sources[receptor] += [(source, first[post] + j, weight, 1.0) for j in EXCITATORY]

    start, clear = len(machine.inputs), len(machine.inputs) + 1
    for name in names:
        join(name, EXCITATORY, name, EXCITATORY, 0.022)
        join(name, EXCITATORY, name, INHIBITORY, 0.002)
        join(name, INHIBITORY, name, EXCITATORY, 0.15, "inhibitory")
        if isinstance(name, tuple):
            feed(clear, name, 1.0, "inhibitory")
    feed(start, machine.start, 0.12)
    for effect, symbols in effects.items():
        source, target, output = effect
        join(source, EXCITATORY, effect, EXCITATORY, 0.0012)
        for symbol in symbols:
            feed(machine.inputs.index(symbol), effect, HALF)
        if source != target:
            join(effect, EXCITATORY, target, EXCITATORY, 0.01)
            join(effect, EXCITATORY, source, ALL, 0.15, "inhibitory")
        if output is not None:
            join(effect, EXCITATORY, ("output", output), EXCITATORY, 0.01)

    times = INTERVAL * np.arange(1, len(inputs) + 1)
    trains = [times[np.array(inputs) == symbol] for symbol in machine.inputs]
    trains += [[5.0], times + CLEAR]
    sources = sim.Population(len(trains), sim.SpikeSourceArray(spike_times=list(map(list, trains))))
    cells = sim.Population(10 * len(names), sim.IF_cond_exp(**CELL))
    cells.record("spikes")
    for pre, lists in ((cells, within), (sources, from_sources)):
        for receptor, synapses in lists.items():
            sim.Projection(pre, cells, sim.FromListConnector(synapses), receptor_type=receptor)
    sim.run(times[-1] + INTERVAL)
    ids, fired = cells.get_data("spikes").segments[0].spiketrains.multiplexed
    sim.end()
    assembly, fired = (np.asarray(ids, int) - int(cells.first_id)) // 10, np.asarray(fired)
    states = []
    for end in times + INTERVAL:
        active = np.unique(assembly[(fired > end - 15) & (fired <= end)])
        states.append(names[active[0]] if len(active) == 1 else None)
    return states
