"""Jackknives, intervals, and room for a random count."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .checks import Floats


def jackknife(statistic: Callable[[Floats], Floats], groups: Floats) -> tuple[Floats, Floats]:
    """Return the statistic of all groups, and of all but one for each group in turn."""
    others = [statistic(np.delete(groups, left_out, axis=0)) for left_out in range(len(groups))]
    return statistic(groups), np.array(others)


def standard_error(leave_one_out: Floats) -> Floats:
    """Return the jackknife's error, from the values that each leave one group out."""
    return np.asarray(leave_one_out.std(axis=0) * math.sqrt(len(leave_one_out) - 1))


def half_width(error: ArrayLike, groups: float = math.inf) -> Floats:
    """Turn a standard error from so many independent groups into half of a 95% interval."""
    from scipy import special  # Slow to import.

    return np.asarray(np.asarray(error, np.float64) * float(special.stdtrit(groups - 1, 0.975)))


def room_for(expected: float) -> int:
    """Return a size that a count of independent events passes with a chance below 1e-30."""
    return int(expected + 12 * math.sqrt(expected)) + 100
