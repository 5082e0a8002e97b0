"""Programs made of cell assemblies."""

from patterns.machines.circuit import MachineCircuit
from patterns.machines.formats import read_machine
from patterns.machines.machine import Machine

__all__ = ["Machine", "MachineCircuit", "read_machine"]
