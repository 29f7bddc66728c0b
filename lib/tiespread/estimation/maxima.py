"""Find the maxima and the valleys of a noisy curve."""

import math

import numpy as np

from ..support.aliases import Floats
from .fit import Sample

MAX_HALF_SPAN = 0.7  # In ln λ: a factor of 2 to each side.

_SURE = 3  # Standard errors by which two points must differ.
# Curves fall more gently below their peak. A fit reaches at most this much farther there than
# above, and the reverse.
_LONGER_BELOW = 1.4
_LONGER_ABOVE = 1.1
# A curve that takes this much farther to fall above its top than below has a shelf there, which may
# rise to a second peak. A pilot then keeps to this share of the way.
_SHELF = 1.6
_ON_A_SHELF = 0.65


def _heights(sample: Sample, top: int) -> Floats:
    """Return each point's height over the top's, in standard errors."""
    error = sample.error
    return np.asarray((sample.y - sample.y[top]) / np.hypot(error, error[top]))


def _sides(sample: Sample, top: int) -> tuple[range, range]:
    """Return the points below the top and those above it, each from the top outwards."""
    return range(top - 1, -1, -1), range(top + 1, sample.x.size)


def local_maxima(sample: Sample) -> list[int]:
    """Return the points from which the curve surely falls on both sides, before it rises higher."""

    def falls(top: int, side: range) -> bool:
        heights = _heights(sample, top)
        for point in side:
            if not -_SURE <= heights[point] <= 0:
                return bool(heights[point] < 0)
        return False

    points = range(sample.x.size)
    return [top for top in points if all(falls(top, side) for side in _sides(sample, top))]


def climb(sample: Sample, start: float, reach: float) -> int:
    """Return the best point near `start`, or one surely higher with no valley in between."""
    score = sample.y - sample.error / 2
    distance = np.abs(sample.x - start)
    near = distance <= max(reach, distance.min())
    top = int(np.where(near, score, -np.inf).argmax())
    while True:
        heights = _heights(sample, top)
        first_to_differ = [
            next((point for point in side if abs(heights[point]) > _SURE), top)
            for side in _sides(sample, top)
        ]
        best = max(first_to_differ, key=lambda point: heights[point])
        if heights[best] <= 0:
            return top
        top = best


def reaches(sample: Sample, top: int, drop: float) -> tuple[float, float]:
    """Return how far a fit should reach below and above the top, to take in this drop."""
    below, above = (
        min(_reach(sample, top, side, drop), MAX_HALF_SPAN) for side in _sides(sample, top)
    )
    if above > _SHELF * below:
        below *= _ON_A_SHELF
    return balanced(below, above)


def _reach(sample: Sample, top: int, side: range, drop: float) -> float:
    """Return how far to one side the curve has fallen by `drop`, or comes to a valley."""
    heights = _heights(sample, top)
    distance = np.abs(sample.x - sample.x[top])
    lowest = top
    passed = 0.0
    for point in side:
        rises_again = heights[lowest] < -_SURE and _heights(sample, lowest)[point] > _SURE
        if rises_again:
            return float(distance[lowest])
        fall = sample.y[top] - sample.y[point]
        if heights[point] < -_SURE and fall > drop:
            # Near its top, a curve falls as the square of the distance.
            return float(max(distance[point] * math.sqrt(drop / fall), passed))
        if sample.y[point] < sample.y[lowest]:
            lowest = point
        passed = distance[point]
    return math.inf


def balanced(below: float, above: float) -> tuple[float, float]:
    """Shorten the side of a bracket that is far longer than the other."""
    return min(below, _LONGER_BELOW * above), min(above, _LONGER_ABOVE * below)
