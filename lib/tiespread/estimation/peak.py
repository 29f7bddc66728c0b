"""Place the peak of a noisy curve, with its 95% interval."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from scipy import special

from ..checks import Floats
from ..stats import standard_error

_FINE = np.linspace(-1, 1, 4001)


@dataclass(frozen=True, kw_only=True)
class Fit:
    """A cubic through ln(curve) against ln λ.

    Attributes:
        place: Where its maximum lies, from -1 at the lowest λ to 1 at the highest.
        lam: That λ.
        margin: The half-width of its 95% interval.
        noise_margin: What the points' own errors alone would give.
        drops: How far ln(curve) falls from the maximum to the two ends.
        drop_errors: Their standard errors.
    """

    place: float
    lam: float
    margin: float
    noise_margin: float
    drops: Floats
    drop_errors: Floats

    @property
    def clear(self) -> bool:
        """Whether the curve falls on both sides by more than twice the error."""
        return bool((self.drops > 2 * self.drop_errors).all())


def fit_peak(lams: Floats, curve: Floats, leave_one_out: Floats) -> Fit:
    """Fit five or more ascending points, given the curves that each leave one group out."""
    x = np.log(lams)
    middle, half_span = (x[-1] + x[0]) / 2, (x[-1] - x[0]) / 2
    to_coefficients = np.linalg.pinv(polynomial.polyvander((x - middle) / half_span, 3))
    fine = polynomial.polyvander(_FINE, 3)
    logs = np.log(np.vstack([curve, leave_one_out]))
    coefficients = logs @ to_coefficients.T
    best = (coefficients @ fine.T).argmax(axis=1)
    place = float(_FINE[best[0]])
    # A group that lies higher at every λ does not move the peak.
    errors = standard_error(logs[1:] - logs[1:].mean(axis=1, keepdims=True))
    errors *= math.sqrt(x.size / (x.size - 1))
    lam = math.exp(middle + half_span * place)

    falls = (fine[best[0]] - fine[[0, -1]]) @ to_coefficients
    slope = np.array([0, 1, 2 * place, 3 * place**2]) @ to_coefficients
    curvature = abs(2 * coefficients[0, 2] + 6 * coefficients[0, 3] * place)
    noise = 1.96 * float(np.linalg.norm(slope * errors)) / max(curvature, 1e-300)
    # The jackknife sees whatever moves a whole group, such as its network. With few groups it can
    # come out small by luck, so the interval is never narrower than the noise alone implies.
    student = float(special.stdtrit(len(leave_one_out) - 1, 0.975))
    spread = student * float(standard_error(_FINE[best[1:]]))
    return Fit(
        place=place,
        lam=lam,
        margin=max(spread, noise) * half_span * lam,
        noise_margin=noise * half_span * lam,
        drops=falls @ logs[0],
        drop_errors=np.linalg.norm(falls * errors, axis=1),
    )
