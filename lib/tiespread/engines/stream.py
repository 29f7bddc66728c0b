"""Every contact of one future of a network, a leg at a time."""

import math
from typing import NamedTuple

import numpy as np

from ..paper.network import Network, contacts_a_step
from ..support.bursts import Bursts, draw_first_waits, draw_gaps
from ..support.checks import Bools, Floats, Int32s, Ints, Records
from ..support.compiled import bare_kernel, prefetch
from ..support.stats import room_for
from .growth import Growth, sorted_keys
from .growth_kernels import Rows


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
        self._growth = Growth(network, rng)
        self._bursts, self._rng, self._shift = bursts, rng, self._growth.shift
        self._a = self._growth.traits.activities
        self.steps = 0
        self.leg_steps = math.ceil(longest_leg(network.n, contacts_a_step(network)))
        if bursts is not None:
            self._next = np.full(network.n, np.inf)
            waits = draw_first_waits(bursts, network.n, rng)
            np.divide(waits, self._a, out=self._next, where=self._a > 0)
            self._next = np.nextafter(self._next, np.inf)

    def next_leg(self, steps: int) -> tuple[Contacts, Records]:
        """Return the next steps' contacts, and their new links, which the next call overwrites."""
        growth, shift = self._growth, self._shift
        if self._bursts is None:
            moments = growth.attempts(self._a, steps)
            time = (moments >> shift) + (self.steps + 1.0)
        else:
            time, nodes = self._renewals(self._bursts, self.steps + steps)
            moments = np.arange(time.size) << shift | nodes
        self.steps += steps
        if (m := growth.traits.m) > 1:
            time, moments = np.repeat(time, m), np.repeat(moments, m)
        degree = growth.rows.degree.copy()
        links, target = growth.link(moments, np.ones(degree.size))
        source = (moments & (1 << shift) - 1).astype(np.int32)
        contacts = Contacts(time, source, target, new=target >= 0)
        draws = self._rng.random(time.size)
        _meet_old_partners(growth.rows, degree, links, moments >> shift, draws, contacts)
        return contacts.only(target >= 0), links

    def _renewals(self, bursts: Bursts, end: int) -> tuple[Floats, Ints]:
        times, nodes, node = [], [], 0
        expected = (end - self.steps) * float(self._a.sum())
        while node < self._a.size:
            gaps = draw_gaps(bursts, room_for(expected), self._rng)
            who = np.empty(gaps.size, np.int64)
            node, count = _renew(self._a, self._next, float(end), node, gaps, who)
            times.append(gaps[:count])
            nodes.append(who[:count])
            expected = (end - self.steps) * float(self._a[node:].sum())
        time = np.concatenate(times)
        # Sorting whole numbers is many times quicker than argsort. They keep 40 bits or so of the
        # leg's length, and then a node's own order.
        bits = time.size.bit_length()
        top = 2 ** (62 - bits)
        keys = ((time - self.steps) * (top / (end - self.steps))).astype(np.int64)
        order = sorted_keys(keys << bits | np.arange(time.size), top + 1, bits) & (1 << bits) - 1
        return np.maximum.accumulate(time[order]), np.concatenate(nodes)[order]


@bare_kernel
def _renew(
    a: Floats, upcoming: Floats, end: float, first: int, gaps: Floats, who: Ints
) -> tuple[int, int]:
    """Replace each gap used by the time that it follows. Return the next node, and their count."""
    count = 0
    for i in range(first, a.size):
        while upcoming[i] <= end:
            if count == gaps.size:
                return i, count
            time = upcoming[i]
            # Some laws have many gaps below a float's precision, and those must still count.
            upcoming[i] = max(time + gaps[count] / a[i], time * (1 + 2.0**-51))
            gaps[count], who[count] = time, i
            count += 1
    return a.size, count


@bare_kernel
def _meet_old_partners(
    rows: Rows, degree: Int32s, links: Records, moment: Ints, draws: Floats, contacts: Contacts
) -> None:
    """Rows list partners oldest first, so `degree` need only follow the links as they were born."""
    source, target, born = contacts.source, contacts.target, 0
    for contact in range(source.size):
        while born < links.size and links[born]["step"] < moment[contact]:
            degree[links[born]["ends"][0]] += 1
            degree[links[born]["ends"][1]] += 1
            born += 1
        ahead = min(contact + 12, source.size - 1)
        i = source[ahead]
        prefetch(rows.partners, rows.start[i] + int(draws[ahead] * degree[i]))
        i = source[contact]
        if target[contact] < 0 and degree[i]:
            target[contact] = rows.partners[rows.start[i] + int(draws[contact] * degree[i])]
