"""The activity-based mean field (ABMF): its equation, stationary state and threshold.

A node of activity a meets those of activity a' at a rate proportional to
(A + A')(g + g'), with A = a/(g + <g>). Multiplied out, that is four products, so the whole
epidemic acts on a node through four averages: <rho>, <g rho>, <A rho> and <A g rho>.
"""

import math
from collections.abc import Callable
from typing import overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from ..support import checks
from ..support.checks import Floats
from .integration import MeanFieldCurve, checked_disease, integrate_epidemic
from .links import LinkWeights
from .model import SIR, SIS, Memory, PowerLaw
from .population import Activities, any_shape, population

_NEWTON_STEPS = 200


class Mixing:
    """The four factors (1, g, A, A g), with g in units of <g> and a in units of <a>."""

    def __init__(self, activities: Activities, memory: Memory) -> None:
        self.nodes = population(activities)
        self.g = LinkWeights(self.nodes, memory)
        self.mean_activity = float(self.nodes.share @ self.nodes.a)
        factors = self.factors(self.nodes.a)
        self.averaging = factors * self.nodes.share  # rho to its four averages
        self.exposure = self.mean_activity * factors[::-1].T  # those to infected contacts a step
        self.matrix = self.averaging @ self.exposure

    def factors(self, a: Floats) -> Floats:
        # Without memory every partner is drawn uniformly, as it is with a constant g.
        g = self.g.relative(a) if self.g.beta > 0 else np.ones(a.shape)
        big_a = a / self.mean_activity / (g + 1)
        return np.stack([np.ones(a.shape), g, big_a, big_a * g])

    def contacts(self, rho: Floats) -> Floats:
        """Return each node's contacts a step with infected nodes."""
        return self.exposure @ (self.averaging @ rho)

    def threshold(self, matrix: Floats | None = None) -> float:
        matrix = self.matrix if matrix is None else matrix
        scaled = linalg.eigvals(matrix / self.mean_activity).real.max()
        return float(1 / (scaled * self.mean_activity)) if scaled > 0 else math.inf


def memoryless_threshold(activities: Activities, *, m: int = 1) -> float:
    """Return the threshold without memory, 1/(<a> + sqrt(<a²>)), which is equation (2.2).

    Args:
        activities: A `PowerLaw`, or one activity a node.
        m: The contacts an activation, which divide the threshold.

    Returns:
        lam/mu, for SIS and SIR alike.

    Examples:
        >>> round(ts.memoryless_threshold([0.1, 0.7]), 4)  # 1/(0.4 + 0.5)
        1.1111
    """
    a, share = population(activities)
    m = checks.contacts_an_activation(m)
    return float(1 / (share @ a + linalg.norm(np.sqrt(share) * a))) / m


def abmf_jacobian(activities: Activities, memory: Memory, disease: SIS | SIR) -> Floats:
    """Return the ABMF equation's Jacobian without infection: J = lam M - mu I, equation (3.3).

    At beta = 0 the constant <a> stands for g, which gives the memoryless equation.

    Args:
        activities: A `PowerLaw`, or one activity a node.
        memory: One beta and one c for all nodes.
        disease: `SIS` or `SIR`.

    Returns:
        A 4×4 matrix in the variables <rho>, <g rho>, <A rho> and <A g rho>, with A = a/(g + <g>).

    Examples:
        >>> law, memory = ts.PowerLaw(nu=2.4, eps=0.01), ts.Memory(beta=1)
        >>> critical = ts.SIS(lam=0.01 * ts.abmf_threshold(law, memory), mu=0.01)
        >>> growth = np.linalg.eigvals(ts.abmf_jacobian(law, memory, critical)).real.max()
        >>> print(abs(growth) < 1e-12)
        True
    """
    disease = checked_disease(disease)
    mixing = Mixing(activities, memory)
    a, g = mixing.mean_activity, mixing.g.mean
    units = np.array([1, g, a / g, a])
    matrix: Floats = mixing.matrix * units[:, None] / units
    return disease.lam * matrix - disease.mu * np.eye(4)


def abmf_prevalence(
    activities: Activities,
    memory: Memory,
    disease: SIS | SIR,
    times: ArrayLike,
    *,
    initial: ArrayLike = 0.01,
) -> MeanFieldCurve:
    """Integrate the ABMF equation (2.10). At beta = 0 it is the memoryless equation (2.1).

    Args:
        activities: A `PowerLaw`, or one activity a node.
        memory: One beta and one c for all nodes.
        disease: `SIS` or `SIR`. Time is continuous, and mu is read as a rate.
        times: Where to report, in steps since the start, ascending.
        initial: The probability of being infected at time 0: one number, or one a node.

    Returns:
        The infected and the immune share at each time.

    Examples:
        >>> disease = ts.SIS(lam=0.2, mu=0.01)
        >>> curve = ts.abmf_prevalence([0.1, 0.1], ts.Memory(beta=1), disease, [0, 100, 1000])
        >>> curve.prevalence.round(2)  # Logistic growth to 1 - mu/(2 a lam).
        array([0.01, 0.16, 0.75])
    """
    if isinstance(activities, PowerLaw):
        initial = checks.number("initial", initial, 0, 1)
    mixing = Mixing(activities, memory)
    return integrate_epidemic(mixing.contacts, mixing.nodes, disease, times, initial)


@overload
def stationary_prevalence(
    activities: Activities, memory: Memory, disease: SIS, *, at: None = None
) -> float: ...
@overload
def stationary_prevalence(
    activities: Activities, memory: Memory, disease: SIS, *, at: ArrayLike
) -> Floats: ...
def stationary_prevalence(
    activities: Activities, memory: Memory, disease: SIS, *, at: ArrayLike | None = None
) -> float | Floats:
    """Return the state at which the ABMF equation settles, equation (2.11).

    Args:
        activities: A `PowerLaw`, or one activity a node.
        memory: One beta and one c for all nodes.
        disease: An `SIS` disease.
        at: If given, return rho(a) at these activities in place of its average.

    Returns:
        The infected share, or an array shaped like ``at``. It is 0 up to the threshold.

    Examples:
        >>> disease = ts.SIS(lam=0.2, mu=0.01)
        >>> round(ts.stationary_prevalence([0.1, 0.1], ts.Memory(beta=1), disease), 6)
        0.75
    """
    checks.instance("disease", disease, SIS)
    mixing = Mixing(activities, memory)
    ratio = disease.lam / disease.mu
    averages = _settled(mixing, ratio, lambda x: (x / (1 + x), 1 / (1 + x) / (1 + x)))
    if at is None:
        return float(averages[0])
    factors = mixing.factors(any_shape("at", at, 0, 1))
    odds = ratio * mixing.mean_activity * np.tensordot(averages[::-1], factors, axes=1)
    return np.asarray(odds / (1 + odds))


def abmf_final_size(activities: Activities, memory: Memory, disease: SIR) -> float:
    """Return the share of the nodes that a major SIR outbreak infects, by the ABMF equation.

    A node escapes with probability exp(-x), where x is lam/mu times its contacts a step with all
    who are ever infected. The first cases are a vanishing share.

    Args:
        activities: A `PowerLaw`, or one activity a node.
        memory: One beta and one c for all nodes.
        disease: An `SIR` disease.

    Returns:
        The share ever infected. It is 0 up to the threshold.

    Examples:
        >>> round(ts.abmf_final_size([0.1, 0.1], ts.Memory(beta=1), ts.SIR(lam=0.1, mu=0.01)), 4)
        0.7968
    """
    checks.instance("disease", disease, SIR)
    mixing, ratio = Mixing(activities, memory), disease.lam / disease.mu
    return float(_settled(mixing, ratio, lambda x: (-np.expm1(-x), np.exp(-x)))[0])


def _settled(
    mixing: Mixing, ratio: float, response: Callable[[Floats], tuple[Floats, Floats]]
) -> Floats:
    """Return the four averages, given the infected share and its slope against the exposure."""
    if ratio <= mixing.threshold():
        return np.zeros(4)
    # The map is concave, so Newton's method falls monotonically from "everyone infected" to the
    # endemic root. A general root finder may land on the other root, rho = 0.
    averages: Floats = mixing.averaging.sum(axis=1)
    for _ in range(_NEWTON_STEPS):
        infected, steepness = response(ratio * mixing.exposure @ averages)
        slope = ratio * (mixing.averaging * steepness) @ mixing.exposure
        excess = averages - mixing.averaging @ infected
        lower = averages - np.linalg.solve(np.eye(4) - slope, excess)
        if not np.isfinite(lower).all():
            break
        if not 0 < lower[0] < averages[0]:
            return averages
        averages = lower
    raise RuntimeError(f"the endemic state at lam/mu={ratio:.4g} did not converge")
