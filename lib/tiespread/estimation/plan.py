"""How hard to try, and the bracket of λ that a search hands on to the measurement."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..support import limits
from ..support.aliases import Floats
from .fit import Fit, Sample
from .methods import INFECTIONS
from .sampler import Sampler

BRACKET = np.linspace(-1, 1, 5)  # Four points for a cubic, and one to spare.
CONTRAST = 5.5  # A bracket's ends should lie this many of a point's errors from its middle.
MAX_ROUNDS = 10  # Of a search.

# Effort is planned for this share of the wanted margin, since the pilot's noise is only estimated.
_SAFETY = 0.85


@dataclass(frozen=True, kw_only=True)
class Bracket:
    """The λ to measure at, and the effort at each."""

    lams: list[float]
    effort: int


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How hard to try.

    Attributes:
        pilot: The first effort a λ.
        far_pilot: The effort at the λ far above take-off, where runs are dear.
        effort: The least effort a λ in the measurement.
        precision: The wanted half-width of the interval, if any, as a share of `unit`.
        unit: A λ; or None for the threshold itself.
        guess: A first guess of the critical λ.
        width: The expected width of a peak, or the error of the guess of a crossing, in ln λ.
        grid: The user's own λ, if any.
        broad: Whether to space and fit a bracket in ln λ, as suits a very broad peak.
    """

    pilot: int
    far_pilot: int
    effort: int
    precision: float | None
    unit: float | None
    guess: float
    width: float
    grid: Floats | None = None
    broad: bool = False

    def margin(self, lam: float) -> float:
        """Return the wanted half-width in λ, of a threshold at this λ. Any will do if it is inf."""
        if self.precision is None:
            return math.inf
        return self.precision * (lam if self.unit is None else self.unit)

    def is_met(self, fit: Fit, error: float) -> bool:
        """Whether this standard error in ln λ would be small enough."""
        return 2 * error * fit.lam <= _SAFETY * self.margin(fit.lam)

    def most_effort(self, sampler: Sampler, lams: list[float]) -> float:
        """Return the effort a λ at which five points like these reach a limit."""
        if self.precision is None:
            return self.effort
        each = sampler.totals(lams)[:, INFECTIONS] / [sampler.effort[lam] for lam in lams]
        infections = BRACKET.size * max(float(np.median(each)), 1e-9)
        affordable = limits.MAX_SEARCH_INFECTIONS / infections
        return max(self.effort, min(limits.MAX_EFFORT_GROWTH * self.effort, affordable))

    def efforts(self, most: float, sample: Sample) -> Iterator[tuple[float, float]]:
        """Yield ever larger efforts, each with the error that it leaves in a point's ln(curve)."""
        unit_error = math.sqrt(np.mean(sample.error * sample.noise * sample.effort))
        effort = float(self.effort)
        while effort < most:
            yield effort, unit_error / math.sqrt(effort)
            effort *= 1.1
        yield most, unit_error / math.sqrt(most)

    def bracket(self, centre: float, half_span: float, effort: float) -> Bracket:
        """Return five λ around this ln λ, or those of the user's own that lie there."""
        if self.grid is None:
            top = min(centre + half_span, 0)
            spaced = np.geomspace if self.broad else np.linspace
            shares_of_top = spaced(math.exp(-2 * half_span), 1, BRACKET.size)
            lams = lams_at(top + np.log(shares_of_top))
        else:
            distance = np.abs(np.log(self.grid) - centre)
            fifth_nearest = np.sort(distance)[BRACKET.size - 1]
            lams = self.grid[distance <= max(half_span, fifth_nearest)].tolist()
        return Bracket(lams=lams, effort=math.ceil(effort))


def lams_at(x: Floats) -> list[float]:
    """Return the λ at these ln λ, but none above 1."""
    # Rounding lets a later round find the points of an earlier one.
    return [math.exp(value) for value in np.unique(np.minimum(x, 0).round(9))]
