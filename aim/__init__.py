"""AIM columns: attractors that anticipate toward learned goals."""

from aim.activity import Activity, States
from aim.column import Column
from aim.constants import Constants
from aim.mean_field import mean_field
from aim.schedule import Schedule

__all__ = ["Activity", "Column", "Constants", "Schedule", "States", "mean_field"]
