"""A threshold's way: a rough place, a search around it, and a measurement."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..support.threads import stoppable
from .crossing_search import CrossingSearch
from .experiment import Experiment
from .measurement import LATE_PEAK, NOTHING_LARGE, PEAK, Measurement, measure
from .methods import Estimator, GroupWork, PeakEstimator
from .peak_search import PeakSearch
from .plan import Plan, lams_at
from .sampler import Sampler
from .trials import grows_large, take_off

_WIDE_LADDER = 0.4 * np.arange(-2, 5)  # In ln λ.
_RUNS_A_RUNG = 400
_LATE = 8  # Widths above take-off, from which a peak is no longer that of the transition.


class Findings(NamedTuple):
    """The threshold, a second peak if fresh runs bear one out, and the whole curve.

    `plan` is the one that was followed in the end, and `notes` are for the user.
    """

    first: Measurement
    second: Measurement | None
    whole: Sampler
    plan: Plan
    notes: tuple[str, ...] = ()


def find_peaks(estimator: PeakEstimator, experiment: Experiment, plan: Plan) -> Findings:
    """Return the peak at which outbreaks take off, and any other."""
    if experiment.setups[0].source.rough_precision:
        rough = math.exp(take_off(experiment, plan.guess, plan.width))
        plan = replace(plan, guess=rough, unit=rough)
    pilot = Sampler(estimator=estimator, experiment=experiment)
    if plan.grid is None:
        pilot.take_off = take_off(experiment, plan.guess, plan.width)
    search = PeakSearch(plan, estimator.breadth)
    first = measure(search, pilot, search.first_bracket(pilot))
    first = if_outbreaks_grow(first, experiment)
    if math.log(first.lam) - first.margin / first.lam > pilot.take_off + _LATE * plan.width:
        first = replace(first, status=LATE_PEAK)
    whole = pilot.joined(first.sampler)

    bracket = search.second_bracket(whole, first.lams) if first.status == PEAK else None
    if bracket is None:
        return Findings(first, None, whole, plan)
    rough_plan = replace(plan, effort=bracket.effort, precision=None)
    second = measure(PeakSearch(rough_plan, estimator.breadth), whole, bracket)
    whole = whole.joined(second.sampler).joined(first.sampler)
    is_below = second.lam + second.margin < first.lams[0]
    is_above = second.lam - second.margin > first.lams[-1]
    return Findings(first, second if is_below or is_above else None, whole, plan)


def find_crossing(estimator: Estimator, experiment: Experiment, plan: Plan) -> Findings:
    """Return where the estimator's curve rises through 1."""
    if experiment.setups[0].source.costly and plan.grid is None:
        plan = replace(plan, guess=_crossing_on_one_future(estimator, experiment, plan))
    pilot = Sampler(estimator=estimator, experiment=experiment)
    search = CrossingSearch(plan)
    found = measure(search, pilot, search.first_bracket(pilot))
    return Findings(found, None, pilot.joined(found.sampler), plan)


def _crossing_on_one_future(estimator: Estimator, experiment: Experiment, plan: Plan) -> float:
    """Improve a guess of λ on a wide ladder, which saves rounds of a future a group."""
    lams = lams_at(math.log(plan.guess) + _WIDE_LADDER)
    work = GroupWork(
        experiment=experiment,
        setup=experiment.setups[0],
        rng=experiment.rng,
        chains={},
        lams=lams,
        efforts=[min(_RUNS_A_RUNG, plan.pilot)] * len(lams),
        above=[0.0] * len(lams),
    )
    sums = stoppable(lambda: estimator.simulate(work))
    with np.errstate(divide="ignore", invalid="ignore"):
        y = np.log(estimator.curve(sums[None]))
    usable = np.isfinite(y)
    if not usable.any():
        return plan.guess
    rising = np.maximum.accumulate(y[usable])
    return math.exp(np.interp(0, rising, np.log(lams)[usable]))


def if_outbreaks_grow(found: Measurement, experiment: Experiment) -> Measurement:
    """Take a threshold back if no large outbreak occurs well above it."""
    if found.status == PEAK and not grows_large(experiment, found.lam):
        return replace(found, status=NOTHING_LARGE)
    return found
