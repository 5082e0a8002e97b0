"""Teaching and recalling on a simulator, and checking that against the reference."""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cellassembly import Faults, Network, Result
from cellassembly.arrays import Floats
from cellassembly.verdict import Verdict
from cognon.circuit import CognonCircuit
from cognon.neurons import Cognons
from cognon.words import Words, as_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_START = 10.0  # ms: late enough for every backend's sources


@dataclass(frozen=True)
class CognonRun:
    """The answers while words were `taught` and `recalled`, and the neurons that have `learned`.

    In a frozen run the reference does the teaching, so only `recalled` comes from spikes.
    """

    taught: NDArray[np.int16]
    recalled: NDArray[np.int16]
    learned: Cognons
    result: Result = field(repr=False)
    circuit: CognonCircuit = field(repr=False)

    def raster(self, **options: Any) -> "Figure":
        """Draw the ports, compartments and somas. `options` are those of ``Result.raster``."""
        return self.result.raster(**{"groups": self.rows, **options})

    @property
    def rows(self) -> list[str]:
        """The labels of the groups worth drawing, in the order in which spikes pass them."""
        circuit = self.circuit
        groups = *circuit.inputs.values(), *circuit.pacers.values(), circuit.compartments
        return [group.label for group in (*groups, circuit.outputs["soma"])]


class Lesson(NamedTuple):
    """A circuit with all its presentations scheduled, and a copy of the neurons as wired."""

    circuit: CognonCircuit
    neurons: Cognons
    teach_times: Floats
    recall_times: Floats
    duration: float
    taught_beforehand: NDArray[np.int16] | None


def scheduled(
    cognons: Cognons, teach: ArrayLike, recall: ArrayLike, *, frozen: bool, seed: int
) -> Lesson:
    """A network that teaches some words and then recalls others."""
    teach, recall, neurons = _rows(cognons, teach), _rows(cognons, recall), deepcopy(cognons)
    beforehand = neurons.teach(teach) if frozen else None
    circuit = CognonCircuit(neurons, Network(seed=seed), frozen=frozen)
    lessons = 0 if frozen else len(teach)
    times = _START + circuit.period * np.arange(lessons + len(recall) + 1)
    if lessons:
        circuit.present(teach, times[:lessons], teach=True)
    circuit.present(recall, times[lessons:-1])
    circuit.reveal(times[-1])
    duration = times[-1] + (circuit.latency if frozen else circuit.period)
    return Lesson(circuit, neurons, times[:lessons], times[lessons:-1], duration, beforehand)


def run(
    cognons: Cognons,
    teach: ArrayLike,
    recall: ArrayLike,
    backend: str | None,
    *,
    frozen: bool,
    faults: Faults | None,
    threads: int,
    seed: int,
) -> CognonRun:
    """See ``Cognons.run``."""
    lesson = scheduled(cognons, teach, recall, frozen=frozen, seed=seed)
    simulation = lesson.circuit.net.start(backend, faults=faults, threads=threads)
    done = decode(lesson, simulation.advance(lesson.duration))
    if not frozen:
        done.learned.strong = lesson.circuit.strong(simulation)
    return done


def decode(lesson: Lesson, result: Result) -> CognonRun:
    """The answers in the spikes. These do not hold the synapses, so `learned` is as wired."""
    circuit, learned, taught = lesson.circuit, lesson.neurons, lesson.taught_beforehand
    if taught is None:
        taught = circuit.answers(result, lesson.teach_times)
    return CognonRun(taught, circuit.answers(result, lesson.recall_times), learned, result, circuit)


def compare(
    cognons: Cognons, teach: ArrayLike, recall: ArrayLike, done: CognonRun, *, synapses: bool = True
) -> Verdict:
    """Each answer of a run, and its `synapses` if they were read, against the reference's."""
    reference = deepcopy(cognons)
    taught = reference.teach(_rows(cognons, teach))
    tables: list[tuple[str, np.ndarray, np.ndarray]] = [
        ("recalled word", done.recalled, reference.recall(_rows(cognons, recall)))
    ]
    if not done.circuit.frozen:
        tables.insert(0, ("taught word", done.taught, taught))
        if synapses:
            tables.append(("synapse", done.learned.strong.T, reference.strong.T))
    differences = [
        f"{what} {row}, neuron {neuron}: {_said(got[row, neuron])} in spikes, "
        f"{_said(expected[row, neuron])} in the reference"
        for what, got, expected in tables
        for row, neuron in np.argwhere(got != expected)
    ]
    return Verdict(sum(got.size for _, got, _ in tables), differences, done.result)


def _said(value: np.generic) -> str:
    if isinstance(value, np.bool_):
        return "strong" if value else "weak"
    return f"slot {value}" if value else "silent"


def _rows(cognons: Cognons, words: ArrayLike) -> Words:
    if isinstance(words, list | tuple) and not words:
        return np.zeros((0, cognons.inputs), np.int8)
    return as_words(words, cognons.inputs, cognons.parameters.slots)
