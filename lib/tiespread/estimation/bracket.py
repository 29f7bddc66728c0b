"""Find the range of λ that holds a curve's peak, and spend the runs there."""

import math
from dataclasses import dataclass

import numpy as np

from ..checks import Floats
from ..stats import jackknife
from .peak import Fit, fit_peak
from .sampling import CENSORED, SUM, Sampler

PEAK = "peak"
AT_EDGE = "edge of range"
BEYOND_ONE = "beyond lambda = 1"
NO_CLEAR_PEAK = "no clear peak"
TOO_CENSORED = "too many censored"

MAX_INFECTIONS = 1.5e9
_MAX_MOVES = 12
_MAX_GROWTH = 40
_SIDE = 2


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How to search.

    Attributes:
        pilot: The effort a λ while the bracket first moves.
        effort: The least effort a λ in the end.
        margin: The wanted half-width of the interval in λ, if any.
        width: The first spacing in ln λ.
        flat: Widen a bracket over which ln(curve) falls by less than this.
    """

    pilot: int
    effort: int
    margin: float | None
    width: float
    flat: float


@dataclass(frozen=True, kw_only=True)
class Found:
    status: str
    lams: list[float]
    fit: Fit | None


def critical_width(n: int, method: str) -> float:
    """Return a spacing in ln λ at which five points cover the top of a peak.

    The exponents are those of mean-field finite-size scaling.
    """
    if method == "variability":
        return min(0.35, 1.4 * n ** (-1 / 3))
    return min(0.35, (2.4 if method == "lifespan" else 3.6) * n ** (-1 / 2))


def locate(sampler: Sampler, guess: float, width: float) -> float:
    """Return roughly the ln λ at which outbreaks take off, on ever finer ladders."""
    spacing = 0.4
    top = min(0.0, math.log(guess) + 6 * spacing)
    ladder = top - spacing * np.arange(12)
    for _ in range(_MAX_MOVES):
        share = sampler.took_off(np.exp(ladder), 6 if spacing > 3 * width else 24)
        centre = float(ladder[0] + spacing * (0.5 - share.sum()))
        if share.min() < 0.5 and (share.max() > 0.5 or ladder[0] == 0):
            if spacing <= width:
                break
            spacing = max(spacing / 4, width)
        ladder = min(0.0, centre + 3 * spacing) - spacing * np.arange(7)
    # Peaks lie a little below take-off, and runs below a peak are the cheaper ones to waste.
    return min(centre - 0.7 * width, 0.0)


def search(sampler: Sampler, plan: Plan, centre: float) -> Found:
    """Move and rescale a bracket of five λ until it holds the peak, then sharpen that."""
    # Brackets lie on one lattice, counted down from λ = 1, so that they share their points.
    unit, stride = plan.width / 8, 8
    depth, effort, moves = round(-centre / unit), plan.pilot, 0

    def at(offset: int) -> float:
        return math.exp(-unit * (depth - offset * stride))

    # A few cheap points far below show the rest of the curve.
    context = [at(-far) for far in (4, 8, 15, 28, 50, 85) if far * plan.width < 1]
    while True:
        depth = max(depth, _SIDE * stride)
        lams = [at(offset) for offset in range(-_SIDE, _SIDE + 1)]
        below = {lam: plan.effort for lam in context if lam < lams[0] and effort >= plan.effort}
        sampler.top_up(dict.fromkeys(lams, effort) | below)
        fit = _fit(sampler, lams)
        shift, zoom = _better_bracket(fit, plan.flat if stride < 32 else 0)
        shift = min(shift, depth // stride - _SIDE)
        if moves < _MAX_MOVES and (shift or (zoom != 1 and 1 <= stride * zoom <= 0.5 / unit)):
            depth -= shift * stride
            stride = max(1, round(stride * zoom))
            moves += 1
        elif effort < plan.effort:
            effort = plan.effort
        elif (more := _more_effort(sampler, plan, lams, fit, effort)) > effort:
            effort = more
        else:
            return Found(status=_status(sampler, lams, fit), lams=lams, fit=fit)


def search_grid(sampler: Sampler, plan: Plan, grid: Floats) -> Found:
    """Find the peak among a user's own λ."""
    everywhere, effort = grid.tolist(), plan.effort
    sampler.top_up(dict.fromkeys(everywhere, effort))
    curve = np.nan_to_num(sampler.curve(sampler.table(everywhere)))
    top = int(curve.argmax())
    near = np.abs(np.log(grid / grid[top])) < (_SIDE + 0.2) * plan.width
    first = min(max(top - 2, 0), grid.size - 5)
    near[first : first + 5] = True
    lams = grid[near].tolist()
    while True:
        sampler.top_up(dict.fromkeys(lams, effort))
        fit = _fit(sampler, lams)
        if (more := _more_effort(sampler, plan, lams, fit, effort)) == effort:
            return Found(status=_status(sampler, lams, fit), lams=lams, fit=fit)
        effort = more


def _fit(sampler: Sampler, lams: list[float]) -> Fit | None:
    curve, leave_one_out = jackknife(sampler.curve, sampler.table(lams))
    if not (leave_one_out > 0).all():
        return None
    return fit_peak(np.array(lams), curve, leave_one_out)


def _better_bracket(fit: Fit | None, flat: float) -> tuple[int, float]:
    """Return the points to shift the bracket by, and the factor to widen it by."""
    if fit is None:  # Every run was endemic, or all were alike.
        return -_SIDE, 1
    if abs(fit.place) > 0.42 and (fit.drops > 2.5 * fit.drop_errors).any():
        return round(fit.place * _SIDE), 1
    if max(fit.drops.mean(), fit.drop_errors.mean()) < flat:
        return 0, 2
    return 0, 0.5 if (fit.drops - 2 * fit.drop_errors).mean() > 0.9 else 1


def _more_effort(
    sampler: Sampler, plan: Plan, lams: list[float], fit: Fit | None, effort: int
) -> int:
    if (
        plan.margin is None
        or fit is None
        or _status(sampler, lams, fit) not in (PEAK, NO_CLEAR_PEAK)
    ):
        return effort
    # No number of runs makes up for having only two or three networks.
    margin = fit.margin if len(sampler.groups) > 3 else fit.noise_margin
    if fit.clear and margin <= plan.margin:
        return effort
    factor = min(max(1.2 * (margin / plan.margin) ** 2, 1.5 if fit.clear else 2), 3)
    more = math.ceil(effort * factor)
    spent = more > _MAX_GROWTH * plan.effort or sampler.infections * factor > MAX_INFECTIONS
    return effort if spent else more


def _status(sampler: Sampler, lams: list[float], fit: Fit | None) -> str:
    table = sampler.table(lams).sum(axis=0)
    if sampler.method == "lifespan":
        hidden = table[:, CENSORED] * sampler.rules.max_steps > 0.05 * table[:, SUM]
    else:
        hidden = table[:, CENSORED] > 0
    if hidden.any():
        return TOO_CENSORED
    if fit is None:
        return NO_CLEAR_PEAK
    if fit.clear:
        return PEAK
    if abs(fit.place) == 1 and (fit.drops > 3 * fit.drop_errors).any():
        return BEYOND_ONE if fit.place == 1 and lams[-1] == 1 else AT_EDGE
    return NO_CLEAR_PEAK
