"""Small experiments of every kind, for the tests of plans and of exported scripts."""

from support import ROOT

from cellassembly.experiments import load_experiment

_PAIRING = ["reflex([sensor(cs),sensor(us)])", "reflex([sensor(cs)])"]
_SMALL = {"synapses": 60, "sparsity": 10, "words": 4, "neurons": 2, "test_words": 4}
_FAULTS = {"faults.weight_noise": 0.05, "faults.threshold_noise": 0.02, "faults.dead_cells": 1}
CASES = {
    "machine": ("traffic_light", _FAULTS),
    "choices": (
        "threads/choice",
        {"seed": 3, "trials": ["rote([sensor(a(red),b(green),c(red))])"] * 3},
    ),
    "plastic threads": ("threads/classical", {"weights": "plastic", "trials": _PAIRING}),
    "cognon": ("cognon/basic", _SMALL),
    "frozen cognon": ("cognon/basic", {**_SMALL, "frozen": True, "slots": 2, "delays": 2}),
    "network": ("cognon/networks/layers", {"seeds": 1, "words": 2, "test_words": 2}),
    "column": ("aim/anticipation", {}),
}


def small(case, **overrides):
    name, keys = CASES[case]
    return load_experiment(ROOT / "configs" / f"{name}.toml", keys | overrides)


def assert_part_of(found, whole):
    """Every answer that was found is the one in `whole`."""
    assert found
    for name, value in found.items():
        if isinstance(value, dict) and value:
            assert_part_of(value, whole[name])
        else:
            assert value == whole[name], name
