"""Search a curve with pilot runs, and fix the bracket and the effort of its measurement."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..checks import Floats
from .fit import Fit, Sample, fit_crossing, fit_peak
from .sampling import COUNT, INFECTIONS, Sampler

# A search gives up at this many times its first effort, or after this many infections.
MAX_GROWTH = 40
MAX_INFECTIONS = 1.5e9

_MAX_ROUNDS = 10
_BRACKET = np.linspace(-1, 1, 5)
_MAX_HALF_SPAN = 0.7
# Effort is planned for this share of the wanted margin, since the pilot's noise is only estimated.
_SAFETY = 0.85

# Pilot points, in widths from take-off: a close ladder, then the rest of the curve on both sides.
_LADDER = np.array([-3, -1.5, -0.3, 0.9, 2.2])
_BELOW, _ABOVE = np.array([-5.5, -9, -16, -29, -50]), np.array([5, 10, 17, 30])
_FARTHEST = 0.55  # In ln λ.
_LEAST_COUNT = 12  # A mean of fewer values has no usable error.
_SURE = 3  # Standard errors by which two pilot points must differ.
_CONTRAST = 5.5  # A bracket's ends lie at least this many of a point's errors below its top.
_MAX_DROP = 0.5
_NEAR = 6  # The peak at take-off is sought within this many widths of it.
_TRUSTED = 12  # A pilot may fix a measurement of up to this many times its own effort.
# Curves fall more gently below their peak. A fit reaches at most this much farther there than
# above, and the reverse.
_LONGER_BELOW, _LONGER_ABOVE = 1.4, 1.1
# A curve that takes this much farther to fall above its top than below has a shelf there, which may
# rise to a second peak. A pilot then keeps to this share of the way.
_SHELF, _ON_A_SHELF = 1.6, 0.65

_LINE_LADDER = 0.15 * np.arange(-2, 3)
_LEAST_LINE_SPAN = 0.03


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How hard to try.

    Attributes:
        pilot: The first effort a λ.
        far_pilot: The effort at the λ far above take-off, where runs are dear.
        effort: The least effort a λ in the measurement.
        margin: The wanted half-width of the interval in λ, if any.
        width: The expected width of a peak, in ln λ.
        grid: The user's own λ, if any.
    """

    pilot: int
    far_pilot: int
    effort: int
    margin: float | None
    width: float
    grid: Floats | None

    def most_effort(self, sampler: Sampler, lams: list[float]) -> float:
        """Return the effort a λ at which five points like these reach a limit."""
        if self.margin is None:
            return self.effort
        each = sampler.totals(lams)[:, INFECTIONS] / [sampler.effort[lam] for lam in lams]
        affordable = MAX_INFECTIONS / (_BRACKET.size * max(float(np.median(each)), 1e-9))
        return max(self.effort, min(MAX_GROWTH * self.effort, affordable))


@dataclass(frozen=True, kw_only=True)
class Bracket:
    """The λ to measure at, and the effort at each."""

    lams: list[float]
    effort: int


def _lams(x: Floats) -> list[float]:
    # Rounding lets a later round find the points of an earlier one.
    return [math.exp(value) for value in np.unique(np.minimum(x, 0).round(9))]


def _bracket(plan: Plan, centre: float, half_span: float, effort: float) -> Bracket:
    if plan.grid is None:
        top = min(centre + half_span, 0)
        lams = _lams(top + np.log(np.linspace(math.exp(-2 * half_span), 1, _BRACKET.size)))
    else:
        distance = np.abs(np.log(plan.grid) - centre)
        lams = plan.grid[distance <= max(half_span, np.sort(distance)[_BRACKET.size - 1])].tolist()
    return Bracket(lams=lams, effort=math.ceil(effort))


def _usable(sampler: Sampler) -> tuple[list[float], Sample]:
    lams = sorted(sampler.sums)
    sample = sampler.sample(lams)
    usable = np.isfinite(sample.y) & (sampler.totals(lams)[:, COUNT] >= _LEAST_COUNT)
    return np.array(lams)[usable].tolist(), sample.only(usable)


def _efforts(plan: Plan, most: float, sample: Sample) -> Iterator[tuple[float, float]]:
    """Yield ever larger efforts, each with the error that it leaves in one point's ln(curve)."""
    unit_error = math.sqrt(np.mean(sample.error * sample.noise * sample.effort))
    effort = float(plan.effort)
    while effort < most:
        yield effort, unit_error / math.sqrt(effort)
        effort *= 1.1
    yield most, unit_error / math.sqrt(most)


def _precise(plan: Plan, fit: Fit, error: float) -> bool:
    """Whether this standard error in ln λ would meet the plan."""
    return plan.margin is None or 2 * error * math.exp(fit.x) <= _SAFETY * plan.margin


@dataclass(frozen=True)
class Peak:
    """The threshold is a curve's top.

    A wider bracket has less noise and more bias. With an error σ a point, the bias stays near a
    quarter of the noise if ln(curve) drops by `breadth`·√σ from the top to the ends.
    """

    breadth: float
    fit = staticmethod(fit_peak)

    def search(self, sampler: Sampler, plan: Plan) -> Bracket:
        """Survey the whole curve, and return the bracket of the peak at take-off."""
        if plan.grid is None:
            start = sampler.take_off = sampler.experiment.take_off(plan.width)
            ladder = min(start, -_LADDER[-1] * plan.width) + plan.width * _LADDER
            below, above = (
                _lams(start + far[np.abs(far) <= _FARTHEST])
                for far in (plan.width * _BELOW, plan.width * _ABOVE)
            )
            sampler.top_up(
                dict.fromkeys(above, plan.far_pilot)
                | dict.fromkeys(below + _lams(ladder), plan.pilot)
            )
        else:
            sampler.top_up(dict.fromkeys(plan.grid.tolist(), plan.effort))
            _, sample = _usable(sampler)
            tops = _hills(sample) or np.argsort(-sample.y).tolist()
            start = sample.x[tops[0]] if tops else math.log(plan.grid[0])
        return self._close_in(sampler, plan, start)

    def second(self, whole: Sampler, plan: Plan, first: list[float]) -> Bracket | None:
        """Return the bracket of another peak, given a curve that holds the first's points."""
        lams, sample = _usable(whole)
        low, high = np.log([first[0], first[-1]])
        ends = np.interp([low, high], sample.x, sample.y) if lams else [0, 0]
        rough = replace(plan, effort=max(whole.effort[first[0]] // 3, plan.pilot), margin=None)
        for beyond, end in zip((low - sample.x, sample.x - high), ends, strict=True):
            # A curve that is no lower far from the first peak deserves a closer look.
            if ((beyond > high - low) & (sample.y > end)).any() and plan.grid is None:
                whole.top_up(dict.fromkeys(np.array(lams)[beyond > 1e-9].tolist(), rough.effort))
        _, sample = _usable(whole)
        others = [top for top in _hills(sample) if not low <= sample.x[top] <= high]
        if not others:
            return None
        return self._close_in(whole, rough, sample.x[max(others, key=lambda top: sample.y[top])])

    def _close_in(self, sampler: Sampler, plan: Plan, start: float) -> Bracket:
        """Add pilot points and runs around the hill nearest `start`, until a fit can place it."""
        bracket, pilot = _bracket(plan, start, 2 * plan.width, plan.effort), plan.pilot
        for _ in range(_MAX_ROUNDS if plan.grid is None else 1):
            lams, sample = _usable(sampler)
            if len(lams) < _BRACKET.size:
                break
            top = _climb(sample, start, _NEAR * plan.width)
            error = sample.error[top] * math.sqrt(sample.effort[top] / plan.effort)
            below, above = _reaches(sample, top, 1.5 * self._drop(error))
            middle, span = sample.x[top] + (above - below) / 2, (above + below) / 2
            distance = np.abs(sample.x - middle)
            near = distance <= max(1.2 * span, np.sort(distance)[_BRACKET.size - 1])
            hill = np.array(lams)[near].tolist()
            fit, most = fit_peak(sample.only(near)), plan.most_effort(sampler, hill)
            trusted = min(most, max(_TRUSTED * pilot, plan.effort))
            bracket = self.design(plan, trusted, sample.only(near), fit)

            # Five even points are enough for the next round, and are reused where they exist.
            even = np.minimum(middle + span * _BRACKET, 0)
            tried = np.array(sorted(sampler.sums))
            gaps = np.abs(even[:, None] - np.log(tried))
            missing = gaps.min(axis=1) > 0.35 * span
            placed = fit.sloping and abs(fit.place) < 0.8 and fit.noise_margin < span
            if missing.any():
                wanted = _lams(even[missing])
            elif placed or sample.x[top] == 0 or 3 * pilot > most / 2:
                break
            else:
                pilot, wanted = 3 * pilot, tried[gaps.argmin(axis=1)].tolist()
            if plan.grid is None:
                sampler.top_up(dict.fromkeys(wanted, pilot))
        return bracket

    def _drop(self, error: float) -> float:
        return min(max(self.breadth * math.sqrt(error), _CONTRAST * error), _MAX_DROP)

    def design(self, plan: Plan, most: float, sample: Sample, fit: Fit) -> Bracket:
        """Return the bracket and the least effort that should meet the plan, given a fit."""
        # On each side, ln(curve) falls about as bend × distance².
        distances = np.maximum(np.abs(sample.x[[0, -1]] - fit.x), fit.half_span / 2)
        bends = np.maximum(fit.contrasts, 1e-9) / distances**2
        farthest = min(1.5 * fit.half_span, _MAX_HALF_SPAN)
        for effort, error in _efforts(plan, most, sample):  # noqa: B007
            below, above = np.minimum(_balanced(*np.sqrt(self._drop(error) / bends)), farthest)
            x = np.linspace(-below, above, _BRACKET.size)
            y, ones = -bends[(x > 0).astype(int)] * x**2, np.ones(x.size)
            expected = Sample(
                x=x, y=y, leave_one_out=np.array([y]), noise=error * ones, effort=ones
            )
            resolved = -(y[0] + y[-1]) / 2 >= 0.9 * _CONTRAST * error
            if resolved and _precise(plan, fit, fit_peak(expected).noise):
                break
        return _bracket(plan, fit.x + (above - below) / 2, (above + below) / 2, effort)


def _differs(sample: Sample, top: int) -> Floats:
    """Return each point's height over the top's, in standard errors."""
    error = sample.error
    return np.asarray((sample.y - sample.y[top]) / np.hypot(error, error[top]))


def _sides(sample: Sample, top: int) -> tuple[range, range]:
    return range(top - 1, -1, -1), range(top + 1, sample.x.size)


def _hills(sample: Sample) -> list[int]:
    """Return the points from which the curve surely falls on both sides, before it rises higher."""

    def falls(z: Floats, side: range) -> bool:
        return next((z[j] < 0 for j in side if not -_SURE <= z[j] <= 0), False)

    return [
        top
        for top in range(sample.x.size)
        if all(falls(_differs(sample, top), side) for side in _sides(sample, top))
    ]


def _climb(sample: Sample, start: float, reach: float) -> int:
    """Return the best point near `start`, or one surely higher with no valley in between."""
    score, distance = sample.y - sample.error / 2, np.abs(sample.x - start)
    top = int(np.where(distance <= max(reach, distance.min()), score, -np.inf).argmax())
    while True:
        z = _differs(sample, top)
        sure = [next((j for j in side if abs(z[j]) > _SURE), top) for side in _sides(sample, top)]
        if z[best := max(sure, key=lambda j: z[j])] <= 0:
            return top
        top = best


def _reaches(sample: Sample, top: int, drop: float) -> tuple[float, float]:
    """Return how far below and above the top the curve falls by `drop`, or reaches a valley."""
    z, reaches, distance = _differs(sample, top), [], np.abs(sample.x - sample.x[top])
    for side in _sides(sample, top):
        lowest, passed, reach = top, 0.0, _MAX_HALF_SPAN
        for j in side:
            if z[lowest] < -_SURE and _differs(sample, lowest)[j] > _SURE:
                reach = distance[lowest]
                break
            if z[j] < -_SURE and (fall := sample.y[top] - sample.y[j]) > drop:
                reach = max(distance[j] * math.sqrt(drop / fall), passed)
                break
            lowest, passed = j if sample.y[j] < sample.y[lowest] else lowest, distance[j]
        reaches.append(min(reach, _MAX_HALF_SPAN))
    below, above = reaches
    return _balanced(_ON_A_SHELF * below if above > _SHELF * below else below, above)


def _balanced(below: float, above: float) -> tuple[float, float]:
    return min(below, _LONGER_BELOW * above), min(above, _LONGER_ABOVE * below)


class Crossing:
    """The threshold is where a rising curve passes 1."""

    fit = staticmethod(fit_crossing)

    def search(self, sampler: Sampler, plan: Plan) -> Bracket:
        """Move a ladder from the theory's guess until it holds the crossing."""
        centre = math.log(sampler.experiment.unit)
        for _ in range(_MAX_ROUNDS if plan.grid is None else 1):
            ladder = _lams(min(centre, -_LINE_LADDER[-1]) + _LINE_LADDER)
            if plan.grid is None:
                sampler.top_up(dict.fromkeys(ladder, plan.pilot))
            else:
                sampler.top_up(dict.fromkeys(plan.grid.tolist(), plan.effort))
            lams, sample = _usable(sampler)
            if (sample.y > 0).any() and ((sample.y < 0).any() or min(sampler.sums) < min(lams)):
                break
            if (sample.y > 0).any():
                centre = math.log(min(sampler.sums)) - min(sample.y.min(), 2)
            elif max(sampler.sums) < 1:
                centre = math.log(max(sampler.sums)) - sample.y.max(initial=-1)
        if len(lams) < 2:
            return _bracket(plan, centre, _LINE_LADDER[-1], plan.effort)
        near = np.sort(np.argsort(np.abs(sample.y))[: _BRACKET.size])
        most = plan.most_effort(sampler, np.array(lams)[near].tolist())
        return self.design(plan, most, sample.only(near), fit_crossing(sample.only(near)))

    def second(self, whole: Sampler, plan: Plan, first: list[float]) -> Bracket | None:
        """A rising curve passes 1 once."""
        return None

    def design(self, plan: Plan, most: float, sample: Sample, fit: Fit) -> Bracket:
        """Return the bracket and the least effort that should meet the plan, given a fit."""
        slope = fit.contrasts.sum() / (2 * fit.half_span)
        for effort, error in _efforts(plan, most, sample):  # noqa: B007
            if _precise(plan, fit, error / slope / math.sqrt(_BRACKET.size)):
                break
        half_span = max(2 * fit.noise_margin, _CONTRAST * error / slope, _LEAST_LINE_SPAN)
        return _bracket(plan, fit.x, min(half_span, _MAX_HALF_SPAN), effort)
