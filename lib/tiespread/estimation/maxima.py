"""Find the maxima and the valleys of a noisy curve."""

import math

import numpy as np

from ..support.checks import Floats
from .fit import Sample

MAX_HALF_SPAN = 0.7  # In ln λ: a factor of 2 to each side.

_SURE = 3  # Standard errors by which two points must differ.
# Curves fall more gently below their peak. A fit reaches at most this much farther there than
# above, and the reverse.
_LONGER_BELOW, _LONGER_ABOVE = 1.4, 1.1
# A curve that takes this much farther to fall above its top than below has a shelf there, which may
# rise to a second peak. A pilot then keeps to this share of the way.
_SHELF, _ON_A_SHELF = 1.6, 0.65


def _differs(sample: Sample, top: int) -> Floats:
    """Return each point's height over the top's, in standard errors."""
    error = sample.error
    return np.asarray((sample.y - sample.y[top]) / np.hypot(error, error[top]))


def _sides(sample: Sample, top: int) -> tuple[range, range]:
    return range(top - 1, -1, -1), range(top + 1, sample.x.size)


def local_maxima(sample: Sample) -> list[int]:
    """Return the points from which the curve surely falls on both sides, before it rises higher."""

    def falls(z: Floats, side: range) -> bool:
        return next((z[j] < 0 for j in side if not -_SURE <= z[j] <= 0), False)

    return [
        top
        for top in range(sample.x.size)
        if all(falls(_differs(sample, top), side) for side in _sides(sample, top))
    ]


def climb(sample: Sample, start: float, reach: float) -> int:
    """Return the best point near `start`, or one surely higher with no valley in between."""
    score, distance = sample.y - sample.error / 2, np.abs(sample.x - start)
    top = int(np.where(distance <= max(reach, distance.min()), score, -np.inf).argmax())
    while True:
        z = _differs(sample, top)
        sure = [next((j for j in side if abs(z[j]) > _SURE), top) for side in _sides(sample, top)]
        if z[best := max(sure, key=lambda j: z[j])] <= 0:
            return top
        top = best


def reaches(sample: Sample, top: int, drop: float) -> tuple[float, float]:
    """Return how far below and above the top the curve falls by `drop`, or reaches a valley."""
    z, found, distance = _differs(sample, top), [], np.abs(sample.x - sample.x[top])
    for side in _sides(sample, top):
        lowest, passed, reach = top, 0.0, MAX_HALF_SPAN
        for j in side:
            if z[lowest] < -_SURE and _differs(sample, lowest)[j] > _SURE:
                reach = distance[lowest]
                break
            if z[j] < -_SURE and (fall := sample.y[top] - sample.y[j]) > drop:
                reach = max(distance[j] * math.sqrt(drop / fall), passed)
                break
            lowest, passed = j if sample.y[j] < sample.y[lowest] else lowest, distance[j]
        found.append(min(reach, MAX_HALF_SPAN))
    below, above = found
    return balanced(_ON_A_SHELF * below if above > _SHELF * below else below, above)


def balanced(below: float, above: float) -> tuple[float, float]:
    return min(below, _LONGER_BELOW * above), min(above, _LONGER_ABOVE * below)
