"""Building a machine and running 50 inputs on NEST, against plain PyNN in NEAL's manner.

Takes the path of a machine file; without one, a random machine of 57 states and 12 inputs.
"""

import random
import sys
import time

from benchmarks import neal_manner
from benchmarks.measure import best_seconds, random_machine, report
from cellassembly.backends.quiet import quiet
from patterns import Machine


def main() -> None:
    machine = Machine.load(sys.argv[1]) if len(sys.argv) > 1 else random_machine(57)
    inputs = random.Random(0).choices(machine.inputs, k=50)
    expected = [step.state for step in machine.trace(inputs)]
    assert machine.run(inputs, "nest").states == expected
    ours = best_seconds(lambda: machine.run(inputs, "nest"))
    began = time.perf_counter()
    states = neal_manner.run(machine, inputs)
    theirs = time.perf_counter() - began
    right = sum(found == state for found, state in zip(states, expected, strict=True))
    print(f"50 inputs of {machine}; NEAL's manner gets {right} states right, and ours 50")
    report("Build and run, NEAL's manner / ours", theirs, ours, at_least=10)


if __name__ == "__main__":
    with quiet():
        main()
