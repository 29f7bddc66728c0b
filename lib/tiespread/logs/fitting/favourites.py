"""Whether people pick evenly among their partners, as the model does."""

import numpy as np

from ...support.aliases import Bools, Floats
from .meetings import Meetings, earlier_alike

# An excess counts if it is both this large and this many standard errors.
_SMALLEST_EXCESS = 0.05
_STANDARD_ERRORS = 3.5


def favouritism(record: Meetings, started: Floats, used: Bools) -> float | None:
    """Return how much more the chosen partner had been met than the sender's average one.

    That is a factor, which is 1 for an even choice. None means that it is not clearly above 1.
    """
    choices = used & ~record.new
    met = earlier_alike(record.tie)[choices]
    met_anyone = earlier_alike(record.ends.T.ravel()).reshape(-1, 2).T[:, choices]
    factor = met / (met_anyone / record.degree[:, choices])
    by_starter = started[choices] * factor[0] + (1 - started[choices]) * factor[1]

    weight = record.share[choices]
    excess = weight * (by_starter - 1)
    least = max(_SMALLEST_EXCESS * weight.sum(), _STANDARD_ERRORS * np.linalg.norm(excess))
    return float(1 + excess.sum() / weight.sum()) if excess.sum() > least else None
