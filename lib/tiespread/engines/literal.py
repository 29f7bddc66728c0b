"""Drive the literal loop of `paper`: set it up from plain arrays, and record its contacts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..paper.literal import Contact, State, make_contacts, memory_rule
from ..paper.model import memory_by_node
from ..paper.network import Network
from ..support import checks, limits
from ..support.aliases import Bools, Floats, Int32s, Ints, Seed
from ..support.budgets import check_contacts, check_links
from ..support.compiled import kernel
from ..support.frozen import once_an_object
from ..support.rows import add_one, append, borrowed, flattened, new_rows, place_of
from ..support.threads import raise_if_stopped, stop_flag, stoppable
from .growth import NO_GOAL
from .rule_type import address_of, rule_at
from .stream import Contacts, longest_leg


class Ties(NamedTuple):
    """Node i's partners, and how often it met each, are the entries start[i] to start[i + 1]."""

    start: Ints
    partners: Ints
    met: Ints

    @property
    def total(self) -> int:
        return self.partners.size // 2


class Loop(NamedTuple):
    """All that the loop starts from. `State` explains the fields that it shares."""

    rule: int  # From `address_of`.
    activities: Floats
    ties: Ties
    counts_meetings: bool
    beta: Floats
    c: Floats
    static: bool
    m: int


@contextmanager
def blaming_the_rule() -> Iterator[None]:
    """Within the loop only a user's rule can fail, and compiled code gives no traceback."""
    try:
        yield
    except IndexError as error:
        raise ValueError(
            f"the town's rule used an index out of range ({error}). Mind that town.partners[i] is "
            "empty until i has met someone, and that ts.stranger can return -1"
        ) from error
    except (ArithmeticError, AssertionError, KeyError, ValueError) as error:
        reason = " ".join(map(str, error.args)) or type(error).__name__
        raise ValueError(f"the town's rule failed: {reason}") from error


@once_an_object
def loop_of(network: Network) -> Loop:
    """Return the loop that takes a network on by the paper's rule."""
    by_node = np.argsort(network.edges.ravel(), kind="stable")
    ties = Ties(
        start=np.concatenate([[0], np.cumsum(network.degrees)]),
        partners=network.edges[:, ::-1].ravel()[by_node],
        met=np.empty(0, np.int64),
    )
    beta, c = memory_by_node(network.memory, network.n)
    return Loop(
        rule=address_of(memory_rule),
        activities=network.activities,
        ties=ties,
        counts_meetings=False,
        beta=beta,
        c=c,
        static=network.static,
        m=network.m,
    )


@kernel
def first_state(loop: Loop, ill: Bools) -> State:
    """The state only borrows `loop` and `ill`, so they should be arguments that Python holds."""
    start, partners, met = loop.ties
    no_rows = new_rows(start[:1], met[:0])
    return State(
        n=loop.activities.size,
        activities=borrowed(loop.activities),
        partners=new_rows(start, partners),
        met=new_rows(start, met) if loop.counts_meetings else no_rows,
        ill=borrowed(ill),
        beta=borrowed(loop.beta),
        c=borrowed(loop.c),
        static=loop.static,
        m=loop.m,
        picked=[0 for _ in range(0)],  # An empty list, whose type Numba can tell.
    )


@kernel
def next_contacts(town: State, loop: Loop, rng: Generator) -> list[Contact]:
    contacts = make_contacts(town, rule_at(loop.rule), rng)
    if loop.counts_meetings:
        _count_meetings(town, contacts)
    return contacts


@kernel
def _count_meetings(town: State, contacts: list[Contact]) -> None:
    partners = town.partners
    met = town.met
    for source, target, _ in contacts:
        for i, j in ((source, target), (target, source)):
            place = place_of(j, partners[i])
            if place == met[i].size:  # New partners come in the order of their contacts.
                append(met, i, 0)
            add_one(met, i, place)


class Future:
    """The loop's contacts while nobody is ill, a leg at a time. `loop` is what they leave."""

    def __init__(self, loop: Loop, rng: Generator) -> None:
        self.loop = loop
        self.steps = 0
        self._rng = rng
        contacts_a_step = loop.m * float(loop.activities.sum())
        self._longest_leg = math.ceil(longest_leg(loop.activities.size, contacts_a_step))

    def legs(self, steps: int, until_ties: int = NO_GOAL) -> Iterator[Contacts]:
        """Yield the contacts of so many further steps, or end with the step that has the ties."""
        last = self.steps + steps
        while self.steps < last and self.loop.ties.total < until_ties:
            yield self.next_leg(min(self._longest_leg, last - self.steps), until_ties)

    def next_leg(self, steps: int, until_ties: int = NO_GOAL) -> Contacts:
        ill = np.zeros(self.loop.activities.size, bool)

        def run() -> tuple[int, Ties, Contacts]:
            with blaming_the_rule():
                leg = _leg(self.loop, ill, self.steps, steps, until_ties, self._rng, stop_flag())
            raise_if_stopped()
            return leg

        self.steps, ties, contacts = stoppable(run)
        check_links(f"a future of {self.steps:,} steps", ties.total)
        self.loop = self.loop._replace(ties=ties)
        return contacts


@kernel
def _leg(
    loop: Loop, ill: Bools, done: int, steps: int, until_ties: int, rng: Generator, stop: Int32s
) -> tuple[int, Ties, Contacts]:
    """Run the steps after those that are `done`. Return the last, its ties, and all contacts."""
    town = first_state(loop, ill)
    found = []
    step = done
    while step < done + steps and town.partners.entries // 2 < until_ties and not stop[0]:
        step += 1
        for contact in next_contacts(town, loop, rng):
            found.append((step, contact))

    contacts = Contacts(
        time=np.empty(len(found)),
        source=np.empty(len(found), np.int32),
        target=np.empty(len(found), np.int32),
        new=np.empty(len(found), np.bool_),
    )
    for row, (when, contact) in enumerate(found):
        contacts.time[row] = when
        contacts.source[row] = contact.source
        contacts.target[row] = contact.target
        contacts.new[row] = contact.new
    start, partners = flattened(town.partners)
    _, met = flattened(town.met)
    return step, Ties(start, partners, met), contacts


def literal_contacts(network: Network, *, steps: int, seed: Seed = None) -> tuple[Ints, Ints, Ints]:
    """Return every contact of a network's next steps, drawn by the literal loop.

    Node i is active with probability a_i, and then picks a stranger as in equation (1.2).

    Args:
        network: Where to start from. It is not changed.
        steps: How many steps to run. The limit is 5·10⁷ contacts.
        seed: The same seed gives the same contacts.

    Returns:
        For each contact: its step, counted from 1; who started it; and whom it reached.

    Example:
        >>> pair = ts.grow([1, 0], ts.Memory(beta=1), steps=0)  # Node 0 is always active.
        >>> ts.literal_contacts(pair, steps=3)
        (array([1, 2, 3]), array([0, 0, 0]), array([1, 1, 1]))
    """
    steps = check_contacts(checks.instance("network", network, Network), steps)
    check_updates(f"steps={steps}", steps, network.n)
    future = Future(loop_of(network), checks.generator(seed))
    legs = [np.array(leg[:3], np.int64) for leg in future.legs(steps)]
    step, source, target = np.hstack([np.empty((3, 0), np.int64), *legs])
    return step, source, target


def check_updates(cause: str, steps: float, n: int) -> None:
    """Refuse more work than the loop can do in some hours."""
    checks.within_limit(cause, steps * n, "node updates", limits.MAX_NODE_STEPS)
