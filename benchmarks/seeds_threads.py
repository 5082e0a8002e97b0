"""Verifies every thread model over many seeds, in both forms of weight. Takes an hour or so."""

import sys
from itertools import product
from pathlib import Path

from cellassembly.experiments import load_experiment

SEEDS = {"nest": 20, "brian2": 2}
CONFIGS = sorted(Path(__file__).parents[1].glob("configs/threads/*.toml"))


def main() -> int:
    wrong = 0
    for (backend, seeds), config, weights in product(SEEDS.items(), CONFIGS, ("latch", "plastic")):
        keys = {"backend": backend, "weights": weights}
        verdicts = (load_experiment(config, {**keys, "seed": n}).verify() for n in range(seeds))
        counts = [(verdict.checked, verdict.mismatches) for verdict in verdicts]
        checked, mismatches = map(sum, zip(*counts, strict=True))
        print(f"{config.stem} {weights} {backend}: {mismatches} of {checked} differ", flush=True)
        wrong += mismatches
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
