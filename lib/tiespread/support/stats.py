"""Jackknives, intervals, and room for a random count."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse, special

from .aliases import Floats, Ints


class Measured(NamedTuple):
    """A value and its 95% interval."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.value:.4g} [{self.low:.4g}, {self.high:.4g}]"


def jackknife(statistic: Callable[[Floats], Floats], groups: Floats) -> tuple[Floats, Floats]:
    """Return the statistic of all groups, and of all but one for each group in turn."""
    others = [statistic(np.delete(groups, left_out, axis=0)) for left_out in range(len(groups))]
    return statistic(groups), np.array(others)


def standard_error(leave_one_out: Floats) -> Floats:
    """Return the jackknife's error, from the values that each leave one group out."""
    return np.asarray(leave_one_out.std(axis=0) * math.sqrt(len(leave_one_out) - 1))


def half_width(error: ArrayLike, groups: float = math.inf) -> Floats:
    """Turn a standard error from so many independent groups into half of a 95% interval."""
    return np.asarray(np.asarray(error, np.float64) * float(special.stdtrit(groups - 1, 0.975)))


def mean_margin(values: Floats, group: Ints) -> float:
    """Return half the 95% interval of a mean. With only group 0, each value is a group."""
    if values.size == 1:
        return math.inf
    group = group if group.any() else np.arange(values.size)
    sums = np.bincount(group, values)
    counts = np.bincount(group)
    error = standard_error((sums.sum() - sums) / (counts.sum() - counts))
    return float(half_width(error, counts.size))


def ratio_of_sums(above: Any, below: Any, group: Ints) -> Measured:
    """Return sum(above)/sum(below), whose entries come in groups as for `mean_margin`."""
    if not below.any():
        return Measured(math.nan, math.nan, math.nan)
    ratio = float(above.sum() / below.sum())
    # The interval has only as many degrees of freedom as there are groups with anything in them.
    groups = np.unique(group[below > 0]).size if group.any() else np.count_nonzero(below)
    if groups == 1:
        return Measured(ratio, -math.inf, math.inf)
    reach = mean_margin(above - ratio * below, group) / float(below.mean())
    everyone = int(group.max()) + 1 if group.any() else group.size
    reach *= float(half_width(1, int(groups)) / half_width(1, everyone))
    return Measured(ratio, ratio - reach, ratio + reach)


def binomial_interval(count: Any, trials: Any) -> tuple[Floats, Floats]:
    """Return Clopper and Pearson's 95% interval of a chance, which holds for few events too."""
    low = np.where(count > 0, special.betaincinv(count, trials - count + 1, 0.025), 0)
    return low, np.where(count < trials, special.betaincinv(count + 1, trials - count, 0.975), 1)


def chances(event: Ints, run: Ints, events: int, group: Ints) -> dict[str, Floats]:
    """Return the share of the runs in which each event happened, given each time that it did.

    The interval is the wider of the binomial's and that from the spread between groups of runs.
    """
    count = np.bincount(event, minlength=events)
    risk = count / group.size
    low, high = binomial_interval(count, group.size)
    sizes = np.bincount(group)
    if sizes.size > 1:
        by_group = sparse.csr_array((np.ones(run.size), (event, group[run])), (events, sizes.size))
        # The sum over groups of (count - risk × size)², multiplied out to stay sparse.
        squares = (by_group**2).sum(axis=1) + risk * (risk * (sizes @ sizes) - 2 * by_group @ sizes)
        error = np.sqrt(np.maximum(squares, 0) * sizes.size / (sizes.size - 1)) / group.size
        reach = half_width(error, sizes.size)
        low, high = np.clip(risk - reach, 0, low), np.clip(risk + reach, high, 1)
    return {"risk": risk, "low": low, "high": high}


def room_for(expected: float) -> int:
    """Return a size that a count of independent events passes with a chance below 1e-30."""
    return int(expected + 12 * math.sqrt(expected)) + 100
