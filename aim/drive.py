"""The input that the rate model's cells get from outside the column."""

import numpy as np

from aim.column import INHIBITORY, RESERVED, VALENCES, Column
from aim.constants import CLEARING, Constants
from aim.schedule import Schedule
from cellassembly.arrays import Floats


def external_drive(column: Column, schedule: Schedule, constants: Constants, step: int) -> Floats:
    """The mV during a step onto each attractor, and then each group in RESERVED."""
    drive = dict.fromkeys((*column.attractors, *RESERVED), constants.excitatory_background)
    drive |= dict.fromkeys(VALENCES, 0.0) | {INHIBITORY: constants.inhibitory_background}
    usual = {INHIBITORY: CLEARING} | dict.fromkeys(VALENCES, constants.valence_drive)
    shown = set()
    for name, start, stop, strength in schedule.stimuli:
        if round(start / constants.timestep) <= step < round(stop / constants.timestep):
            drive[name] += strength * usual.get(name, constants.stimulus)
            shown |= {name} if strength > 0 else set()
    if "positive" in shown and "positive" in column.valences.values():
        # A goal is to wait for an input, as in spikes: `design_goal` says why that takes both.
        for name in column.attractors:
            drive[name] -= constants.focus * (column.valences.get(name) != "positive")
        drive[INHIBITORY] -= constants.attention * bool(shown.intersection(column.attractors))
    return np.array(list(drive.values()), float)
