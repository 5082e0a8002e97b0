"""Timing, and printing a ratio beside its target."""

import gc
import random
import time
from collections.abc import Callable

from patterns import Machine


def best_seconds(
    work: Callable[[], object], repeats: int = 5, prepare: Callable[[], object] = lambda: None
) -> float:
    """The shortest of several runs; `prepare` comes before each, and is not timed."""
    times = []
    for _ in range(repeats):
        prepare()
        gc.collect()
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def report(
    name: str,
    over: float,
    under: float,
    unit: str = "s",
    *,
    at_least: float | None = None,
    at_most: float | None = None,
) -> None:
    """Print ``over / under``, and whether it meets its target."""
    ratio = over / under
    verdict = ""
    if at_least is not None:
        verdict = f"  [target >= {at_least:g}: {'met' if ratio >= at_least else 'MISSED'}]"
    if at_most is not None:
        verdict = f"  [target <= {at_most:g}: {'met' if ratio <= at_most else 'MISSED'}]"
    print(f"{name}: {over:.4g} {unit} / {under:.4g} {unit} = {ratio:.3g}{verdict}", flush=True)


def random_machine(states: int, inputs: int = 12, outputs: int = 9) -> Machine:
    """A complete Mealy machine, the same on every call."""
    rng = random.Random(0)
    return Machine(
        (f"s{state}", f"i{symbol}", f"s{rng.randrange(states)}", f"o{rng.randrange(outputs)}")
        for state in range(states)
        for symbol in range(inputs)
    )
