"""Instruction trees: what a thread does."""

from typing import NamedTuple

from patterns.threads.terms import Term

INSTRUCTIONS = (
    *("fire", "end", "send", "receive", "merge", "join", "push", "pull", "store", "retrieve"),
    *("feed", "increment", "decrement", "choice", "test", "transmit", "effector"),
)
GUARDS = ("fetch", "catch", "excite", "inhibit")
WAITING = ("receive", "join", "pull", "retrieve", "feed")
"""The instructions that can wait, and in which an unbound variable is a wildcard."""


class Instruction(NamedTuple):
    """One of the 17 instructions. `place` is its line and column, for error messages.

    The argument of ``transmit(X|Y)`` is the list ``[X,Y]``, and that of ``end`` the empty list.
    """

    name: str
    argument: Term = ()
    place: str | None = None


class Branch(NamedTuple):
    """``(register(pattern) | tree)``, where the register is fetch, catch, excite or inhibit."""

    register: str
    pattern: Term
    tree: "Tree"


class Tree(NamedTuple):
    """Instructions in order, and then the first branch whose guard holds.

    A tree with no branches has ``end`` as its last instruction.
    """

    instructions: tuple[Instruction, ...]
    branches: tuple[Branch, ...] = ()
