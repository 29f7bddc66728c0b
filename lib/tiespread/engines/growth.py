"""Grow a network, one leg of steps at a time. `growth_kernels` explains the method."""

import math

import numpy as np

from ..paper.network import Network
from ..support.aliases import Floats, Int32s, Ints, Records
from ..support.stats import room_for
from .growth_kernels import LINK, NONE, Attempts, NewLinks, draw_attempts, make_links, node_of
from .pairs import pairs_for
from .rows import append_edges, rows_of, with_room
from .sorting import sorted_keys
from .traits import new_chances, traits_of

NO_GOAL = 2**62
_FEW_LINKS = 2**25  # Up to here, spare room in the rows costs at most 270 MB.


class Growth:
    """Grows on from a network's own rows, which it never writes to: the first link moves them."""

    def __init__(self, network: Network, rng: np.random.Generator) -> None:
        n = network.n
        self.traits = traits_of(network)
        self.rows = rows_of(network)
        self.link_count = len(network.edges)
        self.shift = n.bit_length()  # The bits of a node in an attempt's key.
        self._rng = rng
        self._attempts_a_leg = min(max(6 * n, 200), 4_000_000)
        self._pairs = np.zeros(0, np.uint64)
        self._p = np.empty(n)
        self._links = np.empty(0, LINK)

    def advance(self, most_steps: int, until_links: int = NO_GOAL) -> tuple[int, Records]:
        """Run one leg. Return its steps, and its links, which the next call overwrites."""
        new_chances(self.traits, self.rows.degree, self._p)
        chance = self.traits.activities * self._p
        attempts_a_step = self.traits.m * float(chance.sum())
        if attempts_a_step == 0:
            return most_steps, self._links[:0]
        most_in_a_key = 2 ** (62 - self.shift)
        steps = math.ceil(min(most_steps, self._attempts_a_leg / attempts_a_step, most_in_a_key))
        keys = self.attempts(chance, steps) if self.traits.m == 1 else self._several_attempts(steps)
        links, _ = self.link(keys, self._p, until_links)
        if self.link_count >= until_links:
            steps = int(links["step"][-1]) + 1
        return steps, links

    def attempts(self, chance: Floats, steps: int) -> Ints:
        """Return a key for each step in which chance[node] succeeds, in order of time."""
        keys = np.empty(room_for(steps * float(chance.sum())), np.int64)
        count = draw_attempts(chance, steps, self.shift, self._rng, keys)
        return sorted_keys(keys[:count], steps, self.shift)

    def _several_attempts(self, steps: int) -> Ints:
        """With m > 1, draw the activations in which any contact is new, and then how many are."""
        m = self.traits.m
        with np.errstate(divide="ignore"):
            log_old = np.log1p(-self._p)
        any_new = -np.expm1(m * log_old)
        keys = self.attempts(self.traits.activities * any_new, steps)
        i = node_of(keys, self.shift)
        # The contacts before the first new one are geometric, and each later one is new with p.
        earlier = np.log1p(-self._rng.random(i.size) * any_new[i]) / log_old[i]
        later = np.maximum(m - 1 - earlier.astype(np.int64), 0)
        return np.repeat(keys, 1 + self._rng.binomial(later, self._p[i]))

    def link(self, keys: Ints, bound: Floats, until_links: int = NO_GOAL) -> tuple[Records, Int32s]:
        """Return the links that sorted attempts make, and each attempt's new partner or NONE."""
        n = self._p.size
        self._pairs = pairs_for(self.link_count + keys.size, self._pairs, self.rows)
        if self._links.size < keys.size:
            self._links = np.empty(keys.size * 9 // 8, LINK)
        picks = self._rng.integers(n, size=keys.size, dtype=np.int32)
        attempts = Attempts(keys, self.shift, bound, picks)
        new = NewLinks(self._links, np.full(n, NONE, np.int32), self.rows.degree.copy())
        wanted = until_links - self.link_count
        count = make_links(self.traits, self.rows, self._pairs, attempts, new, wanted, self._rng)
        links = self._links[:count]
        self.link_count += count
        if count and self.link_count < until_links:  # At the goal, nobody reads the rows again.
            self._make_room(new.degree, until_links)
            append_edges(self.rows, links["ends"], new.degree)
        return links, picks

    def _make_room(self, degree: Int32s, until_links: int) -> None:
        if (degree <= np.diff(self.rows.start)).all():
            return
        if until_links == NO_GOAL:
            factor = 2 if self.link_count < _FEW_LINKS else 4 / 3
        else:  # Moving the rows is slow, so a known goal gets most of its room early.
            factor = min(1.25 * until_links / self.link_count, 6)
        # Strangers choose everyone equally often, so nodes of few ties gain more in proportion.
        mean_degree = 2 * self.link_count / degree.size
        spare = 8 + np.maximum(degree, mean_degree) * (factor - 1)
        self.rows = with_room(self.rows, (degree + spare).astype(np.int64))
