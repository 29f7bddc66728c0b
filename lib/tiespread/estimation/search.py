"""Search a curve with pilot runs, and fix the bracket and the effort of its measurement."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..paper.observables import COUNT
from ..support import limits
from ..support.checks import Floats
from ..support.threads import stoppable
from .experiment import INFECTIONS, GroupWork, Sampler
from .fit import Fit, Sample, fit_crossing, fit_peak
from .maxima import MAX_HALF_SPAN, balanced, climb, local_maxima, reaches

BRACKET = np.linspace(-1, 1, 5)  # Four points for a cubic, and one to spare.
# Effort is planned for this share of the wanted margin, since the pilot's noise is only estimated.
_SAFETY = 0.85

_MAX_ROUNDS = 10
_LEAST_COUNT = 12  # A mean of fewer values has no usable error.

# Pilot points, in widths from take-off: a close ladder, then the rest of the curve on both sides.
_LADDER = np.array([-3, -1.5, -0.3, 0.9, 2.2])
_BELOW, _ABOVE = np.array([-5.5, -9, -16, -29, -50]), np.array([5, 10, 17, 30])
_FARTHEST = 0.55  # In ln λ.
_NEAR = 6  # The peak at take-off is sought within this many widths of it.
_PILOT_DROP = 1.5  # A pilot is noisier than the measurement, so its fit takes in a larger drop.
_SAME_PLACE = 0.35  # Of the half-span: a pilot point this near to a wanted one stands for it.
_INSIDE = 0.8  # Of the half-span: a pilot's peak beyond this may really lie outside.
_PILOT_GROWTH = 3  # The factor in effort for a pilot that cannot place its peak.
_TRUSTED = 12  # A pilot may fix a measurement of up to this many times its own effort.
_TRUSTED_REACH = 1.5  # And a bracket up to this many times as wide as its own.

_CONTRAST = 5.5  # A bracket's ends should lie this many of a point's errors from its middle.
_MAX_DROP = 0.5  # Of ln(curve). Past this the cubic's bias grows faster than the noise falls.

_LINE_LADDER = 0.15 * np.arange(-2, 3)  # In ln λ. It spans what memory does to the theory's guess.
_WIDE_LADDER, _RUNS_A_RUNG = 0.4 * np.arange(-2, 5), 400
_LEAST_LINE_SPAN = 0.03  # A line's bias over this half-span is 1 in 10,000.


@dataclass(frozen=True)
class Plan:
    """How hard to try.

    Attributes:
        pilot: The first effort a λ.
        far_pilot: The effort at the λ far above take-off, where runs are dear.
        effort: The least effort a λ in the measurement.
        precision: The wanted half-width of the interval, if any, in units of `unit`.
        unit: A first guess of the critical λ.
        width: The expected width of a peak, in ln λ.
        grid: The user's own λ, if any.
        broad: Whether to space and fit a bracket in ln λ, as suits a very broad peak.
    """

    pilot: int
    far_pilot: int
    effort: int
    precision: float | None
    unit: float
    width: float
    grid: Floats | None
    broad: bool = False

    @property
    def margin(self) -> float | None:
        return None if self.precision is None else self.precision * self.unit

    def most_effort(self, sampler: Sampler, lams: list[float]) -> float:
        """Return the effort a λ at which five points like these reach a limit."""
        if self.margin is None:
            return self.effort
        each = sampler.totals(lams)[:, INFECTIONS] / [sampler.effort[lam] for lam in lams]
        infections = BRACKET.size * max(float(np.median(each)), 1e-9)
        affordable = limits.MAX_SEARCH_INFECTIONS / infections
        return max(self.effort, min(limits.MAX_EFFORT_GROWTH * self.effort, affordable))


@dataclass(frozen=True, kw_only=True)
class Bracket:
    """The λ to measure at, and the effort at each."""

    lams: list[float]
    effort: int


def lams_at(x: Floats) -> list[float]:
    # Rounding lets a later round find the points of an earlier one.
    return [math.exp(value) for value in np.unique(np.minimum(x, 0).round(9))]


def bracket_around(plan: Plan, centre: float, half_span: float, effort: float) -> Bracket:
    if plan.grid is None:
        top = min(centre + half_span, 0)
        spaced = np.geomspace if plan.broad else np.linspace
        lams = lams_at(top + np.log(spaced(math.exp(-2 * half_span), 1, BRACKET.size)))
    else:
        distance = np.abs(np.log(plan.grid) - centre)
        lams = plan.grid[distance <= max(half_span, np.sort(distance)[BRACKET.size - 1])].tolist()
    return Bracket(lams=lams, effort=math.ceil(effort))


def efforts(plan: Plan, most: float, sample: Sample) -> Iterator[tuple[float, float]]:
    """Yield ever larger efforts, each with the error that it leaves in one point's ln(curve)."""
    unit_error = math.sqrt(np.mean(sample.error * sample.noise * sample.effort))
    effort = float(plan.effort)
    while effort < most:
        yield effort, unit_error / math.sqrt(effort)
        effort *= 1.1
    yield most, unit_error / math.sqrt(most)


def precise(plan: Plan, fit: Fit, error: float) -> bool:
    """Whether this standard error in ln λ would meet the plan."""
    return plan.margin is None or 2 * error * math.exp(fit.x) <= _SAFETY * plan.margin


def _usable(sampler: Sampler) -> tuple[list[float], Sample]:
    lams = sorted(sampler.sums)
    sample = sampler.sample(lams)
    usable = np.isfinite(sample.y) & (sampler.totals(lams)[:, COUNT] >= _LEAST_COUNT)
    return np.array(lams)[usable].tolist(), sample.only(usable)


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
            start = sampler.take_off = sampler.experiment.take_off(plan.unit, plan.width)
            ladder = min(start, -_LADDER[-1] * plan.width) + plan.width * _LADDER
            below, above = (
                lams_at(start + far[np.abs(far) <= _FARTHEST])
                for far in (plan.width * _BELOW, plan.width * _ABOVE)
            )
            near = below + lams_at(ladder)
            sampler.top_up(dict.fromkeys(above, plan.far_pilot) | dict.fromkeys(near, plan.pilot))
        else:
            sampler.top_up(dict.fromkeys(plan.grid.tolist(), plan.effort))
            _, sample = _usable(sampler)
            tops = local_maxima(sample) or np.argsort(-sample.y).tolist()
            start = sample.x[tops[0]] if tops else math.log(plan.grid[0])
        return self._close_in(sampler, plan, start)

    def second(self, whole: Sampler, plan: Plan, first: list[float]) -> Bracket | None:
        """Return the bracket of another peak, given a curve that holds the first's points."""
        lams, sample = _usable(whole)
        low, high = np.log([first[0], first[-1]])
        ends = np.interp([low, high], sample.x, sample.y) if lams else [0, 0]
        rough = replace(plan, effort=max(whole.effort[first[0]] // 3, plan.pilot), precision=None)
        for beyond, end in zip((low - sample.x, sample.x - high), ends, strict=True):
            # A curve that is no lower far from the first peak deserves a closer look.
            if ((beyond > high - low) & (sample.y > end)).any() and plan.grid is None:
                whole.top_up(dict.fromkeys(np.array(lams)[beyond > 1e-9].tolist(), rough.effort))
        _, sample = _usable(whole)
        others = [top for top in local_maxima(sample) if not low <= sample.x[top] <= high]
        if not others:
            return None
        return self._close_in(whole, rough, sample.x[max(others, key=lambda top: sample.y[top])])

    def _close_in(self, sampler: Sampler, plan: Plan, start: float) -> Bracket:
        """Add pilot points and runs around the top nearest `start`, until a fit can place it."""
        bracket, pilot = bracket_around(plan, start, 2 * plan.width, plan.effort), plan.pilot
        for _ in range(_MAX_ROUNDS if plan.grid is None else 1):
            lams, sample = _usable(sampler)
            if len(lams) < BRACKET.size:
                break
            top = climb(sample, start, _NEAR * plan.width)
            error = sample.error[top] * math.sqrt(sample.effort[top] / plan.effort)
            below, above = reaches(sample, top, _PILOT_DROP * self._drop(error))
            middle, span = sample.x[top] + (above - below) / 2, (above + below) / 2
            distance = np.abs(sample.x - middle)
            near = distance <= max(1.2 * span, np.sort(distance)[BRACKET.size - 1])
            around_top = np.array(lams)[near].tolist()
            fit = fit_peak(sample.only(near), plan.broad)
            most = plan.most_effort(sampler, around_top)
            trusted = min(most, max(_TRUSTED * pilot, plan.effort))
            bracket = self.design(plan, trusted, sample.only(near), fit)

            # Five even points are enough for the next round, and are reused where they exist.
            even = np.minimum(middle + span * BRACKET, 0)
            tried = np.array(sorted(sampler.sums))
            gaps = np.abs(even[:, None] - np.log(tried))
            missing = gaps.min(axis=1) > _SAME_PLACE * span
            placed = fit.sloping and abs(fit.place) < _INSIDE and fit.noise_margin < span
            if missing.any():
                wanted = lams_at(even[missing])
            elif placed or sample.x[top] == 0 or _PILOT_GROWTH * pilot > most / 2:
                break
            else:
                pilot, wanted = _PILOT_GROWTH * pilot, tried[gaps.argmin(axis=1)].tolist()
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
        farthest = min(_TRUSTED_REACH * fit.half_span, MAX_HALF_SPAN)
        for effort, error in efforts(plan, most, sample):  # noqa: B007
            below, above = np.minimum(balanced(*np.sqrt(self._drop(error) / bends)), farthest)
            x = np.linspace(-below, above, BRACKET.size)
            y, ones = -bends[(x > 0).astype(int)] * x**2, np.ones(x.size)
            expected = Sample(
                x=x, y=y, leave_one_out=np.array([y]), noise=error * ones, effort=ones
            )
            resolved = -(y[0] + y[-1]) / 2 >= 0.9 * _CONTRAST * error
            if resolved and precise(plan, fit, fit_peak(expected, plan.broad).noise):
                break
        return bracket_around(plan, fit.x + (above - below) / 2, (above + below) / 2, effort)


class Crossing:
    """The threshold is where a rising curve passes 1."""

    fit = staticmethod(fit_crossing)

    def search(self, sampler: Sampler, plan: Plan) -> Bracket:
        """Move a ladder from the theory's guess until it holds the crossing."""
        centre = math.log(plan.unit)
        if sampler.experiment.setups[0].source.costly and plan.grid is None:
            centre = self._on_one_future(sampler, centre)
        for _ in range(_MAX_ROUNDS if plan.grid is None else 1):
            ladder = lams_at(min(centre, -_LINE_LADDER[-1]) + _LINE_LADDER)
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
            return bracket_around(plan, centre, _LINE_LADDER[-1], plan.effort)
        near = np.sort(np.argsort(np.abs(sample.y))[: BRACKET.size])
        most = plan.most_effort(sampler, np.array(lams)[near].tolist())
        return self.design(plan, most, sample.only(near), fit_crossing(sample.only(near)))

    def _on_one_future(self, sampler: Sampler, guess: float) -> float:
        """Improve a guess of ln λ on a wide ladder, which saves rounds of a future a group."""
        experiment, lams = sampler.experiment, lams_at(guess + _WIDE_LADDER)
        efforts, above = [_RUNS_A_RUNG] * len(lams), [0.0] * len(lams)
        work = GroupWork(experiment, experiment.setups[0], experiment.rng, {}, lams, efforts, above)
        with np.errstate(divide="ignore", invalid="ignore"):
            y = np.log(sampler.curve(stoppable(lambda: sampler.simulate(work))[None]))
        if not (usable := np.isfinite(y)).any():
            return guess
        return float(np.interp(0, np.maximum.accumulate(y[usable]), np.log(lams)[usable]))

    def second(self, whole: Sampler, plan: Plan, first: list[float]) -> Bracket | None:
        """A rising curve passes 1 once."""
        return None

    def design(self, plan: Plan, most: float, sample: Sample, fit: Fit) -> Bracket:
        """Return the bracket and the least effort that should meet the plan, given a fit."""
        slope = fit.contrasts.sum() / (2 * fit.half_span)
        for effort, error in efforts(plan, most, sample):  # noqa: B007
            if precise(plan, fit, error / slope / math.sqrt(BRACKET.size)):
                break
        half_span = max(2 * fit.noise_margin, _CONTRAST * error / slope, _LEAST_LINE_SPAN)
        return bracket_around(plan, fit.x, min(half_span, MAX_HALF_SPAN), effort)
