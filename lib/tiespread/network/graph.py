"""A network at one age, and growing it to another."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .. import checks, limits
from ..checks import Floats, Ints, Seed
from ..model import Memory, memory_by_node
from ..progress import progress_bar
from ..threads import raise_if_stopped
from .forecast import Forecast, check_links, forecast
from .growth import NO_GOAL, Growth, packed_rows
from .kernels import Rows, Traits


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Network:
    """Nodes and the ties that they have made so far. Nothing ever changes it.

    Make one with ``grow``, ``effective_network`` or ``Network.from_edges``.

    Attributes:
        activities: Each node's probability of starting a contact in a step.
        memory: How nodes choose between old and new partners.
        edges: An (E, 2) array of ties. Grown ties are in order of birth, the starter first.
        age: The steps that the network has grown for.
        static: Whether the ties are fixed, so that every contact is a repeat.
        degrees: Each node's number of distinct partners.
    """

    activities: Floats
    memory: Memory
    edges: Ints
    age: int
    static: bool
    degrees: Ints = field(init=False)

    def __post_init__(self) -> None:
        # The kernels index by these numbers unchecked.
        if self.edges.size and not 0 <= self.edges.min() <= self.edges.max() < self.n:
            checks.refuse("edges", self.edges, f"pairs of node indices from 0 to {self.n - 1}")
        degrees = np.bincount(self.edges.ravel(), minlength=self.n)
        if degrees.max() >= self.n:
            checks.refuse("edges", self.edges, "distinct pairs; Network.from_edges makes them so")
        object.__setattr__(self, "degrees", checks.frozen(degrees))
        checks.frozen(self.edges)

    @classmethod
    def from_edges(
        cls,
        edges: ArrayLike,
        activities: ArrayLike,
        memory: Memory,
        *,
        age: int = 0,
        static: bool = False,
    ) -> "Network":
        """Make a network from your own ties, which go on growing unless ``static`` is true.

        Args:
            edges: Pairs of node indices. A pair given twice, in either order, is one tie.
            activities: One activity a node; their number is the number of nodes.
            memory: The rule for later contacts.
            age: A label only: growth depends on the ties, not on how long they took.
            static: Keep the ties fixed.
        """
        a = checks.activities(activities)
        memory_by_node(memory, a.size)
        return cls(
            activities=a,
            memory=memory,
            edges=_distinct_ties(edges, a.size),
            age=checks.integer("age", age, 0, limits.MAX_AGE),
            static=bool(static),
        )

    @property
    def n(self) -> int:
        """The number of nodes."""
        return self.activities.size

    @property
    def mean_degree(self) -> float:
        """The mean number of distinct partners."""
        return 2 * len(self.edges) / self.n

    @property
    def p_new(self) -> Floats:
        """Each node's chance that its next contact is new: 0 if static or linked to all."""
        can_grow = (self.degrees < self.n - 1) & (not self.static)
        return self.memory.p_new(self.degrees) * can_grow

    def adjacency(self) -> "sparse.csr_array[np.float64]":
        """Return the symmetric adjacency matrix."""
        start, _, partners = self._rows
        entries = (np.ones(partners.size), partners.copy(), start.copy())
        return sparse.csr_array(entries, shape=(self.n, self.n))

    def grown(
        self,
        *,
        mean_degree: float | None = None,
        steps: int | None = None,
        seed: Seed = None,
        progress: bool | None = None,
    ) -> "Network":
        """Return this network after ``steps`` further steps, or once it has ``mean_degree``."""
        if self.static:
            raise ValueError("a static network does not grow; got static=True")
        most_steps, until_links = self._goal(mean_degree, steps)
        growth = Growth(self._traits, self._rows, checks.generator(seed))
        pieces: list[Any] = [self.edges]
        done = 0
        total = most_steps if mean_degree is None else until_links - len(self.edges)
        with progress_bar(total, "growing", progress) as bar:
            while done < most_steps and growth.link_count < until_links:
                raise_if_stopped()
                taken, links = growth.advance(most_steps - done, until_links)
                pieces.append(links["ends"].copy())
                done += taken
                bar.update(taken if mean_degree is None else links.size)
        if mean_degree is not None and growth.link_count < until_links:
            checks.refuse("mean_degree", mean_degree, f"reached within {limits.MAX_AGE:.0e} steps")
        del growth
        return replace(self, edges=np.concatenate(pieces, dtype=np.int64), age=self.age + done)

    def _goal(self, mean_degree: float | None, steps: int | None) -> tuple[int, int]:
        """Return the steps and the number of links at which growth stops."""
        if (mean_degree is None) == (steps is None):
            raise ValueError(f"give exactly one of the two; got {mean_degree=} and {steps=}")
        if mean_degree is None:
            steps = checks.integer("steps", steps, 0, limits.MAX_AGE)
            check_links("steps", steps, self._forecast.links_after(steps))
            return steps, NO_GOAL
        silent = self.activities == 0
        unreachable = math.comb(int(silent.sum()), 2)
        if unreachable:
            unreachable -= int(silent[self.edges].all(axis=1).sum())
        highest = 2 * (math.comb(self.n, 2) - unreachable) / self.n
        mean_degree = checks.number("mean_degree", mean_degree, self.mean_degree, highest)
        links = math.ceil(mean_degree * self.n / 2 * (1 - 1e-15))
        check_links("mean_degree", mean_degree, links)
        # The forecast is rough, and roughest near a complete graph; the loop has the last word.
        needed = self._forecast.steps_until(max(links * 0.9, len(self.edges)))
        if needed > limits.MAX_AGE:
            estimate = (
                f"about {needed:.1g}" if needed < math.inf else f"over {1000 * limits.MAX_AGE:.0e}"
            )
            raise ValueError(
                f"mean_degree={mean_degree:g} needs {estimate} steps with {self.memory}; "
                f"the limit is {limits.MAX_AGE:.0e} steps"
            )
        return limits.MAX_AGE, links

    @cached_property
    def _rows(self) -> Rows:
        return packed_rows(self.edges, self.degrees)

    @cached_property
    def _traits(self) -> Traits:
        table = np.zeros(self.n if self.static or self.memory.uniform else 0)
        if self.memory.uniform and not self.static:
            table[:-1] = self.memory.p_new(np.arange(self.n - 1))
        return Traits(self.activities.copy(), *memory_by_node(self.memory, self.n), table)

    @cached_property
    def _forecast(self) -> Forecast:
        if self.static:
            return Forecast(steps=np.zeros(1), links=np.full(1, float(len(self.edges))))
        return forecast(self._traits, self.degrees)

    def __repr__(self) -> str:
        state = "static" if self.static else f"growing, age {self.age:,}"
        return (
            f"Network({self.n:,} nodes, {len(self.edges):,} ties, "
            f"mean degree {self.mean_degree:.4g}, {state}, {self.memory})"
        )


def grow(
    activities: ArrayLike,
    memory: Memory,
    *,
    mean_degree: float | None = None,
    steps: int | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> Network:
    """Grow a network from no ties at all.

    Args:
        activities: One activity a node, each in [0, 1].
        memory: How nodes choose between old and new partners.
        mean_degree: Stop after the first step at which the mean degree reaches this.
        steps: Or stop after this many steps, which may be 0.
        seed: The same seed gives the same network.
        progress: Show a bar; by default only in a terminal or a notebook, after a second.

    Raises:
        ValueError: For bad input, and for more than 2·10⁸ links or 10¹⁵ steps.
    """
    empty = Network.from_edges([], activities, memory)
    return empty.grown(mean_degree=mean_degree, steps=steps, seed=seed, progress=progress)


def _distinct_ties(edges: Any, n: int) -> Ints:
    allowed = f"pairs of node indices from 0 to {n - 1}"
    try:
        # Sets, generators and NetworkX's edge views are iterable but not arrays.
        given = np.asarray(edges if hasattr(edges, "shape") else list(edges))
    except (TypeError, ValueError):
        checks.refuse("edges", edges, allowed)
    if given.size == 0:
        return np.empty((0, 2), np.int64)
    if given.ndim != 2 or given.shape[1] != 2 or given.dtype.kind not in "iuf":
        checks.refuse("edges", edges, allowed)
    check_links("len(edges)", len(given), len(given))
    valid = ((given >= 0) & (given < n) & (given == np.floor(given))).all(axis=1)
    bad = np.flatnonzero(~valid | (given[:, 0] == given[:, 1]))
    if bad.size:
        pair = tuple(given[bad[0]].tolist())
        checks.refuse(f"edges[{bad[0]}]", pair, f"two different node indices from 0 to {n - 1}")
    ties = given.astype(np.int64)
    _, first = np.unique(ties.max(axis=1) * n + ties.min(axis=1), return_index=True)
    return ties[np.sort(first)]
