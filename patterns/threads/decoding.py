"""Trials, read from the spikes of a compiled program."""

import numpy as np

from cellassembly import Group, Result
from cellassembly.errors import DecodeError
from patterns.threads.circuit import ProgramCircuit
from patterns.threads.terms import Term
from patterns.threads.trials import Event, Interrupt, Trial, unheard

READ_OUT = 8
"""Hops from the end of a trial until its weights show in the spikes."""


class Decoder:
    """Reads one trial after another, and remembers the weights that the spikes last showed."""

    def __init__(self, circuit: ProgramCircuit) -> None:
        self._circuit = circuit
        self.weights = {key: weight.initial for key, weight in circuit.weights.items()}

    def ending(self, result: Result) -> float | None:
        """When the trial at the start of these spikes can be read, if that is within them."""
        rounds = self._circuit.rounds
        endings = result.onsets(rounds.outputs["settled"]) + READ_OUT * rounds.hop
        return float(endings[0]) if len(endings) and endings[0] < result.stop else None

    def trial(self, interrupt: Interrupt, result: Result) -> Trial:
        """The trial whose spikes these are."""
        circuit, ending = self._circuit, self.ending(result)
        if ending is None:
            raise DecodeError(f"the trial at {result.start:g} ms had not settled by its end")
        ticks = result.onsets(circuit.rounds.outputs["tick"])
        fired = np.bincount(result.neuron, minlength=result.neurons)
        events = [
            Event(int(np.searchsorted(ticks, time)), *address, kind, term)
            for gate, address, kind, term in circuit.reports
            if fired[gate.neurons].any()
            for time in result.onsets(gate)
        ]
        now = {key: weight.value(result, ending) for key, weight in circuit.weights.items()}
        changed = {key: value for key, value in now.items() if value != self.weights[key]}
        self.weights = now
        warnings = tuple(
            unheard(interrupt.stream, sense)
            for sense in interrupt.senses
            if circuit.program.definition(interrupt.stream, sense) is None
        )
        ordered = tuple(sorted(events, key=Event.order))
        return Trial(interrupt, ordered, changed, len(ticks) - 1, warnings)

    def moving(self, result: Result) -> list[Term]:
        """The threads whose clocks changed within these spikes."""

        def changes(position: Group) -> bool:
            return bool((result.onsets(position) > result.start + position.window).any())

        threads = self._circuit.threads.items()
        return [address.thread for address, t in threads if any(map(changes, t.clock))]
