"""The reference machine's state within one stream."""

from dataclasses import dataclass, field

from patterns.threads.program import Program
from patterns.threads.terms import Bindings, Term, match
from patterns.threads.trees import Instruction, Tree


@dataclass(slots=True)
class Clock:
    """Where an active thread stands in its tree."""

    tree: Tree
    bindings: Bindings
    time: int = 0
    step: tuple[Instruction, Term] | None = None
    """The instruction at `time` and its argument, kept while the thread waits."""

    def advance(self) -> None:
        """Move on to the next instruction."""
        self.time += 1
        self.step = None


@dataclass(slots=True)
class Stream:
    """All that an interrupt clears."""

    name: Term
    clocks: dict[Term, Clock] = field(default_factory=dict)
    registers: dict[tuple[Term, str], Term] = field(default_factory=dict)
    signals: dict[tuple[str, Term], set[Term]] = field(default_factory=dict)
    """For send or merge, and a thread, the threads that have signalled it so."""

    def step(self, thread: Term, program: Program) -> tuple[Instruction, Term] | None:
        """An active thread's next instruction and argument; None if no guard holds."""
        clock = self.clocks[thread]
        while clock.time == len(clock.tree.instructions):
            if not self._descend(thread, clock):
                return None
        if clock.step is None:
            instruction = clock.tree.instructions[clock.time]
            clock.step = instruction, program.argument(instruction, clock.bindings, thread)
        return clock.step

    def signallers(self, kind: str, thread: Term, pattern: Term) -> list[Term]:
        """The threads that match a pattern and have signalled `thread`."""
        sources = self.signals.get((kind, thread), ())
        if pattern in sources:
            return [pattern]
        return [source for source in sources if match(pattern, source) is not None]

    def _descend(self, thread: Term, clock: Clock) -> bool:
        for register, pattern, tree in clock.tree.branches:
            value = self.registers.get((thread, register))
            bindings = None if value is None else match(pattern, value, clock.bindings)
            if bindings is not None:
                clock.tree, clock.bindings, clock.time = tree, bindings, 0
                return True
        return False
