"""Roots and eigenvalues. A solver that does not converge raises a RuntimeError."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import linalg, optimize
from scipy.sparse.linalg import LinearOperator, eigsh

from .checks import Floats

_DENSE_NODES = 64
_LOG_RANGE = 700  # Of a float.


def crossing(excess: Callable[[float], float], guess: float, limit: float = 1.0) -> float:
    """Return the root near ``guess`` of a rising function, or infinity if it is above ``limit``."""

    @cache
    def at(log_lam: float) -> float:
        value = excess(math.exp(log_lam)) if abs(log_lam) < _LOG_RANGE else math.nan
        if math.isnan(value):
            raise RuntimeError(f"the search for the threshold failed at ln(lam)={log_lam:.4g}")
        return value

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
        here, stride = there, 2 * stride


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
