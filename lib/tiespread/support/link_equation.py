"""Solve g = a (c/C)^beta with C = (1 + beta)(g + <g>), for any beta.

As they stand, the two equations overflow at a large beta. With x = g/<g> and w = 1/(1 + beta),
they become

    w log(x) + (1 - w) log((1 + x)/2) = w log(a) + level,

in which no term does. The level is one number for all nodes, and <x> = 1 fixes it.
"""

import math

import numpy as np
from scipy import optimize, special

from .aliases import Floats

_LOG_2 = math.log(2)
_NEWTON_STEPS = 50


class LinkEquation:
    """The solution for nodes of the activities `a`, each of which stands for a `share` of all."""

    def __init__(self, a: Floats, share: Floats, beta: float, c: float) -> None:
        self._w = w = 1 / (1 + beta)
        active = a > 0
        self._level = _level(a[active], share[active], w)
        self.mean_g = math.exp((1 - w) * (math.log(c) - _LOG_2 - math.log1p(beta)) - self._level)

    def relative_g(self, a: Floats) -> Floats:
        """Return g(a)/<g>."""
        return _x_at(a, self._w, self._level)


def _left_side(log_x: Floats | float, w: float) -> Floats:
    return np.asarray(w * log_x + (1 - w) * (np.log1p(np.exp(log_x)) - _LOG_2))


def _level(a: Floats, share: Floats, w: float) -> float:
    """Return the level at which <x> = 1."""

    def level_at_which(activity: float, x: float) -> float:
        return float(_left_side(math.log(x), w)) - w * math.log(activity)

    # If the active nodes were alike, each would have this x. It is concave in a, so the level lies
    # between those that give this x to the mean and to the least activity.
    even_x = 1 / share.sum()
    low = level_at_which(share @ a / share.sum(), even_x)
    high = level_at_which(a.min(), even_x)
    # Nor can one node alone make <x> pass 1. That bound keeps x finite.
    top = np.argmax(share * a)
    high = min(high, level_at_which(a[top], 1 / share[top]))

    def log_mean_x(level: float) -> float:
        return math.log(share @ _x_at(a, w, level))

    return optimize.brentq(log_mean_x, low - 1e-6, high + 1e-6, xtol=1e-13)


def _x_at(a: Floats, w: float, level: float) -> Floats:
    active = a > 0
    right_side = w * np.log(a[active]) + level
    # The left side is convex, so Newton's method descends safely from where a tangent or an
    # asymptote meets the right side.
    shifted = right_side + (1 - w) * _LOG_2
    on_tangent = 2 * right_side / (1 + w)
    on_asymptote = np.where(shifted < 0, shifted / w, shifted)
    log_x = np.minimum(on_tangent, on_asymptote)
    for _ in range(_NEWTON_STEPS):
        slope = w + (1 - w) * special.expit(log_x)
        step = (_left_side(log_x, w) - right_side) / slope
        log_x = log_x - step
        if (np.abs(step) < 1e-7).all():
            x = np.zeros(a.shape)
            x[active] = np.exp(log_x)
            return x
    raise RuntimeError("the equation for g(a) did not converge")
