"""A network at one age: the paper's time-integrated network, with its A_ij and its degrees k_i."""

from __future__ import annotations

import os
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..support import checks, limits
from ..support.aliases import Floats, Ints, Seed
from ..support.frozen import ReadOnlyArrays, frozen
from ..support.network_file import write_network_file
from ..support.ties import distinct_ties
from .model import Memory, memory_by_node


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Network(ReadOnlyArrays):
    """Nodes and the ties that they have made so far. Nothing ever changes it.

    Make one with ``grow``, ``effective_network`` or ``Network.from_edges``.

    Attributes:
        activities: Each node's probability of being active in a step.
        memory: How nodes choose between old and new partners.
        edges: An (E, 2) array of ties. Grown ties are in order of birth, the starter first.
        age: The steps that the network has grown for.
        static: Whether the ties are fixed, so that every contact is a repeat.
        m: The contacts that a node makes each time it is active.
        degrees: Each node's number of distinct partners.
    """

    activities: Floats
    memory: Memory
    edges: Ints
    age: int
    static: bool
    m: int = 1
    degrees: Ints = field(init=False)

    def __post_init__(self) -> None:
        # The kernels trust these numbers, and `dataclasses.replace` and copies also come here.
        a = checks.activities(self.activities)
        memory_by_node(self.memory, a.size)
        age = checks.integer("age", self.age, 0, limits.MAX_AGE)
        m = checks.contacts_an_activation(self.m)
        vars(self).update(activities=a, age=age, static=bool(self.static), m=m)
        _set_ties(self, distinct_ties(self.edges, a.size))

    @classmethod
    def from_edges(
        cls,
        edges: ArrayLike,
        activities: ArrayLike,
        memory: Memory,
        *,
        age: int = 0,
        static: bool = False,
        m: int = 1,
    ) -> Network:
        """Make a network from your own ties, which go on growing unless ``static`` is true.

        Args:
            edges: Pairs of node indices. A pair given twice, in either order, is one tie.
            activities: One activity a node; their number is the number of nodes.
            memory: The rule for later contacts.
            age: A label only: growth depends on the ties, not on how long they took.
            static: Keep the ties fixed.
            m: The contacts an activation.

        Returns:
            A network whose ``edges`` are the distinct ties, in the order given.

        Example:
            >>> net = ts.Network.from_edges([(0, 1), (1, 2), (1, 0)], [0.1] * 4, ts.Memory(beta=1))
            >>> net.degrees
            array([1, 2, 1, 0])
        """
        return cls(
            # The constructor turns both into arrays.
            activities=activities,  # type: ignore[arg-type]
            edges=edges,  # type: ignore[arg-type]
            memory=memory,
            age=age,
            static=static,
            m=m,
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

    def adjacency(self) -> sparse.csr_array[np.float64]:
        """Return the symmetric adjacency matrix A of equation (2.4), the paper's Eq. 8.

        It is a sparse array.

        Example:
            >>> net = ts.Network.from_edges([(0, 1)], [0.1] * 3, ts.Memory(beta=1))
            >>> net.adjacency().toarray()
            array([[0., 1., 0.],
                   [1., 0., 0.],
                   [0., 0., 0.]])
        """
        return on_ties(np.ones(len(self.edges)), self)

    def grown(
        self,
        *,
        mean_degree: float | None = None,
        steps: int | None = None,
        seed: Seed = None,
        progress: bool | None = None,
    ) -> Network:
        """Return this network after ``steps`` further steps, or once it has ``mean_degree``.

        The rule, the arguments and the limits are those of ``grow``.

        Example:
            >>> young = ts.grow([0.1] * 100, ts.Memory(beta=1), steps=50, seed=1)
            >>> young.grown(steps=200, seed=2).age, young.age
            (250, 50)
        """
        from ..engines.goal import grown  # The tuned twin of `literal_contacts`.

        return grown(self, mean_degree, steps, seed, progress)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole network to a file that ``load_network`` opens, in any later release.

        It is a NumPy ``.npz`` archive of the plain arrays ``activities``, ``beta``, ``c``,
        ``edges``, ``age``, ``static`` and ``m``, with a format version.
        """
        write_network_file(
            path,
            activities=self.activities,
            beta=self.memory.beta,
            c=self.memory.c,
            edges=self.edges.astype(np.int32),
            age=self.age,
            static=self.static,
            m=self.m,
        )

    def __repr__(self) -> str:
        state = "static" if self.static else f"growing, age {self.age:,}"
        m = f", m={self.m}" if self.m > 1 else ""
        return (
            f"Network({self.n:,} nodes, {len(self.edges):,} ties, "
            f"mean degree {self.mean_degree:.4g}, {state}, {self.memory}{m})"
        )


def grow(
    activities: ArrayLike,
    memory: Memory,
    *,
    mean_degree: float | None = None,
    steps: int | None = None,
    m: int = 1,
    seed: Seed = None,
    progress: bool | None = None,
) -> Network:
    """Grow a network from no ties at all.

    In each step node i starts a tie with probability a_i p(k_i), where p is equation (1.2). Its
    degree then grows as in equation (1.4). These are the paper's Eqs. 1 and 2.

    Args:
        activities: One activity a node, each in [0, 1].
        memory: How nodes choose between old and new partners.
        mean_degree: Stop after the first step at which the mean degree reaches this.
        steps: Or stop after this many steps, which may be 0.
        m: The contacts an activation, up to 1,000. Each is new with the p(k) of the step's start,
            and no stranger is chosen twice.
        seed: The same seed gives the same network.
        progress: Show a bar; by default only in a terminal or a notebook, after a second.

    Returns:
        The network at that age.

    Raises:
        ValueError: For bad input, and for more than 2·10⁸ links or 10¹⁵ steps.

    Example:
        >>> net = ts.grow([0.1] * 1000, ts.Memory(beta=0), steps=100, seed=1)
        >>> round(net.mean_degree)  # Without memory, 2at.
        20
    """
    empty = Network.from_edges([], activities, memory, m=m)
    return empty.grown(mean_degree=mean_degree, steps=steps, seed=seed, progress=progress)


def on_ties(values: Floats, net: Network) -> sparse.csr_array[np.float64]:
    """Return the symmetric matrix that has one value for each row of `net.edges`."""
    i, j = net.edges.T
    rows = np.concatenate([i, j], dtype=np.int32)
    columns = np.concatenate([j, i], dtype=np.int32)
    return sparse.csr_array((np.tile(values, 2), (rows, columns)), shape=(net.n, net.n))


def contacts_a_step(network: Network) -> float:
    """Return the mean number of contacts that all nodes together start in a step."""
    return network.m * float(network.activities.sum())


def with_ties(network: Network, edges: Ints, age: int) -> Network:
    """Return the same nodes with ties that the library drew itself, which need no check."""
    new = object.__new__(type(network))
    vars(new).update(vars(network), age=age)
    _set_ties(new, edges)
    return new


def _set_ties(network: Network, edges: Ints) -> None:
    degrees = np.bincount(edges.ravel(), minlength=network.n)
    vars(network).update(edges=frozen(edges), degrees=frozen(degrees))
