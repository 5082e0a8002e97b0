"""Networks of cognons: layers, lateral inhibition and feedback."""

from cognon.networks.circuit import CognonNetworkCircuit
from cognon.networks.layers import Layer
from cognon.networks.network import CognonNetwork
from cognon.networks.running import CognonNetworkRun

__all__ = ["CognonNetwork", "CognonNetworkCircuit", "CognonNetworkRun", "Layer"]
