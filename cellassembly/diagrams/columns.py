"""The order and the height of the things in each column."""

import math
from bisect import bisect_right, insort
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from random import Random
from statistics import fmean

_EFFORT = 60_000  # slots visited in ordering
_SWEEPS, _MOST_STARTS, _SETTLING = 8, 24, 40
_CLEARANCE = 7.0


@dataclass(eq=False)
class Slot:
    """Room in a column for a node, a label or a passing edge; in points, with y downwards."""

    column: int
    width: float = 0.0
    above: float = 1.0
    below: float = 1.0
    is_node: bool = False
    x: float = 0.0
    y: float = 0.0
    left: list["Slot"] = field(default_factory=list, repr=False)
    right: list["Slot"] = field(default_factory=list, repr=False)


Columns = Sequence[list[Slot]]


def untangle(columns: Columns) -> None:
    """Order each column for few crossings: the best of barycentre sweeps from several starts."""
    slots = sum(map(len, columns))
    shuffler = Random(0)
    best, fewest = [list(column) for column in columns], math.inf
    for _ in range(max(1, min(_MOST_STARTS, _EFFORT // (_SWEEPS * slots)))):
        for column in columns:
            _number(column)
        for sweep in range(_SWEEPS):
            for column in reversed(columns) if sweep % 2 else columns:
                for slot in column:
                    if others := slot.right if sweep % 2 else slot.left:
                        slot.y = sum(other.y for other in others) / len(others)
                column.sort(key=lambda slot: slot.y)
                _number(column)
            if (count := sum(map(_crossings, columns))) < fewest:
                best, fewest = [list(column) for column in columns], count
        if not fewest:
            break
        for column in columns:
            shuffler.shuffle(column)
    for column, order in zip(columns, best, strict=True):
        column[:] = order


def settle(columns: Columns) -> None:
    """Move each slot level with its neighbours, as far as order and clearance allow."""
    for column in columns:
        _place(column, [(0.0, 1.0)] * len(column))
    for sweep in range(_SETTLING):
        for column in reversed(columns) if sweep % 2 else columns:
            _place(column, [_wish(slot) for slot in column])


def straighten(columns: Columns) -> None:
    """Level each long edge over as many columns as its neighbours leave room for."""
    room: dict[Slot, tuple[Slot | None, Slot | None]] = {}
    for column in columns:
        for place, slot in enumerate(column):
            upper = column[place - 1] if place else None
            room[slot] = upper, column[place + 1] if place + 1 < len(column) else None
    done: set[Slot] = set()
    for first in room:
        run: list[Slot] = []
        top, bottom, choices = -math.inf, math.inf, [first]
        while choices := [slot for slot in choices if not slot.is_node and slot not in done]:
            slot = min(choices, key=lambda slot: slot.width)  # a trunk rather than a branch
            upper, lower = room[slot]
            highest = max(top, upper.y + _apart(upper, slot)) if upper else top
            lowest = min(bottom, lower.y - _apart(slot, lower)) if lower else bottom
            if highest > lowest + 1e-6:
                break
            run.append(slot)
            top, bottom, choices = highest, lowest, slot.right
        if run:
            level = min(bottom, max(top, fmean(slot.y for slot in run)))
            for slot in run:
                slot.y = level
            done.update(run)


def _apart(upper: Slot, lower: Slot) -> float:
    return upper.below + _CLEARANCE + lower.above


def _number(column: Sequence[Slot]) -> None:
    for place, slot in enumerate(column):
        slot.y = (place + 0.5) / len(column)


def _crossings(column: Sequence[Slot]) -> int:
    ends: list[float] = []
    count = 0
    for slot in column:
        for end in sorted(other.y for other in slot.right):
            count += len(ends) - bisect_right(ends, end)
            insort(ends, end)
    return count


def _wish(slot: Slot) -> tuple[float, float]:
    """The height that a slot is pulled to, and how hard. Long edges pull most, to stay straight."""
    pulls = [
        (other.y, 1.0 if slot.is_node or other.is_node else 3.0) for other in slot.left + slot.right
    ]
    if not pulls:
        return slot.y, 0.01
    force = sum(weight for _, weight in pulls)
    return sum(y * weight for y, weight in pulls) / force, force


def _place(column: Sequence[Slot], wishes: Sequence[tuple[float, float]]) -> None:
    """The least-squares heights that keep the order, by pooling slots that would overlap."""
    steps = (_apart(upper, lower) for upper, lower in pairwise(column))
    offsets = list(accumulate(steps, initial=0.0))
    pools: list[tuple[float, float, int]] = []
    for (y, force), offset in zip(wishes, offsets, strict=False):
        level, count = y - offset, 1
        while pools and pools[-1][0] > level:
            other, other_force, other_count = pools.pop()
            level = (level * force + other * other_force) / (force + other_force)
            force, count = force + other_force, count + other_count
        pools.append((level, force, count))
    levels = (level for level, _, count in pools for _ in range(count))
    for slot, level, offset in zip(column, levels, offsets, strict=False):
        slot.y = level + offset
