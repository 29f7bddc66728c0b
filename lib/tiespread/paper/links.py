"""How degrees and ties grow with the network's age t, while c ≪ k ≪ N.

A node of activity a has the degree

    k(a, t) = C(a) t^(1/(1+beta))                        Eq. 2, equation (1.4)

whose prefactor obeys, at c = 1,

    C(a)/(1 + beta) = a/C(a)^beta + <a/C(a)^beta>.       Eq. 3

Call the first term on the right g(a). For any c, that makes the pair of equations (1.5),

    g(a) = a (c/C(a))^beta                               Eq. 12
    C(a) = (1 + beta) [g(a) + <g>].                      Eq. 16

Two strangers meet when either starts a new tie and picks the other. So the chance P_ij that they
have met grows as

    dP_ij/dt = (1 - P_ij) [a_i p(k_i)/(N - k_i - 1) + a_j p(k_j)/(N - k_j - 1)].

That is Eq. 10, equation (2.6). With Eq. 2 for their degrees, it becomes

    dP_ij/dt = (1 - P_ij) [g(a_i) + g(a_j)] / (N t^(beta/(1+beta))).       Eq. 11

With tau = t^(1/(1+beta))/N, the solution is

    P_ij = 1 - exp(-(1 + beta) tau [g(a_i) + g(a_j)])    Eq. 13, equation (2.7)
         ≈ (1 + beta) tau [g(a_i) + g(a_j)].             Eq. 14, equation (2.8)
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..support import checks
from ..support.aliases import Floats
from ..support.link_equation import LinkEquation
from ..support.shapes import any_shape, check_broadcast
from .model import Memory, PowerLaw
from .population import Activities, Population, population


class Links:
    """The functions g(a) and C(a) of a population. Each needs the other, so they are solved for."""

    def __init__(self, nodes: Population, memory: Memory) -> None:
        if not checks.instance("memory", memory, Memory).uniform:
            checks.refuse("memory", memory, "one beta and one c for all nodes in the ABMF theory")
        self.beta = float(memory.beta)
        self.solution = LinkEquation(nodes.a, nodes.share, self.beta, float(memory.c))
        self.mean_g = self.solution.mean_g

    def g(self, a: Floats) -> Floats:
        """Return the g(a) that solves Eq. 12. The solver gives it in units of <g>."""
        return self.mean_g * self.solution.relative_g(a)

    def C(self, a: Floats) -> Floats:
        """Return C(a), by Eq. 16."""
        return (1 + self.beta) * (self.g(a) + self.mean_g)


def link_weight(activities: Activities, memory: Memory, *, at: ArrayLike | None = None) -> Floats:
    """Return g(a) = a (c/C(a))^beta, of equation (1.5), the paper's Eq. 12.

    A node's rate of starting links is proportional to it.

    Args:
        activities: A `PowerLaw`, or one activity a node.
        memory: One beta and one c for all nodes. At beta = 0, g(a) = a.
        at: The activities to evaluate at, of any shape. By default, each node's own.

    Returns:
        One weight for each activity.

    Examples:
        >>> ts.link_weight([0.04, 0.04], ts.Memory(beta=1))  # g = a/(4 g)
        array([0.1, 0.1])
    """
    nodes = population(activities)
    a = _where_to_evaluate(activities, nodes, at)
    return Links(nodes, memory).g(a)


def degree_prefactor(
    activities: Activities, memory: Memory, *, at: ArrayLike | None = None
) -> Floats:
    """Return C(a) = (1 + beta)(g(a) + <g>), of equation (1.5), the paper's Eqs. 3 and 16.

    It grows with c as c^(beta/(1+beta)). The arguments are those of `link_weight`.

    Returns:
        One prefactor for each activity.

    Examples:
        >>> ts.degree_prefactor([0.04, 0.04], ts.Memory(beta=1))
        array([0.4, 0.4])
    """
    nodes = population(activities)
    a = _where_to_evaluate(activities, nodes, at)
    return Links(nodes, memory).C(a)


def expected_degree(
    activities: Activities, memory: Memory, *, age: ArrayLike, at: ArrayLike | None = None
) -> Floats:
    """Return the mean degree C(a) t^(1/(1+beta)), equation (1.4), the paper's Eq. 2.

    It holds for c ≪ k ≪ N.

    Args:
        activities: A `PowerLaw`, or one activity a node.
        memory: One beta and one c for all nodes.
        age: The network's age t in steps. An array broadcasts against the activities.
        at: The activities to evaluate at. By default, each node's own.

    Returns:
        One mean degree for each activity and age.

    Examples:
        >>> ts.expected_degree([0.04, 0.04], ts.Memory(beta=1), age=[100, 10_000], at=0.04)
        array([ 4., 40.])
    """
    t = any_shape("age", age, 0)
    C = degree_prefactor(activities, memory, at=at)
    check_broadcast("age", t, C)
    return C * t ** (1 / (1 + memory.beta))


def link_probability(
    activities: Activities,
    memory: Memory,
    a_i: ArrayLike,
    a_j: ArrayLike,
    *,
    age: float,
    n: int | None = None,
) -> Floats:
    """Return P_ij = 1 - exp(-(1 + beta) t^(1/(1+beta)) (g(a_i) + g(a_j))/N).

    This is equation (2.7), the paper's Eq. 13, which holds for c ≪ k ≪ N.

    Args:
        activities: A `PowerLaw`, or one activity a node.
        memory: One beta and one c for all nodes.
        a_i: The activity of one node, or an array of them.
        a_j: The activity of the other. It broadcasts against `a_i`.
        age: The network's age t in steps.
        n: The number of nodes N. A PowerLaw needs it; an array of activities already has it.

    Returns:
        The probability that the two nodes have met by age t, for each pair of activities.

    Examples:
        >>> chance = ts.link_probability([0.04] * 1000, ts.Memory(beta=1), 0.04, 0.04, age=10_000)
        >>> print(chance.round(4))  # 1 - exp(-40/1000)
        0.0392
    """
    nodes = population(activities)
    n = _number_of_nodes(activities, nodes, n)
    t = checks.number("age", age, 0)
    a_i = any_shape("a_i", a_i, 0, 1)
    a_j = any_shape("a_j", a_j, 0, 1)
    check_broadcast("a_j", a_j, a_i)

    links = Links(nodes, memory)
    tau = t ** (1 / (1 + links.beta)) / n
    exponent = (1 + links.beta) * tau * (links.g(a_i) + links.g(a_j))
    return np.asarray(-np.expm1(-exponent))  # 1 - exp(-exponent), also where that is tiny


def _where_to_evaluate(activities: Activities, nodes: Population, at: ArrayLike | None) -> Floats:
    if at is not None:
        return any_shape("at", at, 0, 1)
    if isinstance(activities, PowerLaw):
        checks.refuse("at", at, "the activities to evaluate at, since a PowerLaw has no nodes")
    return nodes.a


def _number_of_nodes(activities: Activities, nodes: Population, n: int | None) -> int:
    if isinstance(activities, PowerLaw):
        return checks.integer("n", n, 2)
    if n is not None and n != nodes.a.size:
        checks.refuse("n", n, f"left out, or len(activities), which is {nodes.a.size}")
    return nodes.a.size
