"""Search a curve for its peak, and fix the bracket and the effort of the measurement."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..support.aliases import Floats
from .fit import Fit, Sample, fit_peak
from .maxima import MAX_HALF_SPAN, balanced, climb, local_maxima, reaches
from .plan import BRACKET, CONTRAST, MAX_ROUNDS, Bracket, Plan, lams_at
from .sampler import Sampler

# Pilot points, in widths from take-off: a close ladder, then the rest of the curve on both sides.
_LADDER = np.array([-3, -1.5, -0.3, 0.9, 2.2])
_BELOW = np.array([-5.5, -9, -16, -29, -50])
_ABOVE = np.array([5, 10, 17, 30])
_FARTHEST = 0.55  # In ln λ.
_NEAR = 6  # The peak at take-off is sought within this many widths of it.
_PILOT_DROP = 1.5  # A pilot is noisier than the measurement, so its fit takes in a larger drop.
_SAME_PLACE = 0.35  # Of the half-span: a pilot point this near to a wanted one stands for it.
_INSIDE = 0.8  # Of the half-span: a pilot's peak beyond this may really lie outside.
_PILOT_GROWTH = 3  # The factor in effort for a pilot that cannot place its peak.
_TRUSTED = 12  # A pilot may fix a measurement of up to this many times its own effort.
_TRUSTED_REACH = 1.5  # And a bracket up to this many times as wide as its own.
_MAX_DROP = 0.5  # Of ln(curve). Past this the cubic's bias grows faster than the noise falls.


class _Hill(NamedTuple):
    """The stretch of a curve around a top, and the pilot's points on it. Places are in ln λ."""

    top: float
    middle: float
    half_span: float
    lams: list[float]
    sample: Sample


@dataclass(frozen=True)
class PeakSearch:
    """The threshold is a curve's top.

    A wider bracket has less noise and more bias. With an error σ a point, the bias stays near a
    quarter of the noise if ln(curve) drops by `breadth`·√σ from the top to the ends.
    """

    plan: Plan
    breadth: float

    def fit(self, sample: Sample) -> Fit:
        return fit_peak(sample, self.plan.broad)

    def first_bracket(self, sampler: Sampler) -> Bracket:
        """Survey the whole curve, and return the bracket of the peak at take-off."""
        grid = self.plan.grid
        if grid is None:
            self._survey(sampler)
            return self._close_in(sampler, sampler.take_off)
        sampler.top_up(dict.fromkeys(grid.tolist(), self.plan.effort))
        _, sample = sampler.usable()
        tops = local_maxima(sample) or np.argsort(-sample.y).tolist()
        return self._close_in(sampler, sample.x[tops[0]] if tops else math.log(grid[0]))

    def second_bracket(self, whole: Sampler, first: list[float]) -> Bracket | None:
        """Return the bracket of another peak, given a curve that holds the first's points."""
        plan = self.plan
        effort = max(whole.effort[first[0]] // 3, plan.pilot)
        low, high = np.log([first[0], first[-1]])
        if plan.grid is None:
            _look_beyond(whole, low, high, effort)
        _, sample = whole.usable()
        others = [top for top in local_maxima(sample) if not low <= sample.x[top] <= high]
        if not others:
            return None
        highest = max(others, key=lambda top: sample.y[top])
        rough = replace(self, plan=replace(plan, effort=effort, precision=None))
        return rough._close_in(whole, sample.x[highest])

    def design(self, most: float, sample: Sample, fit: Fit) -> Bracket:
        """Return the bracket and the least effort, up to `most`, that should meet the plan."""
        # On each side, ln(curve) falls about as bend × distance².
        distances = np.maximum(np.abs(sample.x[[0, -1]] - fit.x), fit.half_span / 2)
        bends = np.maximum(fit.contrasts, 1e-9) / distances**2
        farthest = min(_TRUSTED_REACH * fit.half_span, MAX_HALF_SPAN)
        for effort, error in self.plan.efforts(most, sample):  # noqa: B007
            below, above = np.minimum(balanced(*np.sqrt(self._drop(error) / bends)), farthest)
            expected = _parabolas(below, above, bends, error)
            drop = -(expected.y[0] + expected.y[-1]) / 2
            if drop >= 0.9 * CONTRAST * error and self.plan.is_met(fit, self.fit(expected).noise):
                break
        return self.plan.bracket(fit.x + (above - below) / 2, (above + below) / 2, effort)

    def _drop(self, error: float) -> float:
        """Return how far ln(curve) should fall across a bracket whose points have this error."""
        return min(max(self.breadth * math.sqrt(error), CONTRAST * error), _MAX_DROP)

    def _survey(self, sampler: Sampler) -> None:
        """Simulate a close ladder around take-off, and a few points far to each side."""
        plan = self.plan

        def far_points(widths: Floats) -> list[float]:
            distances = plan.width * widths
            return lams_at(sampler.take_off + distances[np.abs(distances) <= _FARTHEST])

        centre = min(sampler.take_off, -_LADDER[-1] * plan.width)  # No λ may pass 1.
        ladder = lams_at(centre + plan.width * _LADDER)
        dear = dict.fromkeys(far_points(_ABOVE), plan.far_pilot)
        cheap = dict.fromkeys(far_points(_BELOW) + ladder, plan.pilot)
        sampler.top_up(dear | cheap)

    def _close_in(self, sampler: Sampler, start: float) -> Bracket:
        """Add pilot points and runs around the top nearest `start`, until a fit can place it."""
        plan = self.plan
        bracket = plan.bracket(start, 2 * plan.width, plan.effort)
        pilot = plan.pilot
        for _ in range(MAX_ROUNDS):
            hill = self._hill_near(sampler, start)
            if hill is None:
                break
            fit = self.fit(hill.sample)
            most = plan.most_effort(sampler, hill.lams)
            trusted = min(most, max(_TRUSTED * pilot, plan.effort))
            bracket = self.design(trusted, hill.sample, fit)
            if plan.grid is not None:
                break

            wanted, missing = _even_points(sampler, hill)
            if missing:
                sampler.top_up(dict.fromkeys(missing, pilot))
                continue
            placed = fit.sloping and abs(fit.place) < _INSIDE and fit.noise_margin < hill.half_span
            too_dear = _PILOT_GROWTH * pilot > most / 2
            if placed or hill.top == 0 or too_dear:
                break
            pilot *= _PILOT_GROWTH
            sampler.top_up(dict.fromkeys(wanted, pilot))
        return bracket

    def _hill_near(self, sampler: Sampler, start: float) -> _Hill | None:
        """Return the top nearest `start` with its slopes, unless too few points are usable."""
        lams, sample = sampler.usable()
        if len(lams) < BRACKET.size:
            return None
        top = climb(sample, start, _NEAR * self.plan.width)
        measured_error = sample.error[top] * math.sqrt(sample.effort[top] / self.plan.effort)
        below, above = reaches(sample, top, _PILOT_DROP * self._drop(measured_error))
        middle = sample.x[top] + (above - below) / 2
        half_span = (above + below) / 2
        distance = np.abs(sample.x - middle)
        fifth_nearest = np.sort(distance)[BRACKET.size - 1]
        near = distance <= max(1.2 * half_span, fifth_nearest)
        return _Hill(
            top=sample.x[top],
            middle=middle,
            half_span=half_span,
            lams=np.array(lams)[near].tolist(),
            sample=sample.only(near),
        )


def _even_points(sampler: Sampler, hill: _Hill) -> tuple[list[float], list[float]]:
    """Five even points cover a hill. Return the nearest λ tried, and the λ that have none near."""
    even = np.minimum(hill.middle + hill.half_span * BRACKET, 0)
    tried = np.array(sorted(sampler.sums))
    gaps = np.abs(even[:, None] - np.log(tried))
    missing = gaps.min(axis=1) > _SAME_PLACE * hill.half_span
    return tried[gaps.argmin(axis=1)].tolist(), lams_at(even[missing])


def _look_beyond(whole: Sampler, low: float, high: float, effort: int) -> None:
    """Add runs on each side of a peak where, far from it, the curve is no lower than at its end."""
    lams, sample = whole.usable()
    if not lams:
        return
    for end, beyond in ((low, low - sample.x), (high, sample.x - high)):
        is_far = beyond > high - low
        is_high = sample.y > np.interp(end, sample.x, sample.y)
        if (is_far & is_high).any():
            whole.top_up(dict.fromkeys(np.array(lams)[beyond > 1e-9].tolist(), effort))


def _parabolas(below: float, above: float, bends: Floats, error: float) -> Sample:
    """Return the five points to be expected of a peak at 0, with its own bend on each side."""
    x = np.linspace(-below, above, BRACKET.size)
    y = -np.where(x > 0, bends[1], bends[0]) * x**2
    ones = np.ones(x.size)
    return Sample(x=x, y=y, leave_one_out=np.array([y]), noise=error * ones, effort=ones)
