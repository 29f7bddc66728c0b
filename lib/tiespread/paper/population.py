"""The paper's average <f> = ∫ F(a) f(a) da, over a law or over an array of activities."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special

from ..support import checks
from ..support.aliases import Floats
from .model import PowerLaw

Activities = PowerLaw | ArrayLike

_POINTS, _WEIGHTS = special.roots_legendre(16)


class Population(NamedTuple):
    """Activities, and the share of the nodes that each stands for."""

    a: Floats
    share: Floats

    def mean(self, values: Floats) -> float:
        """Return <f>, given f at each of the activities."""
        return float(self.share @ values)

    def root_mean_square(self, values: Floats) -> float:
        """Return √<f²>, also where f² is too small for a float."""
        return float(linalg.norm(np.sqrt(self.share) * values))


def population(activities: Activities) -> Population:
    """Return the nodes of an array, or activities that stand for a law."""
    if isinstance(activities, PowerLaw):
        return _quadrature(activities)
    a = checks.activities(activities)
    return Population(a, share=np.full(a.size, 1 / a.size))


def _quadrature(law: PowerLaw) -> Population:
    """Return a Gauss-Legendre rule on equal panels of log(a)."""
    span = -math.log(law.eps)
    # The density falls by at most e^4 across a panel, so the rule is exact to rounding.
    panels = math.ceil(span * max(1, law.nu / 4))
    in_panels = np.arange(panels)[:, None] + (_POINTS + 1) / 2
    log_over_eps = in_panels.ravel() * span / panels
    share = np.tile(_WEIGHTS, panels) * np.exp(-law.nu * log_over_eps)
    return Population(a=np.exp(log_over_eps - span), share=share / share.sum())
