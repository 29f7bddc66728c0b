"""Roots, eigenvalues and differential equations. A solver that fails raises a RuntimeError."""

import math
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
from scipy import integrate, linalg, optimize
from scipy.sparse.linalg import LinearOperator, eigsh

from .aliases import Floats

_DENSE_NODES = 64
_LOG_RANGE = 700  # Of a float.
_NEWTON_STEPS = 200


def crossing(excess: Callable[[float], float], guess: float, limit: float = 1.0) -> float:
    """Return the root near ``guess`` of a rising function, or infinity if it is above ``limit``."""

    @cache
    def at(log_lam: float) -> float:
        value = excess(math.exp(log_lam)) if abs(log_lam) < _LOG_RANGE else math.nan
        if math.isnan(value):
            raise RuntimeError(f"the search for the threshold failed at ln(lam)={log_lam:.4g}")
        return value

    # Walk along ln(lam) in ever longer strides, until the sign changes.
    top = math.log(limit)
    here = min(math.log(guess), top)
    below = at(here) < 0
    stride = 0.05 if below else -0.05
    while True:
        there = min(here + stride, top)
        if (at(there) < 0) != below:
            return math.exp(optimize.brentq(at, here, there, xtol=1e-8))
        if below and there == top:
            return math.inf
        here = there
        stride *= 2


def leading_eigenpair(
    product: Callable[[Floats], Floats], guess: Floats, *, tol: float, basis: int | None = None
) -> tuple[float, Floats]:
    """Return the largest eigenvalue of a symmetric matrix, and its unit vector without signs."""
    n = guess.size
    if n <= _DENSE_NODES:
        values, vectors = linalg.eigh([product(x) for x in np.eye(n)])
    else:
        operator = LinearOperator((n, n), matvec=lambda x: product(x.ravel()), dtype=np.float64)
        # A little of every node stays in, for another part of the network may take the lead.
        start = guess + 0.01 / math.sqrt(n)
        values, vectors = eigsh(operator, k=1, which="LA", v0=start, ncv=basis, tol=tol)
    if not math.isfinite(values[-1]):
        raise RuntimeError(f"the leading eigenvalue came out as {values[-1]}")
    return float(values[-1]), np.abs(vectors[:, -1])


def largest_fixed_point(update: Callable[[Floats], tuple[Floats, Floats]], top: Floats) -> Floats:
    """Return the largest x that a rising, concave map leaves as it is, given a `top` above it.

    `update` returns the map's value and its Jacobian. From above, Newton's method falls steadily
    to that root. A general root finder may land on the other one, x = 0.
    """
    x = top
    for _ in range(_NEWTON_STEPS):
        mapped, slope = update(x)
        lower = x - np.linalg.solve(np.eye(x.size) - slope, x - mapped)
        if not np.isfinite(lower).all():
            break
        if not 0 < lower[0] < x[0]:  # Only rounding is left.
            return x
        x = lower
    raise RuntimeError("the endemic state did not converge")


def probabilities_at(
    times: Floats, derivative: Callable[[Floats], Floats], start: Floats
) -> Iterator[Floats]:
    """Integrate an array of probabilities from time 0, and yield it at each ascending time.

    Stepping by hand keeps one state in memory, where solve_ivp would keep one for each time.
    """

    def flat_derivative(_: float, state: Floats) -> Floats:
        return derivative(state.reshape(start.shape)).ravel()

    negligible = max(1e-10 * float(start.mean()), 1e-100)
    solver = integrate.DOP853(
        flat_derivative, 0.0, start.ravel(), times[-1], rtol=1e-9, atol=negligible
    )
    within_step = None
    for time in times:
        while solver.t < time:
            if failure := solver.step():
                raise RuntimeError(f"the integration failed at step {solver.t:.4g}: {failure}")
            within_step = None
        if time == 0:
            yield start
        else:
            within_step = within_step or solver.dense_output()
            yield np.clip(within_step(time), 0, 1).reshape(start.shape)
