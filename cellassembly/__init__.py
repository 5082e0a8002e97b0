"""Programming with spiking cell assemblies, on PyNN."""

from cellassembly.arrays import Connection
from cellassembly.cells import Cell
from cellassembly.connectors import AllToAll, AllToOne, OneToAll, OneToOne, Pairs, Random
from cellassembly.errors import BackendError, CellAssemblyError, DecodeError, InputError
from cellassembly.faults import Faults
from cellassembly.flif import Flif
from cellassembly.flif_population import FlifPopulation
from cellassembly.groups import Group
from cellassembly.network import Network
from cellassembly.plasticity import Stdp
from cellassembly.result import Result
from cellassembly.simulation import Built, Simulation
from cellassembly.verdict import Verdict

__all__ = [
    "AllToAll",
    "AllToOne",
    "BackendError",
    "Built",
    "Cell",
    "CellAssemblyError",
    "Connection",
    "DecodeError",
    "Faults",
    "Flif",
    "FlifPopulation",
    "Group",
    "InputError",
    "Network",
    "OneToAll",
    "OneToOne",
    "Pairs",
    "Random",
    "Result",
    "Simulation",
    "Stdp",
    "Verdict",
]
