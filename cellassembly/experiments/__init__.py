"""Experiment files. A package adds a kind through the ``cellassembly.kinds`` entry points."""

from cellassembly.experiments.base import Experiment, FilePath, Keys, Outcome
from cellassembly.experiments.loading import load_experiment

__all__ = ["Experiment", "FilePath", "Keys", "Outcome", "load_experiment"]
