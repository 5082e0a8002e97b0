"""The UK traffic light of Evans, Mitchell and Huyck, with a model that is swapped as it runs."""

from patterns.traffic_light.controller import Controller, Frame
from patterns.traffic_light.model import uk_traffic_light
from patterns.traffic_light.notebook import NotebookView

__all__ = ["Controller", "Frame", "NotebookView", "uk_traffic_light"]
