"""AIM columns: attractors that anticipate toward learned goals."""

from aim.activity import Activity, States
from aim.circuit import ColumnCircuit
from aim.column import Column
from aim.constants import Constants
from aim.learning_rule import LearningRule
from aim.mean_field_rates import mean_field
from aim.rate_network import RateNetwork, run_many
from aim.schedule import Schedule

__all__ = [
    "Activity",
    "Column",
    "ColumnCircuit",
    "Constants",
    "LearningRule",
    "RateNetwork",
    "Schedule",
    "States",
    "mean_field",
    "run_many",
]
