"""The form that the paper's mean-field equations share: Eqs. 6, 8, 9 and 15.

    d(rho)/dt = -mu rho + lam (1 - rho) h

Here rho is a node's probability of being infected, and h its contacts a step with infected nodes.
The equations differ only in h. For SIR, the recovered are taken out of 1 - rho too.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..support import checks
from ..support.aliases import Floats
from ..support.budgets import check_integration
from ..support.frozen import ReadOnlyArrays
from ..support.output import DataFrame, frame
from ..support.shapes import any_shape
from ..support.solvers import probabilities_at
from .model import SIR, SIS
from .population import Population


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MeanFieldCurve(ReadOnlyArrays):
    """The solution of a mean-field equation.

    Attributes:
        times: The times asked for, in steps.
        prevalence: The infected share of the nodes at each time.
        recovered: The immune share at each time, which is 0 for SIS.
        activities: Each node's activity or, for a law, the activities that stand for it.
        infected: For each of those, the probability of being infected at the last time.
    """

    times: Floats
    prevalence: Floats
    recovered: Floats
    activities: Floats
    infected: Floats

    def to_frame(self) -> DataFrame:
        """Return a row a time, with the columns time, prevalence and recovered."""
        columns = {"time": self.times, "prevalence": self.prevalence, "recovered": self.recovered}
        return frame(columns)

    def __repr__(self) -> str:
        return (
            f"MeanFieldCurve({self.times.size:,} times to step {self.times[-1]:,g}, "
            f"prevalence {self.prevalence[0]:.3g} to {self.prevalence[-1]:.3g})"
        )


def integrate_epidemic(
    h: Callable[[Floats], Floats],
    nodes: Population,
    disease: SIS | SIR,
    times: ArrayLike,
    initial: ArrayLike,
    ties: int = 0,
) -> MeanFieldCurve:
    """Integrate the equation from time 0, given h as a linear function of all nodes' rho.

    `ties` is the number of ties that h sums over, which adds to the work.
    """
    disease = checked_disease(disease)
    size = nodes.a.size
    times, first = checked_start(times, initial, size)
    fastest_rate = disease.mu + disease.lam * h(np.ones(size)).max()
    check_integration(times, fastest_rate, nodes=size, ties=ties)

    def derivative(state: Floats) -> Floats:
        rho, recovered = state
        recovery = disease.mu * rho
        infection = disease.lam * (1 - rho - recovered) * h(rho)
        newly_immune = recovery if isinstance(disease, SIR) else np.zeros(size)
        return np.array([infection - recovery, newly_immune])

    prevalence = []
    immune = []
    start = np.array([first, np.zeros(size)])
    for rho, recovered in probabilities_at(times, derivative, start):
        prevalence.append(nodes.mean(rho))
        immune.append(nodes.mean(recovered))
    return MeanFieldCurve(
        times=times,
        prevalence=np.array(prevalence),
        recovered=np.array(immune),
        activities=nodes.a,
        infected=rho,
    )


def checked_disease(disease: object) -> SIS | SIR:
    if not isinstance(disease, SIS | SIR):
        checks.refuse("disease", disease, "a tiespread.SIS or a tiespread.SIR")
    return disease


def checked_start(times: ArrayLike, initial: ArrayLike, size: int) -> tuple[Floats, Floats]:
    """Return the times to report, and each node's probability of being infected at time 0."""
    times = checks.numbers("times", times, 0)
    if (np.diff(times) < 0).any():
        checks.refuse("times", times.tolist(), "in ascending order")
    start = any_shape("initial", initial, 0, 1)
    if start.shape not in ((), (size,)):
        checks.refuse("initial.shape", start.shape, f"() for one number, or ({size},)")
    return times, np.full(size, start)
