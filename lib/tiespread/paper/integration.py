"""Integration in time, shared by the activity-based and the individual-based mean field."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate

from ..support import checks, limits
from ..support.checks import Floats
from ..support.output import DataFrame, frame
from .model import SIR, SIS
from .population import Population, any_shape

_TERMS_A_CALL = 25_000  # what Python's own overhead on one derivative is worth


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MeanFieldCurve(checks.ReadOnlyArrays):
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

    def to_frame(self) -> "DataFrame":
        """Return a row a time, with the columns time, prevalence and recovered."""
        shares = {"prevalence": self.prevalence, "recovered": self.recovered}
        return frame({"time": self.times} | shares)

    def __repr__(self) -> str:
        return (
            f"MeanFieldCurve({self.times.size:,} times to step {self.times[-1]:,g}, "
            f"prevalence {self.prevalence[0]:.3g} to {self.prevalence[-1]:.3g})"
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


def integrate_epidemic(
    contacts: Callable[[Floats], Floats],
    nodes: Population,
    disease: SIS | SIR,
    times: ArrayLike,
    initial: ArrayLike,
    ties: int = 0,
) -> MeanFieldCurve:
    """Integrate d(rho)/dt = -mu rho + lam (susceptible) contacts(rho) from time 0.

    `contacts` is linear. It evaluates about eight terms a node, and one for each of the `ties`.
    """
    disease = checked_disease(disease)
    size = nodes.a.size
    times, start = checked_start(times, initial, size)
    # An explicit solver needs a few derivatives in each relaxation time of the fastest node.
    fastest = disease.mu + disease.lam * contacts(np.ones(size)).max()
    calls = limits.MAX_WORK / (8 * size + ties + _TERMS_A_CALL)
    if times.size > calls:
        checks.refuse("len(times)", times.size, f"at most about {calls:.2g} for this system")
    longest = calls / (3 * fastest)
    if times[-1] > longest:
        checks.refuse("times[-1]", times[-1], f"at most about {longest:.2g} steps for this system")

    immunity = isinstance(disease, SIR)

    def derivative(_: float, state: Floats) -> Floats:
        infected, recovered = state.reshape(2, size)
        recovery = disease.mu * infected
        infection = disease.lam * (1 - infected - recovered) * contacts(infected)
        return np.concatenate([infection - recovery, immunity * recovery])

    state = np.concatenate([start, np.zeros(size)])
    smallest = max(1e-10 * float(state.mean()), 1e-100)
    solver = integrate.DOP853(derivative, 0.0, state, times[-1], rtol=1e-9, atol=smallest)
    # Stepping by hand keeps one state in memory, where solve_ivp would keep one for each time.
    now, immune = np.empty((2, times.size))
    between = None
    for index, time in enumerate(times):
        while solver.t < time:
            if failure := solver.step():
                raise RuntimeError(f"the integration failed at step {solver.t:.4g}: {failure}")
            between = None
        if time > 0:
            between = between or solver.dense_output()
            state = np.clip(between(time), 0, 1)
        now[index], immune[index] = state.reshape(2, size) @ nodes.share
    return MeanFieldCurve(
        times=times, prevalence=now, recovered=immune, activities=nodes.a, infected=state[:size]
    )
