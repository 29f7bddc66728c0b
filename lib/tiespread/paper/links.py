"""How degrees and links grow with age: g(a), C(a), the mean degree and P_ij."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from ..support import checks
from ..support.checks import Floats
from .model import Memory, PowerLaw
from .population import Activities, Population, any_shape, population

_LOG_2 = math.log(2)
_NEWTON_STEPS = 50


class LinkWeights:
    """The solution of g = a (c/C)^beta with C = (1 + beta)(g + <g>).

    With x = g/<g> and w = 1/(1 + beta), the two equations become
    w log(x) + (1 - w) log((1 + x)/2) = w log(a) + level, and <x> = 1 fixes the level.
    No term of that form overflows, whatever beta is.
    """

    def __init__(self, nodes: Population, memory: Memory) -> None:
        if not checks.instance("memory", memory, Memory).uniform:
            checks.refuse("memory", memory, "one beta and one c for all nodes in the ABMF theory")
        self.beta, c = float(memory.beta), float(memory.c)
        w = 1 / (1 + self.beta)
        active = nodes.a > 0
        a, share = nodes.a[active], nodes.share[active]

        # x is concave in a, so <x> = 1 lies between "x(<a>) = x_even" and "x(min a) = x_even".
        even = float(_left_side(np.asarray(-math.log(share.sum())), w))
        low = even - w * math.log(share @ a / share.sum()) - 1e-6
        high = min(even - w * math.log(a.min()), _level_of_top_node(a, share, w)) + 1e-6
        self.level = optimize.brentq(
            lambda level: math.log(share @ _relative(a, w, level)), low, high, xtol=1e-13
        )
        self.mean = math.exp((1 - w) * (math.log(c) - _LOG_2 - math.log1p(self.beta)) - self.level)

    def relative(self, a: Floats) -> Floats:
        """Return g(a)/<g>."""
        return _relative(a, 1 / (1 + self.beta), self.level)

    def __call__(self, a: Floats) -> Floats:
        return self.mean * self.relative(a)


def _left_side(log_x: Floats, w: float) -> Floats:
    return w * log_x + (1 - w) * (np.log1p(np.exp(log_x)) - _LOG_2)


def _relative(a: Floats, w: float, level: float) -> Floats:
    x = np.zeros(a.shape)
    active = a > 0
    target = w * np.log(a[active]) + level
    # The left side is convex, so Newton's method descends safely from where a tangent or an
    # asymptote meets the target.
    shifted = target + (1 - w) * _LOG_2
    log_x = np.minimum(2 * target / (1 + w), np.where(shifted < 0, shifted / w, shifted))
    for _ in range(_NEWTON_STEPS):
        step = (_left_side(log_x, w) - target) / (w + (1 - w) * special.expit(log_x))
        log_x = log_x - step
        if (np.abs(step) < 1e-7).all():
            x[active] = np.exp(log_x)
            return x
    raise RuntimeError("the equation for g(a) did not converge")


def _level_of_top_node(a: Floats, share: Floats, w: float) -> float:
    """Return a level at which one node alone makes <x> = 1, which keeps x finite."""
    top = np.argmax(share * a)
    return float(_left_side(-np.log(share[top]), w)) - w * math.log(a[top])


def _solve(
    activities: Activities, memory: Memory, at: ArrayLike | None
) -> tuple[LinkWeights, Floats]:
    nodes = population(activities)
    if at is None and isinstance(activities, PowerLaw):
        checks.refuse("at", at, "the activities to evaluate at, since a PowerLaw has no nodes")
    return LinkWeights(nodes, memory), nodes.a if at is None else any_shape("at", at, 0, 1)


def link_weight(activities: Activities, memory: Memory, *, at: ArrayLike | None = None) -> Floats:
    """Return g(a) = a (c/C(a))^beta, of equation (1.5).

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
    g, a = _solve(activities, memory, at)
    return g(a)


def degree_prefactor(
    activities: Activities, memory: Memory, *, at: ArrayLike | None = None
) -> Floats:
    """Return C(a) = (1 + beta)(g(a) + <g>), of equation (1.5).

    It grows with c as c^(beta/(1+beta)). The arguments are those of `link_weight`.

    Returns:
        One prefactor for each activity.

    Examples:
        >>> ts.degree_prefactor([0.04, 0.04], ts.Memory(beta=1))
        array([0.4, 0.4])
    """
    g, a = _solve(activities, memory, at)
    return (1 + g.beta) * (g(a) + g.mean)


def expected_degree(
    activities: Activities, memory: Memory, *, age: ArrayLike, at: ArrayLike | None = None
) -> Floats:
    """Return the mean degree C(a) t^(1/(1+beta)), equation (1.4), which holds for c ≪ k ≪ N.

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
    prefactor = degree_prefactor(activities, memory, at=at)
    _check_broadcast("age", t, prefactor)
    return prefactor * t ** (1 / (1 + memory.beta))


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

    This is equation (2.7), which holds for c ≪ k ≪ N.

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
    if isinstance(activities, PowerLaw):
        n = checks.integer("n", n, 2)
    elif n is None or n == nodes.a.size:
        n = nodes.a.size
    else:
        checks.refuse("n", n, f"left out, or len(activities), which is {nodes.a.size}")
    age = checks.number("age", age, 0)
    first, second = any_shape("a_i", a_i, 0, 1), any_shape("a_j", a_j, 0, 1)
    _check_broadcast("a_j", second, first)
    g = LinkWeights(nodes, memory)
    tau = age ** (1 / (1 + g.beta)) / n
    return np.asarray(-np.expm1(-tau * (1 + g.beta) * (g(first) + g(second))))


def _check_broadcast(name: str, values: Floats, other: Floats) -> None:
    try:
        np.broadcast_shapes(values.shape, other.shape)
    except ValueError:
        checks.refuse(f"{name}.shape", values.shape, f"one that broadcasts against {other.shape}")
