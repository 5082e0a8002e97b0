"""Cognons: neurons that learn a pattern in one shot."""

from cognon.circuit import CognonCircuit
from cognon.neurons import Cognons
from cognon.parameters import Parameters
from cognon.running import CognonRun
from cognon.words import random_words

__all__ = ["CognonCircuit", "CognonRun", "Cognons", "Parameters", "random_words"]
