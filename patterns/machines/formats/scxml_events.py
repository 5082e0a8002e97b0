"""Machines whose inputs are SCXML events, matched by dotted prefix."""

from cellassembly import Group, Network
from cellassembly.network import DEFAULT_SIZE
from patterns.machines.circuit import MachineCircuit
from patterns.machines.machine import Machine, Step

ANY_EVENT = "*"


class EventMachine(Machine):
    """Also takes events that the chart does not name: ``error.disk`` arrives as ``error``."""

    def input_for(self, event: str) -> str:
        """The longest dotted prefix that is an input, else ``*`` if that is one, else `event`."""
        prefix = event
        while prefix and prefix not in self._known_inputs:
            prefix = prefix.rpartition(".")[0]
        return prefix or (ANY_EVENT if ANY_EVENT in self._known_inputs else event)

    def check_input(self, symbol: str) -> None:
        super().check_input(self.input_for(symbol) if isinstance(symbol, str) else symbol)

    def step(self, state: str, symbol: str) -> Step:
        self.check_input(symbol)
        return super().step(state, self.input_for(symbol))

    def wire(self, net: Network, name: str = "", *, size: int = DEFAULT_SIZE) -> MachineCircuit:
        return _EventCircuit(net, self, name, size=size)


class _EventCircuit(MachineCircuit):
    machine: EventMachine

    def _ports_for(self, symbol: str) -> list[Group]:
        return super()._ports_for(self.machine.input_for(symbol))
