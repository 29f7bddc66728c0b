"""The activity-based mean field (ABMF): its equation, stationary state and threshold.

A node of activity a meets those of activity a' at a rate proportional to
(A + A')(g + g'), with A = a/(g + <g>). Multiplied out, that is four products, so the whole
epidemic acts on a node through four averages: <rho>, <g rho>, <A rho> and <A g rho>.
"""

from typing import overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from .. import checks
from ..checks import Floats
from ..model import SIR, SIS, Memory, PowerLaw
from .integration import MeanFieldCurve, checked_disease, integrate_epidemic
from .links import link_weights
from .population import Activities, any_shape, population

_NEWTON_STEPS = 200


class _Mixing:
    """The four factors (1, g, A, A g), with g in units of <g> and a in units of <a>."""

    def __init__(self, activities: Activities, memory: Memory) -> None:
        self.nodes = population(activities)
        self.g = link_weights(self.nodes, memory)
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

    def threshold(self) -> float:
        scaled = linalg.eigvals(self.matrix / self.mean_activity).real.max()
        return float(1 / (scaled * self.mean_activity))


def memoryless_threshold(activities: Activities) -> float:
    """Return the threshold without memory, 1/(<a> + sqrt(<a²>)), which is equation (2.2).

    Args:
        activities: A `PowerLaw`, or one activity a node.

    Returns:
        lam/mu, for SIS and SIR alike.

    Examples:
        >>> round(ts.memoryless_threshold([0.1, 0.7]), 4)  # 1/(0.4 + 0.5)
        1.1111
    """
    a, share = population(activities)
    return float(1 / (share @ a + linalg.norm(np.sqrt(share) * a)))


def abmf_threshold(activities: Activities, memory: Memory) -> float:
    """Return the threshold of an infinitely old network, equation (3.4).

    It is where the leading eigenvalue of `abmf_jacobian` is zero, and does not depend on c.
    It jumps at beta = 0: exactly there it is the memoryless threshold, while any beta > 0,
    however small, ends up with nearly all contacts on old ties.

    Args:
        activities: A `PowerLaw`, or one activity a node.
        memory: One beta and one c for all nodes.

    Returns:
        lam/mu, for SIS and SIR alike.

    Examples:
        >>> law, memory = ts.PowerLaw(nu=2.4, eps=0.01), ts.Memory(beta=1)
        >>> round(ts.abmf_threshold(law, memory) / ts.memoryless_threshold(law), 3)
        0.947
    """
    mixing = _Mixing(activities, memory)
    return mixing.threshold() if mixing.g.beta > 0 else memoryless_threshold(activities)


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
    mixing = _Mixing(activities, memory)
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
    mixing = _Mixing(activities, memory)
    return integrate_epidemic(
        lambda rho: mixing.exposure @ (mixing.averaging @ rho),
        mixing.nodes,
        disease,
        times,
        initial,
        terms=8 * mixing.nodes.a.size,
    )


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
    mixing = _Mixing(activities, memory)
    ratio = disease.lam / disease.mu
    averages = _endemic_averages(mixing, ratio) if ratio > mixing.threshold() else np.zeros(4)
    if at is None:
        return float(averages[0])
    factors = mixing.factors(any_shape("at", at, 0, 1))
    odds = ratio * mixing.mean_activity * np.tensordot(averages[::-1], factors, axes=1)
    return np.asarray(odds / (1 + odds))


def _endemic_averages(mixing: _Mixing, ratio: float) -> Floats:
    # The map is concave, so Newton's method falls monotonically from "everyone infected" to the
    # endemic root. A general root finder may land on the other root, rho = 0.
    averages: Floats = mixing.averaging.sum(axis=1)
    for _ in range(_NEWTON_STEPS):
        odds = ratio * mixing.exposure @ averages
        slope = ratio * (mixing.averaging / (1 + odds) / (1 + odds)) @ mixing.exposure
        excess = averages - mixing.averaging @ (odds / (1 + odds))
        lower = averages - np.linalg.solve(np.eye(4) - slope, excess)
        if not np.isfinite(lower).all():
            break
        if not 0 < lower[0] < averages[0]:
            return averages
        averages = lower
    raise RuntimeError(f"the endemic state at lam/mu={ratio:.4g} did not converge")
