"""The changing state of a network that grows, one leg of steps at a time."""

import math

import numpy as np

from ..checks import Ints
from ..stats import room_for
from . import kernels
from .kernels import Records, Rows, Traits

NO_GOAL = 2**62


def packed_rows(edges: Ints, degrees: Ints) -> Rows:
    """Return each node's partners, with no room to spare."""
    rows = _empty_rows(degrees, np.zeros(degrees.size, np.int32))
    kernels.append_edges(rows, edges, np.empty_like(rows.degree))
    return rows


def _empty_rows(room: Ints, degree: kernels.Int32s) -> Rows:
    start = np.zeros(room.size + 1, np.int64)
    np.cumsum(room, out=start[1:])
    return Rows(start, degree, np.empty(start[-1], np.int32))


class Growth:
    """Grows on from packed rows, which it never writes to: the first link moves them."""

    def __init__(self, traits: Traits, rows: Rows, rng: np.random.Generator) -> None:
        n = rows.degree.size
        self.traits, self.rows, self.rng = traits, rows, rng
        self.link_count = rows.partners.size // 2
        self._shift = n.bit_length()
        self._pairs = np.zeros(0, np.uint64)
        self._chance = np.empty(n)
        self._leg_attempts = min(max(6 * n, 200), 4_000_000)
        self._links = np.empty(0, kernels.LINK)

    def advance(self, most_steps: int, until_links: int = NO_GOAL) -> tuple[int, Records]:
        """Run one leg. Return its steps, and its links, which the next call overwrites."""
        # p only falls, so its value now bounds it over the leg; make_links thins the excess.
        kernels.link_chances(self.traits, self.rows.degree, self._chance)
        rate = float(self._chance.sum())
        if rate == 0:
            return most_steps, self._links[:0]
        steps = math.ceil(min(most_steps, self._leg_attempts / rate, 2 ** (62 - self._shift)))
        attempts = self._attempts(steps, rate)
        self._fit_pairs(self.link_count + attempts.size)
        if self._links.size < attempts.size:
            self._links = np.empty(attempts.size * 9 // 8, kernels.LINK)
        n = self._chance.size
        degree = self.rows.degree.copy()
        count = kernels.make_links(
            self.traits,
            self.rows,
            self._pairs,
            attempts,
            self._shift,
            self.rng.integers(n, size=attempts.size, dtype=np.int32),
            until_links - self.link_count,
            self.rng,
            degree,
            np.full(n, -1, np.int32),
            self._links,
        )
        links = self._links[:count]
        self.link_count += count
        if self.link_count >= until_links:
            steps = int(links["step"][-1]) + 1
        self._file(links, degree, until_links)
        return steps, links

    def _attempts(self, steps: int, rate: float) -> Ints:
        attempts = np.empty(room_for(steps * rate), np.int64)
        count = kernels.draw_attempts(self._chance, steps, self._shift, self.rng, attempts)
        attempts = attempts[:count]
        attempts.sort()
        return attempts

    def _fit_pairs(self, links: float) -> None:
        """Give the table of pairs 12 bits or more a link, or one for every pair if that is less."""
        n = self._chance.size
        words = int(min(12 * links, n * (n - 1) // 2)) // 64 + 1
        if self._pairs.size < words:
            self._pairs = np.zeros(1 << min(2 * words, n * n // 128).bit_length(), np.uint64)
            kernels.mark_pairs(self.rows, self._pairs)

    def _file(self, links: Records, degree: kernels.Int32s, until_links: int) -> None:
        old = self.rows
        if (degree > old.start[1:] - old.start[:-1]).any():
            # Moving the rows is slow, so a known goal gets most of its room early.
            ahead = 4 / 3 if until_links == NO_GOAL else 1.25 * until_links / self.link_count
            room = (degree * min(max(ahead, 1.25), 6) + 8).astype(np.int64)
            self.rows = _empty_rows(room, old.degree.copy())
            kernels.copy_rows(old, self.rows)
        kernels.append_edges(self.rows, links["ends"], degree)
