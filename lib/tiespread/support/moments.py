"""Give a sample the exact mean and variance of its distribution."""

import math

import numpy as np
from scipy import optimize, special

from . import checks
from .aliases import Floats


def with_moments(a: Floats, low: float, mean: float, variance: float, law: str) -> Floats:
    """Return activities in [low, 1], moved smoothly and in order so that they have these moments.

    They are scaled to [0, 1], and their logits are shifted and stretched. `law` names the
    distribution, for the error when there are too few values to match it.
    """
    width = 1 - low
    scaled_mean = (mean - low) / width
    scaled_variance = variance / width**2
    logits = special.logit(np.clip((a - low) / width, 1e-300, 1 - 1e-16))
    centre = special.logit(scaled_mean)

    def moved(shift_and_stretch: Floats) -> Floats:
        shift, log_stretch = shift_and_stretch
        return np.asarray(special.expit(centre + shift + np.exp(log_stretch) * (logits - centre)))

    def misfit(shift_and_stretch: Floats) -> Floats:
        x = moved(shift_and_stretch)
        return np.log([x.mean() / scaled_mean, x.var() / scaled_variance])

    with np.errstate(all="ignore"):
        found = optimize.root(misfit, np.zeros(2), method="lm", tol=1e-14)
    if not np.abs(found.fun).max() < 1e-9:
        least = max(a.size + 1, math.ceil(1 + scaled_variance / scaled_mean**2))
        why = f"for activities in [eps, 1] to match both moments of {law}"
        checks.refuse("n", a.size, f"at least {least} {why} (or pass match_moments=False)")
    return np.minimum(low + width * moved(found.x), 1.0)
