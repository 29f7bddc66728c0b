"""Every contact of one future of a network, a leg at a time."""

import math
from typing import NamedTuple

import numpy as np

from ..paper.network import Network, contacts_a_step
from ..support.aliases import Bools, Floats, Int32s, Ints, Records
from ..support.bursts import Bursts, draw_first_waits, draw_gaps
from ..support.compiled import bare_kernel, prefetch
from ..support.stats import room_for
from .growth import Growth
from .growth_kernels import NONE, node_of, step_of
from .rows import Rows
from .sorting import sorted_keys


class Contacts(NamedTuple):
    """Contacts in order of time. `new` marks those of a pair's first moment together."""

    time: Floats
    source: Int32s
    target: Int32s
    new: Bools

    def only(self, rows: Bools) -> "Contacts":
        if rows.all():
            return self
        return Contacts(self.time[rows], self.source[rows], self.target[rows], self.new[rows])


def longest_leg(n: int, contacts_a_step: float) -> float:
    """Each leg costs a few passes over the nodes, and longer ones fall out of the cache."""
    return float(min(max(4e5, 4 * n) / contacts_a_step, 2**36))


class ContactStream:
    """Draws who is active when. `Growth` makes the new ties, and the rest go to old partners."""

    def __init__(self, network: Network, bursts: Bursts | None, rng: np.random.Generator) -> None:
        self.steps = 0
        self.leg_steps = math.ceil(longest_leg(network.n, contacts_a_step(network)))
        self._growth = Growth(network, rng)
        self._bursts = bursts
        self._rng = rng
        self._a = self._growth.traits.activities
        if bursts is not None:
            first_times = np.full(network.n, np.inf)
            waits = draw_first_waits(bursts, network.n, rng)
            np.divide(waits, self._a, out=first_times, where=self._a > 0)
            self._upcoming = np.nextafter(first_times, np.inf)  # Times must be above 0.

    def next_leg(self, steps: int) -> tuple[Contacts, Records]:
        """Return the next steps' contacts, and their new links, which the next call overwrites."""
        growth = self._growth
        if self._bursts is None:
            keys = growth.attempts(self._a, steps)
            time = step_of(keys, growth.shift) + (self.steps + 1.0)
        else:  # For growth, each activation is a step of its own.
            time, nodes = self._activations(self._bursts, self.steps + steps)
            keys = np.arange(time.size) << growth.shift | nodes
        self.steps += steps
        if (m := growth.traits.m) > 1:
            time, keys = np.repeat(time, m), np.repeat(keys, m)

        degree_before = growth.rows.degree.copy()
        links, target = growth.link(keys, bound=np.ones(self._a.size))
        source = node_of(keys, growth.shift).astype(np.int32)
        contacts = Contacts(time, source, target, new=target != NONE)
        step = step_of(keys, growth.shift)
        draws = self._rng.random(time.size)
        _meet_old_partners(growth.rows, degree_before, links, step, draws, contacts)
        return contacts.only(target != NONE), links

    def _activations(self, bursts: Bursts, end: int) -> tuple[Floats, Ints]:
        """Return the times and the nodes of all activations up to `end`, in order of time."""
        times = []
        nodes = []
        next_node = 0
        while next_node < self._a.size:
            expected = (end - self.steps) * float(self._a[next_node:].sum())
            gaps = draw_gaps(bursts, room_for(expected), self._rng)
            who = np.empty(gaps.size, np.int64)
            next_node, count = _renew(self._a, self._upcoming, float(end), next_node, gaps, who)
            times.append(gaps[:count])
            nodes.append(who[:count])
        time = np.concatenate(times)
        order = _order_of(time, self.steps, end)
        return np.maximum.accumulate(time[order]), np.concatenate(nodes)[order]


def _order_of(time: Floats, begin: int, end: int) -> Ints:
    """Return what argsort would, many times as quickly, to 40 bits or so of end - begin.

    Times that are closer than that keep the order in which they are given.
    """
    index_bits = time.size.bit_length()
    top = 2 ** (62 - index_bits)
    ticks = ((time - begin) * (top / (end - begin))).astype(np.int64)
    keys = sorted_keys(ticks << index_bits | np.arange(time.size), top + 1, index_bits)
    return keys & ((1 << index_bits) - 1)


@bare_kernel
def _renew(
    a: Floats, upcoming: Floats, end: float, first: int, gaps: Floats, who: Ints
) -> tuple[int, int]:
    """Activate the nodes from `first` on until `end`, for as long as the gaps last.

    Each gap used is replaced by the time that it follows. Return the next node, and their count.
    """
    count = 0
    for i in range(first, a.size):
        while upcoming[i] <= end:
            if count == gaps.size:
                return i, count
            time = upcoming[i]
            # Some laws have many gaps below a float's precision, and those must still count.
            upcoming[i] = max(time + gaps[count] / a[i], time * (1 + 2.0**-51))
            gaps[count] = time
            who[count] = i
            count += 1
    return a.size, count


@bare_kernel
def _meet_old_partners(
    rows: Rows, degree: Int32s, links: Records, step: Ints, draws: Floats, contacts: Contacts
) -> None:
    """Give each contact that has no target one of the partners that its source had by then.

    Rows list partners oldest first, so `degree` need only follow the links as they were born.
    """
    source, target = contacts.source, contacts.target
    born = 0
    for contact in range(source.size):
        while born < links.size and links[born]["step"] < step[contact]:
            degree[links[born]["ends"][0]] += 1
            degree[links[born]["ends"][1]] += 1
            born += 1
        ahead = min(contact + 12, source.size - 1)
        i = source[ahead]
        prefetch(rows.partners, rows.start[i] + int(draws[ahead] * degree[i]))
        i = source[contact]
        if target[contact] == NONE and degree[i]:
            target[contact] = rows.partners[rows.start[i] + int(draws[contact] * degree[i])]
