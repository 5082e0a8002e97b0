"""What a column did, in any of its forms."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from aim.column import Column
from aim.schedule import Schedule
from cellassembly import Result
from cellassembly.arrays import Floats

SETTLED_SHARE = 0.5
"""Rates are averaged over this last share of a rest."""


@dataclass(frozen=True, eq=False)
class Activity:
    """The mean rate in Hz of each attractor, of "E", "inhibitory", "positive" and "negative".

    ``courses[name][k]`` covers the even span that ends at ``time_ms[k]``. "E" is the excitatory
    cells of no attractor. `result` holds the spikes, where the rates were counted from some.
    """

    column: Column
    schedule: Schedule
    time_ms: Floats = field(repr=False)
    courses: Mapping[str, Floats] = field(repr=False)
    result: Result | None = field(default=None, repr=False)

    def between(self, start: float, stop: float) -> dict[str, float]:
        """The mean rates between two times, over at least one span."""
        first, last = np.searchsorted(self.time_ms, [start, stop], side="right")
        spans = slice(min(first, max(last - 1, 0)), max(last, 1))
        return {name: float(course[spans].mean()) for name, course in self.courses.items()}

    @property
    def spontaneous(self) -> dict[str, float]:
        """The rates before the first input."""
        return self.between(*self.windows(self.schedule)[0])

    @property
    def rates(self) -> dict[str, float]:
        """The rates at the end."""
        return self.between(*self.windows(self.schedule)[1])

    @staticmethod
    def windows(schedule: Schedule) -> tuple[tuple[float, float], tuple[float, float]]:
        """The spans of `spontaneous` and of `rates`, in ms."""
        first, end = schedule.first_input, schedule.duration
        changes = [time for each in schedule.stimuli for time in each[1:3] if time < end]
        rest = end - max(changes, default=0.0)
        return (first * (1 - SETTLED_SHARE), first), (end - rest * SETTLED_SHARE, end)
