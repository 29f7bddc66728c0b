"""The maximum of equation (14.1).

Counts have one row a sample and one column a degree, so that all resamples are solved together.
"""

import numpy as np
from scipy import special

from ...paper.model import log_p_new
from ...support.aliases import Floats

C_RANGE = (1e-12, 1e4)
MAX_BETA = 1e4
_BISECTIONS = 20
_NEWTON_STEPS = 100
_TINY = 1e-300  # Keeps an empty sum out of a logarithm or a denominator.


def log_likelihood(p: Floats, new: Floats, old: Floats) -> Floats:
    return np.asarray(np.sum(special.xlogy(new, p) + special.xlog1py(old, -p), axis=-1))


def best_memory(degrees: Floats, new: Floats, old: Floats) -> tuple[Floats, Floats]:
    """Return beta and c for each row. Degrees are above 0: at 0 every contact is new."""
    low, high = (np.full((len(new), 1), np.log(bound)) for bound in C_RANGE)
    # Bisect on the slope, along log c, of the likelihood at its best beta.
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        c = np.exp(middle)
        x = -log_p_new(degrees, 1, c)
        beta = _best_beta(x, new, old)
        slope = _total((new - old * _odds(beta * x)) * degrees / (degrees + c))
        low = np.where(slope > 0, middle, low)
        high = np.where(slope > 0, high, middle)
    c = np.where(beta > 0, c, 1.0)
    return beta[:, 0], c[:, 0]


def _best_beta(x: Floats, new: Floats, old: Floats) -> Floats:
    """Solve sum(old x odds) = sum(new x), where p = exp(-beta x).

    The left side is log-convex and the start lies below the root, so Newton cannot overshoot.
    """
    goal = _total(new * x) + _TINY
    old_x = old * x
    beta = np.minimum(_total(old) / (goal + _total(old_x) / 2), MAX_BETA)
    for _ in range(_NEWTON_STEPS):
        odds = _odds(beta * x)
        terms = old_x * odds
        value = _total(terms) + _TINY
        fall = _total(terms * x * (1 + odds)) + _TINY
        step = value * (np.log(value) - np.log(goal)) / fall
        step = np.where(beta > 0, np.minimum(step, MAX_BETA - beta), 0)
        beta = beta + step
        # With no new contact there is no root, and beta stops where p underflows.
        if np.all((np.abs(step) <= 1e-4 * beta) | (value < 1e-290)):
            return beta
    raise RuntimeError("the likelihood's maximum in beta did not converge")


def _odds(minus_log_p: Floats) -> Floats:
    return 1 / np.expm1(np.clip(minus_log_p, 1e-100, 700))


def _total(terms: Floats) -> Floats:
    return np.asarray(terms.sum(axis=-1, keepdims=True))
