"""The live traffic light on NEST: against real time, and step 10,000 against step 100."""

import resource
import statistics
import sys
import time

import numpy as np

from benchmarks.measure import report
from patterns.traffic_light import uk_traffic_light

EARLY, LATE, WINDOW = 100, 10_000, 100  # a window lies on each side of its step


def control() -> float:
    """The CPU time of fixed work, which shows how fast the machine is at this moment."""
    began = time.process_time()
    for number in range(100):
        np.unique(np.arange(number))
    return time.process_time() - began


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    machine = uk_traffic_light()
    live, state = machine.live("nest"), machine.start
    abandoned = live.subscribe()
    costs, controls, memory = {EARLY: [], LATE: []}, {EARLY: [], LATE: []}, {}
    started, wall = live.now, 0.0
    for step in range(LATE + WINDOW):
        began, began_cpu = time.perf_counter(), time.process_time()
        reading = live.send("tick")
        cost = time.process_time() - began_cpu
        wall += time.perf_counter() - began
        state, output = machine.step(state, "tick")
        assert reading == (state, output, None)
        for centre in costs:
            if centre - WINDOW <= step < centre + WINDOW:
                costs[centre].append(cost)
                controls[centre].append(control())
                memory[centre] = peak_megabytes()
    print(f"{step + 1} steps, all right; an unread subscriber holds {abandoned.qsize()} changes")
    report("Simulated / wall time", (live.now - started) / 1000, wall, at_least=1)
    late, early = (1000 * statistics.median(costs[centre]) for centre in (LATE, EARLY))
    report("CPU time of step 10,000 / step 100", late, early, "ms")
    late, early = (np.median(np.divide(costs[c], controls[c])) for c in (LATE, EARLY))
    report("The same, each over the control beside it", late, early, "controls", at_most=1.2)
    report("Peak memory, step 10,000 / step 100", memory[LATE], memory[EARLY], "MB", at_most=1.02)


if __name__ == "__main__":
    main()
