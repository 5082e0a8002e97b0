"""The reference: equations 2.1 to 2.3, cell by cell and synapse by synapse."""

from collections.abc import Sequence
from os import PathLike

import numpy as np

from aim.activity import Activity
from aim.column import INHIBITORY, VALENCES, Column
from aim.constants import Constants
from aim.learning_rule import LearningRule
from aim.schedule import Schedule
from aim.synapses import wire
from cellassembly.arrays import Floats

CLEARING = 60.0
"""The input to inhibitory cells, in mV, of a stimulus of strength 1."""


class RateNetwork:
    """A column of rate cells, whose `synapses` (see Synapses) are read afresh by every run.

    `wiring` is "fixed", for the same in-degree throughout a block, or "random". With
    `all_valences`, both valences reach every excitatory cell, with weight 0 where the column has
    no link, as learning needs. Every run starts from rates of 0.
    """

    def __init__(
        self,
        column: Column,
        constants: Constants = Constants(),  # noqa: B008
        *,
        seed: int = 0,
        wiring: str = "fixed",
        all_valences: bool = False,
    ) -> None:
        self.column, self.constants, self.seed = column, constants, seed
        self.synapses, _ = wire([column], constants, seed, wiring, all_valences)

    def external(self, schedule: Schedule, step: int) -> Floats:
        """Each cell's background and stimuli during a step, in mV, without the noise."""
        constants, groups = self.constants, self.synapses.groups
        found = np.zeros(self.synapses.cells)
        found[: groups[INHIBITORY].start] = constants.excitatory_background
        found[groups[INHIBITORY]] = constants.inhibitory_background
        usual = {INHIBITORY: CLEARING} | dict.fromkeys(VALENCES, constants.valence_drive)
        for name, start, stop, strength in schedule.stimuli:
            if round(start / constants.timestep) <= step < round(stop / constants.timestep):
                found[groups[name]] += strength * usual.get(name, constants.stimulus)
        return found

    def run(
        self, schedule: Schedule, *, order: str = "synchronous", threads: int | None = None
    ) -> Activity:
        """The rates of each group."""
        schedule.check(self.column)
        c, groups, matrix = self.constants, self.synapses.groups, self.synapses.matrix()
        steps, rates = round(schedule.duration / c.timestep), np.zeros(self.synapses.cells)
        courses = {name: np.zeros(steps) for name in groups}
        for step in range(steps):
            total = matrix @ rates + self.external(schedule, step)
            aim = c.max_rate / (1 + np.exp(-c.slope * (total - c.half_input)))
            rates += c.timestep / c.tau * (aim - rates)
            for name, cells in groups.items():
                courses[name][step] = rates[cells].mean()
        return Activity(self.column, schedule, c.timestep * np.arange(1, steps + 1), courses)

    def learn(
        self, schedule: Schedule, rule: LearningRule | None = None, *, threads: int | None = None
    ) -> Activity:
        """Run with plastic E→E and valence synapses, and leave each at its stable value."""
        from aim.learning import learn

        return learn(self, schedule, LearningRule() if rule is None else rule, threads)

    def blocks(self) -> dict[tuple[str, str], float]:
        """The mean weight of each plastic block by (pre, post), in the units of Constants."""
        from aim.learning import blocks

        return blocks(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the column, constants, seed and every synapse to an ``.npz`` file."""
        from aim.storage import save

        save(self, path)

    @staticmethod
    def load(path: str | PathLike[str]) -> "RateNetwork":
        """The network that `save` wrote."""
        from aim.storage import load

        return load(path)


def run_many(
    columns: Sequence[Column],
    schedule: Schedule,
    constants: Constants = Constants(),  # noqa: B008
    seed: int = 0,
    threads: int | None = None,
) -> list[Activity]:
    """Run columns that have the same attractors."""
    return [RateNetwork(column, constants, seed=seed).run(schedule) for column in columns]
