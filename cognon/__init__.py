"""Cognons: neurons that learn a pattern in one shot."""

from cognon.circuit import CognonCircuit
from cognon.measures import Capacity
from cognon.measuring import capacity
from cognon.neurons import Cognons
from cognon.parameters import Parameters
from cognon.running import CognonRun
from cognon.searching import search
from cognon.spec import read_search_spec, read_spec
from cognon.sweep_settings import Setting, grid
from cognon.sweeps import sweep
from cognon.theory import predict
from cognon.words import random_words

__all__ = [
    "Capacity",
    "CognonCircuit",
    "CognonRun",
    "Cognons",
    "Parameters",
    "Setting",
    "capacity",
    "grid",
    "predict",
    "random_words",
    "read_search_spec",
    "read_spec",
    "search",
    "sweep",
]
