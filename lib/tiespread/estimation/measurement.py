"""Measure a threshold on fresh runs, in a bracket that the search has fixed.

The search picks the place where its own noise looked best, so its runs stay out of the fit.
"""

import math
from dataclasses import replace

import numpy as np

from .experiment import Experiment, Sampler
from .fit import Fit
from .methods import Estimator
from .search import Bracket, Plan

PEAK = "peak"
AT_EDGE = "edge of range"
BEYOND_ONE = "beyond lambda = 1"
NO_CLEAR_PEAK = "no clear peak"
TOO_CENSORED = "too many censored"
NOTHING_LARGE = "no large outbreaks"

_ATTEMPTS = 4
_MOST_AT_ONCE = 3  # The factor by which a measurement is extended at a time.
_OVERSHOOT = 1.4  # An extension aims this far past the effort that seems enough, to be the last.
_MOST_BIAS = 0.7  # A bracket whose bias may be more than this share of the margin is too wide.
_OFF_CENTRE = 0.6  # The share of the half-span beyond which a bracket has missed.
_NETWORKS_DIFFER = 2  # By chance, eight groups spread this far past their noise 1 time in 100.


class Measurement:
    """`sampler` holds the fresh runs alone. `needs_networks` says that their spread set a limit."""

    def __init__(self, estimator: Estimator, sampler: Sampler, plan: Plan) -> None:
        self.sampler, self.lams = sampler, sorted(sampler.sums)
        sample = sampler.sample(self.lams)
        fit = estimator.mark.fit(sample, plan.broad) if np.isfinite(sample.y).all() else None
        self.fit, self.status, self.needs_networks = fit, NO_CLEAR_PEAK, False
        if estimator.censored(sampler.totals(self.lams), sampler.experiment):
            self.status = TOO_CENSORED
        elif fit is not None and fit.clear:
            self.status = PEAK
        elif fit is not None and abs(fit.place) == 1 and fit.sloping:
            self.status = BEYOND_ONE if fit.place == 1 and self.lams[-1] == 1 else AT_EDGE

        if fit is not None and len(sampler.experiment.setups) > 1:
            if self.status == NO_CLEAR_PEAK:
                spread = np.linalg.norm(sample.error) / np.linalg.norm(sample.noise)
                self.needs_networks = bool(spread > _NETWORKS_DIFFER)
            elif self.status == PEAK and _shortfall(fit.margin, fit, plan) > 1:
                differ = fit.spread > _NETWORKS_DIFFER * fit.noise or fit.groups < 4
                self.needs_networks = differ and _effort_factor(fit, plan) > _MOST_AT_ONCE

    @property
    def lam_and_margin(self) -> tuple[float, float]:
        if self.status != PEAK or self.fit is None:
            return math.nan, math.nan
        lam = math.exp(self.fit.x)
        return lam, lam * self.fit.margin


def find(
    estimator: Estimator, experiment: Experiment, plan: Plan
) -> tuple[Measurement, Measurement | None, Sampler]:
    """Return the threshold, a second peak if fresh runs bear one out, and the whole curve."""
    pilot = Sampler(experiment=experiment, simulate=estimator.simulate, curve=estimator.curve)
    found = measure(estimator, pilot, plan, estimator.mark.search(pilot, plan))
    whole = pilot.joined(found.sampler)
    if found.status == PEAK and not experiment.grows_large(found.lam_and_margin[0]):
        found.status = NOTHING_LARGE
    if found.status != PEAK or (bracket := estimator.mark.second(whole, plan, found.lams)) is None:
        return found, None, whole
    rough = replace(plan, effort=bracket.effort, precision=None)
    second = measure(estimator, whole, rough, bracket)
    lam, margin = second.lam_and_margin
    apart = lam + margin < found.lams[0] or lam - margin > found.lams[-1]
    return found, second if apart else None, whole.joined(second.sampler).joined(found.sampler)


def measure(estimator: Estimator, pilot: Sampler, plan: Plan, bracket: Bracket) -> Measurement:
    """Measure a bracket. One that proves a poor choice only serves to place the next."""
    for attempts_left in reversed(range(_ATTEMPTS)):
        # Nothing was picked if the bracket is all of a user's own grid.
        unpicked = plan.grid is not None and len(bracket.lams) == plan.grid.size
        sampler, effort = pilot if unpicked else pilot.fresh(), bracket.effort
        while True:
            sampler.top_up(dict.fromkeys(bracket.lams, effort))
            found = Measurement(estimator, sampler, plan)
            fit, most = found.fit, plan.most_effort(sampler, bracket.lams)
            if fit is None or found.status == TOO_CENSORED:
                return found
            if attempts_left and plan.grid is None and _missed(fit, plan, bracket):
                bracket = estimator.mark.design(plan, most, sampler.sample(bracket.lams), fit)
                break
            if (more := _more_effort(found, fit, plan, effort, most)) == effort:
                return found
            effort = more
    raise AssertionError("the last attempt always returns")


def _shortfall(margin: float, fit: Fit, plan: Plan) -> float:
    """Return a margin over the wanted one. With none wanted, over twice the noise's."""
    return margin / (2 * fit.noise_margin if plan.margin is None else plan.margin / math.exp(fit.x))


def _effort_factor(fit: Fit, plan: Plan) -> float:
    """Return how many times the runs would bring the margin to the wanted one."""
    noise, networks, bias = (
        _shortfall(part, fit, plan) ** 2
        for part in (fit.noise_margin, fit.network_margin, fit.bias)
    )
    return noise / max(1 - networks - bias, 1e-9)


def _missed(fit: Fit, plan: Plan, bracket: Bracket) -> bool:
    if fit.sloping and (abs(fit.place) > _OFF_CENTRE or not fit.clear):
        return fit.place < 0 or bracket.lams[-1] < 1
    return plan.margin is not None and _shortfall(fit.bias, fit, plan) > _MOST_BIAS


def _more_effort(found: Measurement, fit: Fit, plan: Plan, effort: int, most: float) -> int:
    if plan.margin is None or found.status not in (PEAK, NO_CLEAR_PEAK):
        return effort
    factor = 1.0
    if not fit.clear:
        factor = 1.0 if found.needs_networks else 2.0
    elif found.needs_networks or fit.bias > 2 * fit.noise_margin:
        # The wanted margin is out of reach, but the noise alone should not exceed it.
        noise = _shortfall(fit.noise_margin, fit, plan)
        factor = 1.0 if noise <= 1 else 1.3 * noise**2
    elif _shortfall(fit.margin, fit, plan) > 1:
        factor = _OVERSHOOT * max(_effort_factor(fit, plan), 1)
    more = math.ceil(effort * min(factor, _MOST_AT_ONCE))
    return max(effort, min(more, int(most)))
