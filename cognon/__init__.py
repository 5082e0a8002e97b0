"""Cognons: neurons that learn a pattern in one shot."""

from cognon.neurons import Cognons
from cognon.parameters import Parameters
from cognon.words import random_words

__all__ = ["Cognons", "Parameters", "random_words"]
