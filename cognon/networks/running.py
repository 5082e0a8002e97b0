"""Teaching and testing a network in one go, on the reference or in spikes."""

from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cellassembly import Faults, InputError, Network, Result, Verdict
from cognon.networks.circuit import NetworkCircuit, Times
from cognon.networks.episodes import as_episodes
from cognon.networks.layers import Spikes
from cognon.networks.network import CognonNetwork


@dataclass(frozen=True)
class NetworkRun:
    """For each layer: what ``teach`` and ``recall`` give, and the strong synapses of each set."""

    learners: list[Spikes] = field(repr=False)
    answers: list[Spikes] = field(repr=False)
    forward: list[Spikes] = field(repr=False)
    feedback: list[Spikes] = field(repr=False)
    result: Result | None = None


class Timetable(NamedTuple):
    """A circuit, with the times of its lessons and of its tests."""

    circuit: NetworkCircuit
    lessons: list[Times]
    tests: Times

    def decode(self, result: Result) -> NetworkRun:
        """What the spikes say. They do not hold the synapses, which are left out."""
        learners = self.circuit.learners(result, self.lessons)
        return NetworkRun(learners, self.circuit.answers(result, self.tests), [], [], result)


def scheduled(network: CognonNetwork, taught: Spikes, tested: Spikes) -> Timetable:
    """The network alone in a circuit, to be taught some episodes and tested on others."""
    circuit = network.wire(Network(seed=network.seed))
    return Timetable(circuit, circuit.teach(taught), circuit.recall(tested))


def run(
    network: CognonNetwork,
    taught: ArrayLike,
    tested: ArrayLike,
    backend: str | None,
    cycles: int,
    faults: Faults | None,
    threads: int,
) -> NetworkRun:
    """See ``CognonNetwork.run``."""
    taught = as_episodes(taught, network.inputs)
    tested = as_episodes(tested, network.inputs, cycles)
    if backend == "reference":
        copy = deepcopy(network)
        learners, answers = copy.teach(taught), copy.recall(tested)
        forward, feedback = ([one.strong for one in sets] for sets in (copy.forward, copy.feedback))
        return NetworkRun(learners, answers, forward, feedback)
    timetable = scheduled(network, taught, tested)
    circuit = timetable.circuit
    simulation = circuit.net.start(backend, faults=faults, threads=threads)
    done = timetable.decode(simulation.advance(circuit.now))
    forward, feedback = circuit.strong(simulation)
    return replace(done, forward=forward, feedback=feedback)


def verify(
    network: CognonNetwork,
    taught: ArrayLike,
    tested: ArrayLike,
    backend: str | None,
    cycles: int,
    faults: Faults | None,
    threads: int,
) -> Verdict:
    """See ``CognonNetwork.verify``. A check is one neuron's answer to a word, or one synapse."""
    if backend == "reference":
        raise InputError("verify compares a simulator with the reference; choose a simulator")
    found = run(network, taught, tested, backend, cycles, faults, threads)
    return compare(found, run(network, taught, tested, "reference", cycles, None, 1))


def compare(found: NetworkRun, wanted: NetworkRun) -> Verdict:
    """All that a run in spikes holds, against the reference's."""
    places = {
        "learners": "taught word {}, neuron {}: learned",
        "answers": "test {}, cycle {}, neuron {}: fired",
        "forward": "neuron {}, feed-forward synapse {}: strong",
        "feedback": "neuron {}, feedback synapse {}: strong",
    }
    checked, differences = 0, []
    for name, place in places.items():
        tables = zip(getattr(found, name), getattr(wanted, name), strict=False)
        for layer, (spiking, plain) in enumerate(tables, start=1):
            checked += plain.size
            for index in np.argwhere(spiking != plain):
                where = "in spikes" if spiking[tuple(index)] else "on the reference"
                differences.append(f"layer {layer}, {place.format(*index)} only {where}")
    return Verdict(checked, differences, found.result)
