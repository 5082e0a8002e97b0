"""Diagrams of networks and models. They need no Graphviz."""

from cellassembly.diagrams.diagram import Diagram

__all__ = ["Diagram"]
