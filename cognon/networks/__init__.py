"""Networks of cognons: layers, lateral inhibition and feedback."""

from cognon.networks.layers import Layer
from cognon.networks.network import CognonNetwork

__all__ = ["CognonNetwork", "Layer"]
