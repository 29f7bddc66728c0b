"""Grow a network, one leg of steps at a time, once a forecast shows that the work is in reach."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..paper.model import memory_by_node
from ..paper.network import Network, with_ties
from ..support import checks, limits
from ..support.budgets import check_links
from ..support.checks import Floats, Int32s, Ints, Records, Seed
from ..support.compiled import bare_kernel
from ..support.progress import progress_bar
from ..support.stats import room_for
from ..support.threads import raise_if_stopped
from . import growth_kernels as kernels
from .growth_kernels import Rows, Traits, compiled_p_new

NO_GOAL = 2**62
_FEW_LINKS = 2**25  # Up to here, spare room in the rows costs at most 270 MB.

_GROUPS = 64


@checks.once_an_object
def rows_of(network: Network) -> Rows:
    """Return each node's partners, with no room to spare."""
    rows = _empty_rows(network.degrees, np.zeros(network.n, np.int32))
    kernels.append_edges(rows, network.edges, np.empty_like(rows.degree))
    return rows


@checks.once_an_object
def traits_of(network: Network) -> Traits:
    n, memory = network.n, network.memory
    table = np.zeros(n if network.static or memory.uniform else 0)
    if memory.uniform and not network.static:
        table[:-1] = memory.p_new(np.arange(n - 1))
    return Traits(network.activities.copy(), *memory_by_node(memory, n), table, network.m)


def _empty_rows(room: Ints, degree: Int32s) -> Rows:
    start = np.zeros(room.size + 1, np.int64)
    np.cumsum(room, out=start[1:])
    return Rows(start, degree, np.empty(start[-1], np.int32))


def sorted_keys(keys: Ints, top: int, shift: int) -> Ints:
    """Sort keys value << shift | index, whose values spread evenly below `top`, and indices rise.

    On some processors NumPy takes ten times as long.
    """
    dropped = (top // (keys.size + 1)).bit_length()
    ordered = np.empty_like(keys)
    kernels.bucket_sort(keys, shift + dropped, np.zeros((top >> dropped) + 2, np.int32), ordered)
    return ordered


class Growth:
    """Grows on from packed rows, which it never writes to: the first link moves them."""

    def __init__(self, network: Network, rng: np.random.Generator) -> None:
        n = network.n
        self.traits, self.rows, self.rng = traits_of(network), rows_of(network), rng
        self.link_count = len(network.edges)
        self.shift = n.bit_length()
        self._pairs = np.zeros(0, np.uint64)
        self._p = np.empty(n)
        self._leg_attempts = min(max(6 * n, 200), 4_000_000)
        self._links = np.empty(0, kernels.LINK)

    def advance(self, most_steps: int, until_links: int = NO_GOAL) -> tuple[int, Records]:
        """Run one leg. Return its steps, and its links, which the next call overwrites."""
        # p only falls, so its value now bounds it over the leg; make_links thins the excess.
        kernels.new_chances(self.traits, self.rows.degree, self._p)
        m, chance = self.traits.m, self.traits.activities * self._p
        rate = m * float(chance.sum())
        if rate == 0:
            return most_steps, self._links[:0]
        steps = math.ceil(min(most_steps, self._leg_attempts / rate, 2 ** (62 - self.shift)))
        attempts = self.attempts(chance, steps) if m == 1 else self._several_attempts(steps)
        links, _ = self.link(attempts, self._p, until_links)
        if self.link_count >= until_links:
            steps = int(links["step"][-1]) + 1
        return steps, links

    def attempts(self, chance: Floats, steps: int) -> Ints:
        """Return step << shift | node for each success of chance[node], sorted."""
        attempts = np.empty(room_for(steps * float(chance.sum())), np.int64)
        count = kernels.draw_attempts(chance, steps, self.shift, self.rng, attempts)
        return sorted_keys(attempts[:count], steps, self.shift)

    def _several_attempts(self, steps: int) -> Ints:
        """Draw the activations with a new contact, which is their first such, then the others."""
        with np.errstate(divide="ignore"):
            m, log_old = self.traits.m, np.log1p(-self._p)
        any_new = -np.expm1(m * log_old)
        moments = self.attempts(self.traits.activities * any_new, steps)
        i = moments & (1 << self.shift) - 1
        first = np.log1p(-self.rng.random(i.size) * any_new[i]) / log_old[i]
        later = np.maximum(m - 1 - first.astype(np.int64), 0)
        return np.repeat(moments, 1 + self.rng.binomial(later, self._p[i]))

    def link(
        self, attempts: Ints, bound: Floats, until_links: int = NO_GOAL
    ) -> tuple[Records, Int32s]:
        """Return the links that sorted attempts make, and each attempt's new partner or -1."""
        self._fit_pairs(self.link_count + attempts.size)
        if self._links.size < attempts.size:
            self._links = np.empty(attempts.size * 9 // 8, kernels.LINK)
        n, degree = self._p.size, self.rows.degree.copy()
        picks = self.rng.integers(n, size=attempts.size, dtype=np.int32)
        count = kernels.make_links(
            self.traits,
            self.rows,
            self._pairs,
            attempts,
            self.shift,
            bound,
            picks,
            until_links - self.link_count,
            self.rng,
            degree,
            np.full(n, -1, np.int32),
            self._links,
        )
        links = self._links[:count]
        self.link_count += count
        if count and self.link_count < until_links:  # At the goal, nobody reads the rows again.
            self._file(links, degree, until_links)
        return links, picks

    def _fit_pairs(self, links: float) -> None:
        """Give the table of pairs 12 bits or more a link, or one for every pair if that is less."""
        n = self._p.size
        words = int(min(12 * links, n * (n - 1) // 2)) // 64 + 1
        if self._pairs.size < words:
            self._pairs = np.zeros(1 << min(2 * words, n * n // 128).bit_length(), np.uint64)
            kernels.mark_pairs(self.rows, self._pairs)

    def _file(self, links: Records, degree: Int32s, until_links: int) -> None:
        old = self.rows
        if (degree > old.start[1:] - old.start[:-1]).any():
            # Moving the rows is slow, so a known goal gets most of its room early.
            ahead = 2 if self.link_count < _FEW_LINKS else 4 / 3
            ahead = ahead if until_links == NO_GOAL else 1.25 * until_links / self.link_count
            # Strangers choose everyone equally often, so nodes of few ties gain more in proportion.
            share = np.maximum(degree, 2 * self.link_count / degree.size)
            room = (degree + 8 + share * (min(max(ahead, 1.25), 6) - 1)).astype(np.int64)
            self.rows = _empty_rows(room, old.degree.copy())
            kernels.copy_rows(old, self.rows)
        kernels.append_edges(self.rows, links["ends"], degree)


def growth_goal(network: Network, mean_degree: float | None, steps: int | None) -> tuple[int, int]:
    """Return the steps and the number of links at which growth stops."""
    if network.static:
        raise ValueError("a static network does not grow; got static=True")
    if (mean_degree is None) == (steps is None):
        raise ValueError(f"give exactly one of the two; got {mean_degree=} and {steps=}")
    steps_left = limits.MAX_AGE - network.age
    if mean_degree is None:
        steps = checks.integer("steps", steps, 0, steps_left)
        check_links(f"steps={steps}", forecast_of(network).links_after(steps))
        return steps, NO_GOAL
    silent = network.activities == 0
    unreachable = math.comb(int(silent.sum()), 2)
    if unreachable:
        unreachable -= int(silent[network.edges].all(axis=1).sum())
    highest = 2 * (math.comb(network.n, 2) - unreachable) / network.n
    mean_degree = checks.number("mean_degree", mean_degree, network.mean_degree, highest)
    links = math.ceil(mean_degree * network.n / 2 * (1 - 1e-15))
    check_links(f"mean_degree={mean_degree}", links)
    # The forecast is rough, and roughest near a complete graph; the loop has the last word.
    needed = forecast_of(network).steps_until(max(links * 0.9, len(network.edges)))
    if needed > steps_left:
        many = f"about {needed:.1g}" if needed < math.inf else f"over {1000 * limits.MAX_AGE:.0e}"
        raise ValueError(
            f"mean_degree={mean_degree:g} needs {many} steps with {network.memory}; "
            f"the limit is {limits.MAX_AGE:.0e} steps in all"
        )
    return steps_left, links


def grown(
    network: Network,
    mean_degree: float | None,
    steps: int | None,
    seed: Seed,
    progress: bool | None,
) -> Network:
    most_steps, until_links = growth_goal(network, mean_degree, steps)
    growth = Growth(network, checks.generator(seed))
    pieces: list[Any] = [network.edges]
    done = 0
    total = most_steps if mean_degree is None else until_links - len(network.edges)
    with progress_bar(total, "growing", progress) as bar:
        while done < most_steps and growth.link_count < until_links:
            raise_if_stopped()
            taken, links = growth.advance(most_steps - done, until_links)
            if mean_degree is None:  # The forecast may have been too low.
                check_links(f"steps={steps}", growth.link_count)
            pieces.append(links["ends"].copy())
            done += taken
            bar.update(taken if mean_degree is None else links.size)
    if mean_degree is not None and growth.link_count < until_links:
        checks.refuse("mean_degree", mean_degree, f"reached within {limits.MAX_AGE:.0e} steps")
    del growth
    return with_ties(network, np.concatenate(pieces, dtype=np.int64), network.age + done)


class Forecast(NamedTuple):
    """Expected links against further steps, good to some tens of percent."""

    steps: Floats
    links: Floats

    def links_after(self, steps: float) -> float:
        return float(np.interp(steps, self.steps, self.links))

    def steps_until(self, links: float) -> float:
        return float(np.interp(links, self.links, self.steps, right=np.inf))


@checks.once_an_object
def forecast_of(network: Network) -> Forecast:
    """Follow the mean degrees of a few groups of similar nodes."""
    if network.static:
        return Forecast(np.zeros(1), np.full(1, float(len(network.edges))))
    nodes = (network.activities, *memory_by_node(network.memory, network.n), network.degrees)
    order = np.lexsort(nodes[:2])
    bounds = np.linspace(0, order.size, min(_GROUPS, order.size) + 1).astype(np.int64)
    sizes = np.diff(bounds).astype(np.float64)
    a, beta, c, k = (np.add.reduceat(x[order], bounds[:-1]) / sizes for x in nodes)
    steps = np.concatenate([[0.0], np.geomspace(1, 1000.0 * limits.MAX_AGE, 160)])
    links = np.full(steps.size, float(len(network.edges)))
    _mean_field_links(network.m * a, beta, c, k, sizes, steps, links)
    return Forecast(steps, links)


@bare_kernel
def _mean_field_links(
    a: Floats, beta: Floats, c: Floats, k: Floats, sizes: Floats, steps: Floats, links: Floats
) -> None:
    n = sizes.sum()
    for index in range(1, steps.size):
        started = 0.0
        for group in range(k.size):
            # dk/dt = a p(k) integrates exactly; the received links are shared out afterwards.
            power, scale = 1 + beta[group], c[group] + k[group]
            push = a[group] * compiled_p_new(k[group], beta[group], c[group])
            push *= steps[index] - steps[index - 1]
            own = scale * math.expm1(math.log1p(power * push / scale) / power)
            own = max(0.0, min(own, n - 1 - k[group]))
            k[group] += own
            started += sizes[group] * own
        for group in range(k.size):
            k[group] += started / n
        links[index] = min(links[index - 1] + started, n * (n - 1) / 2)
