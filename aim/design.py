"""The spiking column's operating point, found in its mean field.

A *drive* is the shift in mV that an input holds a cell's potential at. Drives do not depend on the
column's size or graph: the circuit divides each among the synapses that carry it.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from aim import siegert
from aim.column import ASYMMETRY_DEPTH
from cellassembly import Cell
from cellassembly.arrays import Floats

# The long refractory period and the high reset make a cell nearly binary: silent, or near 80 Hz.
EXCITATORY_CELL = Cell(
    tau_membrane=4.0, tau_excitation=14.0, tau_inhibition=3.0, refractory=11.0, reset=-53.0
)
# Inhibition is graded, and faster than the excitation that it has to hold.
INHIBITORY_CELL = Cell(tau_membrane=10.0, tau_excitation=2.0, tau_inhibition=2.0, refractory=2.0)
EXCITATORY_NOISE, INHIBITORY_NOISE = 2.0, 4.0
"""Siegert's sigma, in mV."""
EXCITATORY_REST, INHIBITORY_REST = 3.0, 9.0
"""The spontaneous rates, in Hz."""
ASSOCIATION = 30.0
"""The drive of an active attractor on its associate. It sets the scale of all the others."""
BASIC = 0.04 * ASSOCIATION
"""The same between attractors that are not associated."""

_LEAN = 0.8 * ASYMMETRY_DEPTH
_WEAK, _STRONG = 1 - _LEAN, 1 + _LEAN
_UNREST = ASSOCIATION / 3  # what resting associates, and chance in a small attractor, can add
_LAG = ASSOCIATION / 4  # by how much each link's excitation can run ahead of the inhibition
_SOFTNESS = 0.5  # mV: margins this close to the least one count too, so the best point is unique
_ROUNDS = 14


class Regime(NamedTuple):
    """With `active` attractors on, one that `was` on or off and has these `links` must end `on`."""

    active: int
    was: bool
    links: tuple[float, ...]
    on: bool


REGIMES = {
    "rest is stable": Regime(0, False, (), False),
    "activity outlasts its stimulus": Regime(1, True, (), True),
    "a weak link ignites nothing": Regime(1, False, (_WEAK,), False),
    "an association ignites": Regime(1, False, (1,), True),
    "a symmetric pair stays on": Regime(2, True, (1,), True),
    "a pair drops its weakly held member": Regime(2, True, (_WEAK,), False),
    "a pair ignites no third": Regime(2, False, (_STRONG,), False),
    "a symmetric triple stays on": Regime(3, True, (1, 1), True),
    "a triple drops its weakly held member": Regime(3, True, (1, _WEAK), False),
    "a triple ignites no fourth": Regime(3, False, (1, _STRONG), False),
    "four cannot stay on": Regime(4, True, (1, 1), False),
}


class Design(NamedTuple):
    """Drives in mV. Those from attractors are for one attractor firing at `active_rate`."""

    within: float
    below_threshold: float
    """How far excitatory cells rest below threshold."""
    to_inhibitory: float
    inhibitory_below_threshold: float
    from_inhibitory: float
    """The size of the inhibition, for each Hz of the inhibitory cells."""


_BOUNDS = Design((30, 120), (6, 30), (6, 30), (6, 40), (0.2, 1.4))  # type: ignore[arg-type]


def excitatory_rate(mean: Floats | float, timestep: float) -> Floats:
    """The rate in Hz of excitatory cells held `mean` mV above threshold."""
    return siegert.rate(EXCITATORY_CELL, mean, EXCITATORY_NOISE, timestep, EXCITATORY_REST)


def active_rate(timestep: float) -> float:
    """The rate in Hz of an attractor that is on by a usual margin."""
    return float(excitatory_rate(ASSOCIATION / 2, timestep))


def inhibitory_rate(design: Design, active: float, timestep: float) -> Floats:
    """The rate in Hz of inhibitory cells while so many attractors are on."""
    mean = active * design.to_inhibitory - design.inhibitory_below_threshold
    return siegert.rate(INHIBITORY_CELL, mean, INHIBITORY_NOISE, timestep, INHIBITORY_REST)


def margins(design: Design, timestep: float) -> dict[str, Floats]:
    """By how many mV an attractor's input could be wrong before each regime is lost."""
    ignites, fades = _turning_points(design.within, timestep)
    inhibition = [design.from_inhibitory * inhibitory_rate(design, n, timestep) for n in range(5)]
    found = {}
    for name, (active, was, links, on) in REGIMES.items():
        drive = ASSOCIATION * sum(links) + BASIC * (active - was - len(links))
        if not active:
            drive += _UNREST
        elif not was and not on:
            drive += _LAG * sum(links)
        drive = drive - design.below_threshold - (inhibition[active] - inhibition[0])
        found[name] = (drive - (fades if was else ignites)) * (1 if on else -1)
    return found


@cache
def derive(timestep: float) -> Design:
    """The design whose least margin is greatest, from a grid that closes in on it.

    >>> bool(min(margins(derive(1.0), 1.0).values()) > 5)
    True
    """
    low, high = np.array(_BOUNDS, float).T
    best, reach = (low + high) / 2, (high - low) / 2
    grid = np.array(list(product(np.linspace(-1, 1, 5), repeat=len(best))))
    for _ in range(_ROUNDS):
        points = np.clip(best + reach * grid, low, high)
        each = np.array(list(margins(Design(*points.T), timestep).values()))
        best, reach = points[np.logaddexp.reduce(-each / _SOFTNESS).argmin()], 0.7 * reach
    return Design(*best.round(3).tolist())


def _turning_points(within: Floats | float, timestep: float) -> tuple[Floats, Floats]:
    """The input from outside at which a resting attractor ignites, and an active one fades."""
    means, strengths = np.linspace(-15, 30, 181), np.linspace(0, 150, 31)
    share = (excitatory_rate(means, timestep) - EXCITATORY_REST) / active_rate(timestep)
    outside = means - strengths[:, None] * share
    ignites, fades = outside[:, share < 0.5].max(axis=1), outside[:, share >= 0.5].min(axis=1)
    return np.interp(within, strengths, ignites), np.interp(within, strengths, fades)
