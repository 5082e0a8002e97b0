"""Patterns that pick one of several."""

from collections.abc import Iterable
from itertools import permutations

from cellassembly import Group, InputError, Network, Result
from cellassembly.network import DEFAULT_SIZE
from patterns.blocks.memory import Counter, one_active
from patterns.pattern import Pattern, port_names


class WinnerTakeAll(Pattern):
    """The first input to receive `evidence` volleys wins; in a tie, the one named first.

    The output of its name stays active, and alone, until a volley on ``"reset"``. With `evidence`
    above 1 the busiest input wins.
    """

    def __init__(
        self,
        net: Network,
        name: str,
        options: int | Iterable[str],
        *,
        evidence: int = 1,
        size: int = DEFAULT_SIZE,
    ) -> None:
        super().__init__(net, name, size)
        names = port_names("options", options)
        if "reset" in names:
            raise InputError("no option can be named 'reset', which is a port of its own")
        bids = [self._input(option) for option in names]
        reset, decided = self._input("reset"), self._relay("decided")
        for port in bids:
            net.suppress(port, by=decided)
        if evidence != 1:
            bids = [self._tally(option, evidence, reset) for option in names]
        claims, winners = [self._gate(f"claim:{option}") for option in names], []
        for option, bid, claim in zip(names, bids, claims, strict=True):
            winner = self.outputs[option] = self._assembly(f"winner:{option}", internal=False)
            winners.append(winner)
            net.ignite(claim, when=bid)
            net.ignite(winner, when=claim)
            net.ignite(decided, when=winner)
            net.suppress(claim, by=[winner, decided])
            net.suppress(winner, by=reset)
        for one, other in permutations(range(len(names)), 2):
            # A veto stops a claim that arrives with it, so the lesser's veto comes a step late.
            net.suppress(claims[other], by=bids[one], delay=net.delay * (1 + (one > other)))
            net.suppress(claims[other], by=claims[one])
            if one < other:
                net.suppress(winners[other], by=winners[one])

    def winner(self, result: Result, at: float) -> str | None:
        """The winner that the spikes show at a time, if any. Raises DecodeError for several."""
        if not result.active(at, self.outputs.values()):
            return None
        return one_active(self.outputs, result, at)

    def _tally(self, option: str, evidence: int, reset: Group) -> Group:
        with self.net.hidden():
            counter = Counter(self.net, self._label(f"tally:{option}"), evidence, size=self.size)
        self.net.ignite(counter.inputs["up"], when=self.inputs[option])
        self.net.ignite(counter.inputs["reset"], when=reset)
        return counter.outputs["carry"]


class RandomChoice(Pattern):
    """Answers each volley on ``"draw"`` with a volley on one output, each equally likely.

    Every option has a noise source of its own. A draw lets their spikes through, and the first that
    has no rival close before it or beside it wins. That takes some 15 ms, and now and then several
    times as long; a draw in the meantime gets no answer of its own.
    """

    def __init__(
        self, net: Network, name: str, options: int | Iterable[str], *, size: int = DEFAULT_SIZE
    ) -> None:
        super().__init__(net, name, size)
        names = port_names("options", options)
        draw, idle = self._input("draw"), self._assembly("idle")
        net.ignite(idle, when=net.power_on())
        net.suppress(idle, by=draw)
        # Two tickets in all within one fading time gives the most that stand alone.
        rate = 2000 / net.strengths().fade / len(names)
        tickets = [self._gate(f"ticket:{option}") for option in names]
        claims = [self._gate(f"claim:{option}") for option in names]
        chosen = self._gate("chosen")
        net.ignite(idle, when=chosen)
        for option, ticket, claim in zip(names, tickets, claims, strict=True):
            noise = net.noise(self._label(f"noise:{option}"), rate, internal=True)
            # A gate thins out bursts of noise, which would get past `idle`.
            net.ignite(ticket, when=self._gate(f"pulse:{option}", [noise]))
            net.suppress(ticket, by=[idle, chosen])
            net.ignite(claim, when=ticket)
            net.suppress(claim, by=[*(t for t in tickets if t is not ticket), chosen])
            net.suppress(claim, by=[other for other in claims if other is not claim])
            # Under faults a contested claim fires in part; a further gate makes that all or none.
            upheld = self._gate(f"upheld:{option}", [claim])
            net.ignite(chosen, when=upheld)
            net.ignite(self._output(option), when=upheld)

    def choices(self, result: Result) -> list[str]:
        """The options that the spikes show, in order of time."""
        fired = [(t, name) for name, port in self.outputs.items() for t in result.onsets(port)]
        return [name for _, name in sorted(fired)]
