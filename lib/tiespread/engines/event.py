"""Drive the event-driven kernels: all runs pass through each leg of a future together.

A leg is dropped once the runs have passed it, so a long future costs no more memory than the
network that it ends with, and no run is ever cut short or drawn again.
"""

import math
from typing import Any

import numpy as np

from ..paper.network import Network
from ..support.budgets import check_links
from ..support.checks import Ints, Records
from ..support.compiled import BLOCK
from ..support.threads import raise_if_stopped, stop_flag
from . import event_kernels as kernels
from .batch import ALIVE, RECORD, Batch, Rules, first_pool, more_records
from .event_kernels import EventState, Saved
from .growth import Growth
from .growth_kernels import NODE, Leg, describe_leg

# Raise this whenever a seed gives other outbreaks than before: stored results depend on it.
ENGINE_VERSION = 1

_SAVED_WORDS = 2**26
_MAX_EVENTS = 2**27


class Future:
    """The network does not depend on an epidemic, so many runs can pass through one future."""

    def __init__(self, network: Network, seed: int) -> None:
        self._growth = Growth(network, np.random.default_rng(seed))
        self._nodes = _aligned_zeros(network.n, NODE)
        self._nodes["degree"], self._nodes["activity"] = network.degrees, network.activities
        self._births = np.empty(0, np.int32)
        self._pull, self._cursor = np.empty(network.n, np.float32), np.empty(network.n, np.int32)
        self._refresh_at = 0.0
        self._steps = 0

    def next_leg(self, most_steps: int) -> Leg:
        """Return the next leg, which overwrites the last one."""
        growth = self._growth
        # Old bounds stay valid but grow loose, and renewing them visits every tie.
        refresh = growth.link_count >= self._refresh_at
        if refresh:
            self._refresh_at = 1.5 * growth.link_count + 1
        steps, links = growth.advance(most_steps)
        self._steps += steps
        check_links(f"max_steps={self._steps}", growth.link_count, "outbreaks")
        if self._births.size < 2 * links.size + BLOCK:
            self._births = _aligned_zeros(5 * links.size // 2 + BLOCK, np.dtype(np.int32))
        rows, layout = growth.rows, (self._nodes, self._births, self._pull)
        leg = Leg(steps, *layout, growth.traits, rows.partners, bool(links["mutual"].any()), 0.0)
        return leg._replace(repeats_a_step=describe_leg(leg, rows, links, refresh, self._cursor))


def _aligned_zeros(count: int, dtype: np.dtype[Any]) -> Records:
    """Start a small array on a line of cache, and a large one on a huge page of its own."""
    size = count * dtype.itemsize
    boundary = 64 if size < 2**19 else 2**21
    raw = np.zeros(size + 2 * boundary, np.uint8)
    return raw[-raw.ctypes.data % boundary :][:size].view(dtype)


def new_state(network: Network, rules: Rules) -> EventState:
    x = min(max(rules.top_lam * float(network.activities.max()), 1e-3), 1 - 2.0**-53)
    # -ln(1 - x)/x is convex, so its chord bounds it. The margin covers rounding to 32 bits.
    bend = (-math.log1p(-x) / x - 1) / x
    n, words = network.n, network.n // 32 + 1
    return EventState(
        bend=bend,
        stretch=(1 + bend * x) * (1 + 1e-6),
        pool=first_pool(rules, n),
        tally=np.zeros(1, kernels.TALLY),
        events=np.empty(0, kernels.EVENT),
        bucket=np.empty(0, np.int32),
        busy=np.empty(0, np.uint64),
        change=np.empty(0, np.int32),
        recent=np.zeros(16, np.int32),
        ever=np.zeros(words, np.int32),
        touched=np.empty(words + 1, np.int32),
        infected=np.empty(n, np.int32),
        carried=np.empty(n + 1, np.int32),
        records=np.empty(0, RECORD),
        stop=stop_flag(),
    )


def longest_leg(network: Network, state: EventState) -> int:
    """Return a length that keeps the queue of events, and the time between checks, small."""
    contacts = float(network.activities.sum()) * state.stretch
    return math.ceil(min(max(4e6, 64 * network.n) / contacts, 2**20))


def ready_for(leg: Leg, rules: Rules, state: EventState) -> EventState:
    """Mark the immune, and make room for this leg even if every node is infected throughout."""
    leg.nodes["until"][rules.immune] = kernels.IMMUNE
    # Pages that no event reaches cost nothing.
    repeats = leg.repeats_a_step * state.stretch * leg.steps
    events = int(1.2 * repeats) + 1000 + 2 * leg.births.size
    if state.events.size < min(events, _MAX_EVENTS):
        state = state._replace(events=np.empty(min(2 * events, _MAX_EVENTS), kernels.EVENT))
    if state.bucket.size < leg.steps:
        state = state._replace(
            bucket=np.full(leg.steps, -1, np.int32),
            busy=np.zeros(leg.steps // 64 + 1, np.uint64),
            change=np.zeros(leg.steps + 2, np.int32),
        )
    return state


def run_events(network: Network, batch: Batch) -> Records:
    """Finish a batch on one future, and return its records."""
    records = []
    waiting = np.arange(batch.runs.size)
    while waiting.size:
        waiting, kept = _pass_future(network, batch, waiting)
        records.append(kept)
    return records[0] if len(records) == 1 else np.concatenate(records)


def _pass_future(network: Network, batch: Batch, chosen: Ints) -> tuple[Ints, Records]:
    """Run the chosen runs. Those for which memory ran short are returned, untouched."""
    rules, runs, future_seed, report, limit = batch
    future, state = Future(network, future_seed), new_state(network, rules)
    longest = longest_leg(network, state)
    room = min(2 * network.n * (chosen.size + 1), max(_SAVED_WORDS, 4 * network.n))
    saved = np.empty(room, np.int32), np.empty(room, np.int32)
    alive, postponed, steps = runs[chosen], chosen[:0], 0
    while alive.size:
        most = min(steps + math.ceil(min(8 / rules.mu, longest)), longest, rules.max_time - steps)
        leg = future.next_leg(int(most))
        state, done = _pass_leg(leg, batch, ready_for(leg, rules, state), alive, saved)
        if done < alive.size:
            limit.add(-limit.entries(alive[done:]))
            postponed = np.concatenate([postponed, chosen[done:]])
            alive, chosen = alive[:done], chosen[:done]
        steps += leg.steps
        going = (alive["status"] == ALIVE) & (steps < rules.max_time)
        runs[chosen[~going]] = alive[~going]
        report(done - int(going.sum()))
        alive, chosen = alive[going], chosen[going]
        saved = saved[::-1]
    records = state.records[: state.tally[0]["records"]]
    if postponed.size:
        records = records[~np.isin(records["run"], runs["id"][postponed])]
    return postponed, records


def _pass_leg(
    leg: Leg, batch: Batch, state: EventState, runs: Records, saved: Saved
) -> tuple[EventState, int]:
    """Take runs through the leg for as long as there is room to save one; return how many."""
    done = filled = 0
    while True:
        rest = runs[done:]
        earlier = batch.limit.entries(rest)
        count, filled = kernels.pass_leg(leg, batch.rules, state, rest, saved, filled)
        raise_if_stopped()
        batch.limit.add(batch.limit.entries(rest) - earlier)
        done += count
        if done == runs.size or filled + 2 * leg.nodes.size > saved[1].size:
            return state, done
        state = state._replace(records=more_records(state.records))
