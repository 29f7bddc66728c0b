"""The activity-based mean field (ABMF): its equation, its threshold and its final state.

Put the linking probability of Eq. 14 in place of the ties in Eq. 9. Nodes then differ only in
their activity, and with A(a) = a/(g(a) + <g>),

    d(rho)/dt = -mu rho + lam (1 - rho) h
    h = A g <rho> + A <g rho> + g <A rho> + <A g rho>.       Eqs. 15 and A1, equation (2.10)

Without memory every partner is drawn uniformly, as it is with a constant g. That leaves

    h = a <rho> + <a rho>.                                   Eq. 6, equation (2.1)
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from ..support import checks
from ..support.aliases import Floats
from ..support.shapes import any_shape
from ..support.solvers import largest_fixed_point
from .integration import MeanFieldCurve, checked_disease, integrate_epidemic
from .links import Links
from .model import SIR, SIS, Memory, PowerLaw
from .population import Activities, population

_ROUNDING = 1e-12  # Two ways to compute one threshold differ by less than this share.


class MeanField:
    """The equations of the paper's appendix, for one population and one memory.

    Here g is in units of <g>, and a in units of <a>. So both are near 1, however extreme the
    parameters are. The unit of g cancels in h, and that of a is put back at the end.
    """

    def __init__(self, activities: Activities, memory: Memory) -> None:
        self.nodes = population(activities)
        self.links = Links(self.nodes, memory)
        self.mean_a = self.nodes.mean(self.nodes.a)
        self.A, self.g = self.A_and_g(self.nodes.a)

    def A_and_g(self, a: Floats) -> tuple[Floats, Floats]:
        """Return A(a) = a/(g(a) + <g>), and g(a)."""
        # Without memory, contacts do not follow old ties, which is as if g were constant.
        g = self.links.solution.relative_g(a) if self.links.beta > 0 else np.ones(a.shape)
        return a / self.mean_a / (g + 1), g

    def averages(self, rho: Floats) -> Floats:
        """Return the four averages (rho, x, y, z) of Eq. A2, equation (3.1)."""
        A, g = self.A, self.g
        mean = self.nodes.mean
        return np.array([mean(rho), mean(g * rho), mean(A * rho), mean(A * g * rho)])

    def h(self, averages: Floats, at: Floats | None = None) -> Floats:
        """Return the bracket of Eq. A1, for each node or `at` other activities."""
        A, g = (self.A, self.g) if at is None else self.A_and_g(at)
        rho, x, y, z = averages
        return np.asarray(self.mean_a * (A * g * rho + A * x + g * y + z))

    def matrix(self, weight: Floats | float = 1.0) -> Floats:
        """Return M of Eqs. A3 and A4, equation (3.3), where the Jacobian is J = lam M - mu I.

        `weight` says how much each node counts in the averages. In the appendix, all count fully.
        """
        A, g = self.A, self.g
        share = self.nodes.share * weight

        def mean(*factors: Floats) -> float:
            """Return the average of a product. Starting from the share, it cannot overflow."""
            return float(np.sum(math.prod(factors, start=share)))

        matrix = np.array(
            [
                [mean(A, g), mean(A), mean(g), share.sum()],
                [mean(A, g, g), mean(A, g), mean(g, g), mean(g)],
                [mean(A, A, g), mean(A, A), mean(A, g), mean(A)],
                [mean(A, A, g, g), mean(A, A, g), mean(A, g, g), mean(A, g)],
            ]
        )
        return np.asarray(self.mean_a * matrix)

    def threshold(self, matrix: Floats) -> float:
        """Return the lam/mu at which the largest eigenvalue of J is 0: equation (3.4).

        ``abmf_threshold`` returns this. It is in `aging/infinite_age.py`, which adds bursts and
        immune nodes.
        """
        largest = linalg.eigvals(matrix / self.mean_a).real.max() * self.mean_a
        return float(1 / largest) if largest > 0 else math.inf


def memoryless_threshold(activities: Activities, *, m: int = 1) -> float:
    """Return the threshold without memory, 1/(<a> + √<a²>): equation (2.2), the paper's Eq. 7.

    Args:
        activities: A `PowerLaw`, or one activity a node.
        m: The contacts an activation, which divide the threshold.

    Returns:
        lam/mu, for SIS and SIR alike.

    Examples:
        >>> round(ts.memoryless_threshold([0.1, 0.7]), 4)  # 1/(0.4 + 0.5)
        1.1111
    """
    nodes = population(activities)
    m = checks.contacts_an_activation(m)
    return 1 / (nodes.mean(nodes.a) + nodes.root_mean_square(nodes.a)) / m


def abmf_jacobian(activities: Activities, memory: Memory, disease: SIS | SIR) -> Floats:
    """Return the ABMF equation's Jacobian without infection: J = lam M - mu I, equation (3.3).

    This is the paper's Eq. A4. At beta = 0 the constant <a> stands for g, which gives the
    memoryless equation.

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
    field = MeanField(activities, memory)
    mean_g = field.links.mean_g
    units = np.array([1, mean_g, field.mean_a / mean_g, field.mean_a])  # Of rho, x, y and z.
    matrix: Floats = field.matrix() * units[:, None] / units
    return disease.lam * matrix - disease.mu * np.eye(4)


def abmf_prevalence(
    activities: Activities,
    memory: Memory,
    disease: SIS | SIR,
    times: ArrayLike,
    *,
    initial: ArrayLike = 0.01,
) -> MeanFieldCurve:
    """Integrate the ABMF equation (2.10), the paper's Eq. 15.

    At beta = 0 it is the memoryless equation (2.1), the paper's Eq. 6.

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
    field = MeanField(activities, memory)

    def h(rho: Floats) -> Floats:
        return field.h(field.averages(rho))

    return integrate_epidemic(h, field.nodes, disease, times, initial)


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
    field = MeanField(activities, memory)
    ratio = disease.lam / disease.mu

    def infected(x: Floats) -> Floats:  # Equation (2.11), with x = lam h/mu.
        return x / (1 + x)

    averages = _settled(field, ratio, infected, slope=lambda x: 1 / (1 + x) / (1 + x))
    if at is None:
        return float(averages[0])
    return np.asarray(infected(ratio * field.h(averages, at=any_shape("at", at, 0, 1))))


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
    field = MeanField(activities, memory)

    def ever_infected(x: Floats) -> Floats:  # 1 - exp(-x)
        return -np.expm1(-x)

    averages = _settled(field, disease.lam / disease.mu, ever_infected, slope=lambda x: np.exp(-x))
    return float(averages[0])


def _settled(
    field: MeanField,
    ratio: float,
    infected: Callable[[Floats], Floats],
    slope: Callable[[Floats], Floats],
) -> Floats:
    """Return the four averages of the state rho = infected(x), where x = ratio · h(rho).

    `slope` is the derivative of `infected`, which Newton's method needs.
    """
    if ratio <= field.threshold(field.matrix()) * (1 + _ROUNDING):
        return np.zeros(4)

    def update(averages: Floats) -> tuple[Floats, Floats]:
        x = ratio * field.h(averages)
        return field.averages(infected(x)), ratio * field.matrix(weight=slope(x))

    everyone = np.ones(field.nodes.a.size)
    return largest_fixed_point(update, top=field.averages(everyone))
