"""Runs that were stopped with people still infected, and when they spoil a result."""

import numpy as np

from ..support.aliases import Bools, Floats, Ints

# A result stands if no more than this share of its cases, or of their lifespan, is cut short.
TOLERATED = 0.05


def share_of_cases(runs: Bools, size: Ints) -> float:
    """Return the share of all cases that these runs hold."""
    return float(size[runs].sum() / size.sum()) if runs.any() else 0.0


def before_limit(lifespan: Ints | Floats, limit: float) -> Bools:
    """Return which runs ended sooner than the limit of time would have made them."""
    return np.asarray(lifespan < limit * (1 - 1e-6))
