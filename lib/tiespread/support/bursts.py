"""Uneven gaps between a person's activations."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import interpolate, special

from . import checks
from .aliases import Floats
from .frozen import ReadOnlyArrays, frozen

# Evenly spaced logits reach 1e-16 into both tails, and sum a smooth law's averages to rounding.
_LOGITS = np.linspace(-36, 36, 7201)


@dataclass(frozen=True, eq=False, repr=False)
class Bursts(ReadOnlyArrays):
    """The distribution of the gaps between a node's activations, in place of one chance a step.

    Node i is active at the times of a stationary renewal process, with these gaps rescaled to the
    mean 1/a_i. So only their distribution's shape matters. Times are not rounded to steps.

    Attributes:
        gaps: A SciPy distribution on the numbers from 0 up, with a finite mean, or an array of
            observed gaps.

    Example:
        >>> from scipy import stats
        >>> ts.Bursts(stats.gamma(0.25))
        Bursts(gamma(0.25))
        >>> ts.Bursts([1, 1, 1, 13])
        Bursts(4 observed gaps)
    """

    gaps: Any

    def __post_init__(self) -> None:
        if not _is_law(self.gaps):
            gaps = checks.numbers("gaps", self.gaps, 0)
            if not 0 < gaps.mean() < math.inf:
                checks.refuse("gaps", self.gaps, "lengths with a finite mean above 0")
            object.__setattr__(self, "gaps", gaps)
            return
        try:
            lowest = float(self.gaps.support()[0])
            mean = float(self.gaps.mean())
        except TypeError:
            checks.refuse("gaps", self.gaps, "a distribution with parameters, like stats.gamma(1)")
        if not lowest >= 0:
            raise ValueError(f"gaps must be a distribution on the numbers from 0 up; {self} is not")
        if not 0 < mean < math.inf:
            raise ValueError(
                f"gaps must have a finite mean above 0, and {self} has none. Without one, a node's "
                "activity fades as it ages, so it has no rate a and no stationary state. Cut the "
                "tail off, as stats.truncpareto does"
            )

    @cached_property
    def mean(self) -> float:
        """The mean gap as given, before it is rescaled for each node."""
        return float(self.gaps.mean())

    @cached_property
    def table(self) -> tuple[Floats, Floats]:
        """Ascending gaps in units of their mean, and the probability that each stands for."""
        if _is_law(self.gaps):
            gaps, weight = _quantiles(self.gaps)
        else:
            gaps = np.sort(self.gaps)
            weight = np.ones(gaps.size)
        return frozen(gaps / self.mean), frozen(weight / weight.sum())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Bursts) and fingerprint(self) == fingerprint(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        law = self.gaps
        if not _is_law(law):
            return f"Bursts({law.size:,} observed gaps)"
        if not hasattr(law, "dist"):
            return f"Bursts({getattr(law, 'name', law)})"
        given = [*map(str, law.args), *(f"{name}={value}" for name, value in law.kwds.items())]
        return f"Bursts({law.dist.name}({', '.join(given)}))"


def checked_bursts(bursts: object) -> Bursts | None:
    return None if bursts is None else checks.instance("bursts", bursts, Bursts)


def _is_law(gaps: object) -> bool:
    """SciPy has two kinds of distribution. The older has `ppf`, and the newer `icdf`."""
    return hasattr(gaps, "ppf") or hasattr(gaps, "icdf")


def _quantiles(law: Any) -> tuple[Floats, Floats]:
    """Return a distribution's finite quantiles at `_LOGITS`, and their relative weights."""
    from_below, from_above = (law.ppf, law.isf) if hasattr(law, "ppf") else (law.icdf, law.iccdf)
    tail = special.expit(-np.abs(_LOGITS))  # Counted from the nearer end, to keep its digits.
    with np.errstate(all="ignore"):
        gaps = np.concatenate([from_below(tail[_LOGITS < 0]), from_above(tail[_LOGITS >= 0])])
    weight = tail * (1 - tail)
    finite = np.isfinite(gaps)
    return gaps[finite], weight[finite]


def fingerprint(bursts: Bursts) -> str:
    """Return a text that tells one law from another, and is the same on every machine."""
    if _is_law(bursts.gaps):
        gaps, _ = bursts.table
        central = gaps[3000:4201:20]  # The far tails' digits may differ between machines.
        data = " ".join(f"{gap:.5g}" for gap in central).encode()
    else:
        data = bursts.gaps.astype("<f8").tobytes()
    name = repr(bursts).removeprefix("Bursts(").removesuffix(")")
    return f"{name} {hashlib.sha256(data).hexdigest()[:12]}"


def draw_gaps(bursts: Bursts, count: int, rng: np.random.Generator) -> Floats:
    """Return gaps of mean 1."""
    law = bursts.gaps
    if not _is_law(law):
        gaps = rng.choice(law, count)
    elif hasattr(law, "rvs"):
        gaps = law.rvs(size=count, random_state=rng)
    else:
        gaps = law.sample(count, rng=rng)
    return np.asarray(gaps / bursts.mean, np.float64)


def draw_first_waits(bursts: Bursts, count: int, rng: np.random.Generator) -> Floats:
    """Return waits from a random moment, which falls into a gap in proportion to its length."""
    gaps, weight = bursts.table
    time_covered = np.cumsum(gaps * weight)
    # What a heavy tail's table lacks of the mean lies in gaps that no simulation outlasts.
    chosen = np.minimum(np.searchsorted(time_covered, rng.random(count)), gaps.size - 1)
    return np.asarray(gaps[chosen] * rng.random(count))


def burst_boost(bursts: Bursts, a: Floats, mu: float) -> Floats:
    """Return h·mu/a: the activations that follow one of a node's own, over those of any moment."""
    gaps, weight = bursts.table
    # Past these bounds the boost has reached its limit, or belongs to nodes that never act.
    log_x = np.clip(math.log(mu) - np.log(np.maximum(a, 1e-300)), -20, 20)
    # The boost depends only on x = mu/a, and smoothly, so a few values of it serve all nodes.
    knots = np.arange(log_x.min() - 0.2, log_x.max() + 0.3, 0.1)
    # 1 - φ of equation (13.2): the chance that a case recovers within a gap.
    recovers = np.array([weight @ -np.expm1(-x * gaps) for x in np.exp(knots)])
    boost = interpolate.CubicSpline(knots, np.exp(knots) * (1 - recovers) / recovers)
    return np.asarray(boost(log_x) * (a > 0))
