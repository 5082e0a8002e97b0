"""Time and memory against size on NEST, each size in a process of its own."""

import json
import random
import resource
import subprocess
import sys

from benchmarks.measure import random_machine, report

STATES = (8, 80, 800)
INPUTS = 50


def measure(states: int, threads: int) -> dict[str, float]:
    machine, rng = random_machine(states), random.Random(1)
    inputs = [rng.choice(machine.inputs) for _ in range(INPUTS)]
    done = machine.run(inputs, "nest", threads=threads)
    assert done.result and done.states == machine.run(inputs, "reference").states
    summary = done.result.summary()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return {**summary, **summary["seconds"], "MB": megabytes}


def apart(states: int, threads: int) -> dict[str, float]:
    command = [sys.executable, "-m", __spec__.name, str(states), str(threads)]
    found = json.loads(subprocess.check_output(command))
    print(
        f"{found['neurons']:,} cells, {found['synapses']:,} synapses, {threads} thread(s): "
        f"build {found['build']:.2f} s, run {found['run']:.2f} s, {found['MB']:,.0f} MB",
        flush=True,
    )
    return found


def main() -> None:
    _, middle, large = (apart(states, 1) for states in STATES)
    threaded = apart(STATES[-1], 2)
    for name, unit in (("build", "s"), ("run", "s"), ("MB", "MB")):
        report(f"Ten times the states, {name}", large[name], middle[name], unit)
    report("Run, 1 thread / 2 threads", large["run"], threaded["run"])


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(measure(*map(int, sys.argv[1:]))))
    else:
        main()
