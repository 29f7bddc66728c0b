"""Beta and c of a log that may start in mid-life: the network's age is fitted along with them.

An age is a mean degree. Young ages with one memory can look much like old ages with another, so
we climb the likelihood in each band of ages in turn, and keep all that the log allows.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, special

from ...engines.old_ties_kernels import degrees_at, first_beliefs, follow_contacts
from ...paper.model import Memory, p_new
from ...support.aliases import Bools, Floats, Ints
from .likelihood import C_RANGE
from .meetings import Meetings, opens_tie
from .resampling import Curves, Interval
from .starters import starts_of

_BANDS = (0, 0.5, 1, 2, 4, 8, 16, 32, 64)
_LARGEST_OLD_DEGREE = 2_000
_LEVELS = (-12.0, 3.5)  # From p = 0.99999 to p = 4e-15.
_HOPELESS = 8.0  # A band this far below what the log allows ends the search.
# If more of the ties are never shown, beta rests on the approximations and not on the log.
_MOST_HIDDEN = 0.2
_MOST_STEPS = 12
_NUDGE = 1e-5


@dataclass(frozen=True, kw_only=True)
class Aged:
    """The best memory at the best age, and the 95% intervals over all ages.

    Attributes:
        memory: The best memory.
        beta_interval: Every beta that some age allows.
        c_interval: The same for c.
        age_interval: The ages that the log allows.
    """

    memory: Memory
    beta_interval: Interval
    c_interval: Interval
    age_interval: Interval


class _Axes:
    """Coordinates in which the likelihood is nearly quadratic: level, shape and age.

    The level is ln(-ln p) at a typical degree. The shape is ln p(1) over ln p at that degree.
    """

    def __init__(self, typical_degree: float) -> None:
        self._k = typical_degree
        self._cs = np.geomspace(*C_RANGE[::-1], 4000)
        self._shapes = np.log1p(1 / self._cs) / np.log1p(self._k / self._cs)

    def box(self, band: Interval) -> Floats:
        """Return the lowest and the highest point of a band of ages."""
        return np.column_stack([_LEVELS, self._shapes[[0, -1]], band])

    def point(self, memory: Memory) -> Floats:
        fall = np.log1p(self._k / memory.c)
        return np.array([np.log(memory.beta * fall), np.log1p(1 / memory.c) / fall, 0.0])

    def beta_and_c(self, level: Floats, shape: Floats) -> tuple[Floats, Floats]:
        c = np.exp(np.interp(shape, self._shapes, np.log(self._cs)))
        return np.exp(level) / np.log1p(self._k / c), c


@dataclass(frozen=True, kw_only=True, eq=False)
class _Slope:
    """The log-likelihood near a point, as a quadratic, within a box.

    ``hidden`` is the share of all ties that the log has not shown by its end.
    """

    point: Floats
    box: Floats
    height: float
    gradient: Floats
    information: Floats
    hidden: float

    def step(self) -> Floats:
        """Return the step to the quadratic's top. The level moves by at most 1."""
        reach = np.array([1, math.inf, math.inf])
        bounds = np.clip(self.box - self.point, -reach, reach)
        root = np.linalg.cholesky(self.information)
        goal = np.linalg.solve(root, self.gradient)
        return optimize.lsq_linear(root.T, goal, tuple(bounds), method="bvls").x

    def rise(self, step: Floats) -> Floats:
        return np.asarray(np.sum((self.gradient - step @ self.information / 2) * step, axis=-1))

    def top(self) -> float:
        return self.height + float(self.rise(self.step()))

    def points_above(self, floor: float) -> Floats:
        """Return points that outline where the quadratic is above a floor, a row a point."""
        centre = self.point + self.step()
        errors = np.sqrt(np.diag(np.linalg.inv(self.information)))
        margin = errors * np.sqrt(2 * max(self.top() - floor, 0))
        low, high = np.clip([centre - margin, centre + margin], *self.box)
        _, shapes, ages = np.linspace(low, high, 201).T
        grid = np.array(np.meshgrid(self.point[0], shapes, ages)).reshape(3, -1).T
        steps = np.vstack([grid, centre]) - self.point

        # At each shape and age, the allowed levels lie to both sides of the best one.
        curvature = self.information[0, 0]
        steps[:, 0] += (self.gradient[0] - steps @ self.information[0]) / curvature
        spare = self.height + self.rise(steps) - floor
        best = self.point + steps[spare >= 0]
        sideways = np.outer(np.sqrt(2 * spare[spare >= 0] / curvature), [1, 0, 0])
        return np.vstack([best - sideways, best + sideways])


class _Likelihood:
    """The likelihood of the used contacts, at any point."""

    def __init__(self, record: Meetings, started: Floats, used: Bools) -> None:
        people, codes = np.unique(record.ties, return_inverse=True)
        code_of = np.zeros(record.n, np.int64)
        code_of[people] = np.arange(people.size)
        self._ends = code_of[record.ends]
        self._first = opens_tie(record.tie)
        self._directed = record.directed
        self._weight = record.share * used * _in_step(record, self._first)
        self._starts = starts_of(record, started)[people]
        self._mean_shown = codes.size / people.size
        largest_shown = np.bincount(codes.ravel()).max()
        self._degrees = np.arange(largest_shown + _LARGEST_OLD_DEGREE + 1)

        counts, self._count_of = np.unique(np.round(self._starts), return_inverse=True)
        self._activities, self._shares, self._classes = _classes(counts, self._count_of)
        typical = np.average(record.degree[0], weights=self._weight)
        self.axes = _Axes(max(typical, 3))

    def by_contact(self, point: Floats) -> tuple[Floats, float]:
        """Return each contact's log-likelihood, and the share of the ties that stay hidden."""
        level, shape, age = point
        others = self._starts.size - 1
        p = np.clip(p_new(self._degrees, *self.axes.beta_and_c(level, shape)), 1e-30, None)
        p[others:] = 1e-30  # No stranger is left.
        old_p = p[: min(others, _LARGEST_OLD_DEGREE) + 1]
        priors = self._classes @ degrees_at(age, self._activities, self._shares, old_p)
        beliefs = first_beliefs(priors, self._count_of)
        found = np.empty(self._first.size)
        hidden = follow_contacts(
            self._ends, self._first, self._directed, self._starts, p, beliefs, found
        )
        return found, hidden / (hidden + self._mean_shown)

    def slope(self, point: Floats, box: Floats) -> _Slope:
        here, hidden = self.by_contact(point)
        scores = np.empty((3, here.size))
        for axis in range(3):
            nudge = _NUDGE if point[axis] + _NUDGE < box[1, axis] else -_NUDGE
            there, _ = self.by_contact(point + nudge * np.eye(3)[axis])
            scores[axis] = (there - here) / nudge
        information = np.einsum("ic,jc,c->ij", scores, scores, self._weight)
        return _Slope(
            point=point,
            box=box,
            height=float(here @ self._weight),
            gradient=scores @ self._weight,
            # A direction of which the log says nothing must not make it singular.
            information=information + np.diag(1e-9 * np.diag(information) + 1e-6),
            hidden=hidden,
        )


def _in_step(record: Meetings, first: Bools) -> Bools:
    """Mark the contacts whose starter has made no other tie at the same instant.

    The kernel takes the rows one by one, so it would give the others too high a degree.
    """
    gained = pd.Series(np.repeat(first, 2).astype(np.int64))
    before = gained.groupby(record.ends.T.ravel()).cumsum() - gained
    agrees = record.degree == before.to_numpy().reshape(-1, 2).T
    return np.asarray(agrees[0] if record.directed else agrees.all(axis=0))


def _classes(counts: Floats, count_of: Ints) -> tuple[Floats, Floats, Floats]:
    """Return classes of activity, their shares, and the chance of each class given a count.

    A count of contacts is only a Poisson draw from an activity. The shares that explain the
    counts best are found by expectation-maximisation.
    """
    least = max(counts[0], 0.3)
    activities = np.exp(np.arange(np.log(least), np.log(max(counts[-1], 1)) + 0.15, 0.15))
    poisson = special.softmax(counts[:, None] * np.log(activities) - activities, axis=1)
    shares = np.ones(activities.size)
    for _ in range(200):
        given_count = poisson * shares
        given_count /= given_count.sum(axis=1, keepdims=True)
        shares = np.bincount(count_of) @ given_count / count_of.size
    occupied = shares * count_of.size > 1e-3
    return activities[occupied], shares[occupied], given_count[:, occupied]


def _climbed(likelihood: _Likelihood, start: Floats, band: Interval) -> _Slope:
    """Return the slope at the band's highest point, by Fisher's scoring."""
    box = likelihood.axes.box(band)
    slope = likelihood.slope(np.clip(start, *box), box)
    stride = 1.0
    for _ in range(_MOST_STEPS):
        step = stride * slope.step()
        if slope.rise(step) < 0.1:
            break
        trial = likelihood.slope(np.clip(slope.point + step, *box), box)
        if trial.height > slope.height:
            slope = trial
        else:
            stride /= 2
    return slope


def _weaker_still(likelihood: _Likelihood, allowed: Floats, box: Floats, floor: float) -> Floats:
    """Return allowed points with a smaller beta, towards which a quadratic falls too fast."""
    betas, _ = likelihood.axes.beta_and_c(allowed[:, 0], allowed[:, 1])
    edge = np.clip(allowed[betas.argmin()], *box)
    points = likelihood.slope(edge, box).points_above(floor)
    further, _ = likelihood.axes.beta_and_c(points[:, 0], points[:, 1])
    return np.asarray(points[further < betas.min()])


def fit_with_age(record: Meetings, started: Floats, used: Bools, curves: Curves) -> Aged | None:
    """Search from age 0, where ``curves`` has the best memory, towards older ones.

    Return None if the log allows an age that is too great to be measured.
    """
    likelihood = _Likelihood(record, started, used)
    axes = likelihood.axes
    oldest = min(_BANDS[-1], record.others / 2)
    edges = [age for age in _BANDS if age < oldest] + [oldest]
    allowed_fall = curves.standard_errors**2 / 2
    if not record.directed:
        allowed_fall *= 2  # Inferred starters add to the variance, as in `resampling`.

    slopes: list[_Slope] = []
    point = axes.point(curves.best)
    for band in itertools.pairwise(edges):
        slopes.append(_climbed(likelihood, point, band))
        point = slopes[-1].point
        best = max(slopes, key=lambda slope: slope.height)
        if best.hidden > _MOST_HIDDEN:
            return None
        if slopes[-1].top() < best.height - allowed_fall - _HOPELESS:
            break

    floor = best.height - allowed_fall
    allowed = np.vstack([slope.points_above(floor) for slope in slopes])
    weaker = _weaker_still(likelihood, allowed, axes.box((0, oldest)), floor)
    levels, shapes, ages = np.vstack([allowed, weaker]).T
    if ages.max() > 0.999 * oldest:
        return None
    betas, cs = axes.beta_and_c(levels, shapes)
    beta, c = axes.beta_and_c(best.point[0], best.point[1])
    return Aged(
        memory=Memory(beta=float(beta), c=float(c)),
        beta_interval=(betas.min(), betas.max()),
        c_interval=(cs.min(), cs.max()),
        age_interval=(ages.min() if ages.min() > _NUDGE else 0, ages.max()),
    )
