"""Quasi-stationary SIS: a run that dies carries on from one of its own earlier states."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..paper.network import Network
from ..support.checks import Floats, Int32s, Ints
from ..support.threads import raise_if_stopped
from .batch import Rules, draw_seeds, new_runs
from .event import Future, longest_leg, new_state, ready_for
from .event_kernels import stay_alive

_PAST_STATES = 200
_KEPT_NODES = 2**18


class Chain:
    """One quasi-stationary run, which can be continued. In between it holds little memory."""

    def __init__(
        self, network: Network, rules: Rules, lam: float, rng: np.random.Generator
    ) -> None:
        self._network = network
        self._rules = rules._replace(top_lam=lam, moments=True, stop_size=network.n + 1)
        self._run = new_runs(lam, draw_seeds(1, rng))[0]
        self._infected = self._ever = np.empty(0, np.int32)
        self._past: list[Int32s] = []

    def advance(
        self, blocks: Sequence[int], report: Callable[[int], object] = lambda steps: None
    ) -> Floats:
        """Return for each block its steps, their sums of n and n² infected, and the restarts."""
        network, rules, run = self._network, self._rules, self._run
        state = new_state(network, rules)
        leg = Future(network, 0).next_leg(math.ceil(min(8 / rules.mu, longest_leg(network, state))))
        state = ready_for(leg, rules, state)
        state.infected[: self._infected.size] = self._infected
        state.ever[: self._ever.size] = self._ever
        past, tally, rows = self._ring(), state.tally[0], []
        for steps in blocks:
            tally["sum"] = tally["squares"] = 0
            until = int(run["lifespan"]) + steps
            restarts = stay_alive(leg, rules, state, run, until, *past)
            raise_if_stopped()
            rows.append([steps, tally["sum"], tally["squares"], restarts])
            report(steps)
        self._infected, self._ever = state.infected[: run["infected"]].copy(), state.ever
        self._keep(*past)
        return np.array(rows, np.float64)

    def _ring(self) -> tuple[Int32s, Ints]:
        n = self._network.n
        states = np.empty((min(_PAST_STATES, 2**28 // n), n), np.int32)
        counts = np.zeros(len(states), np.int64)
        for slot, nodes in zip(self._recalled(len(states)), self._past, strict=True):
            states[slot, : nodes.size], counts[slot] = nodes, nodes.size
        return states, counts

    def _keep(self, states: Int32s, counts: Ints) -> None:
        slots = self._recalled(len(states))
        # A run with states this large does not die, so it can do with fewer.
        kept = slots[: 1 + np.searchsorted(np.cumsum(counts[slots]), _KEPT_NODES)]
        self._past = [states[slot, : counts[slot]].copy() for slot in kept]
        if kept.size < slots.size:
            self._run["saved"] = 2 * kept.size

    def _recalled(self, slots: int) -> Ints:
        """Return the slots from which a dead run may restart, the latest first."""
        saved = int(self._run["saved"])
        return (saved - 1 - np.arange(min((saved + 1) // 2, slots))) % slots


def equal_blocks(steps: int, count: int) -> list[int]:
    return list(np.diff(np.arange(count + 1) * steps // count).tolist())
