"""Checks of arguments that may be a number, or an array of any shape."""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .aliases import Floats


def any_shape(name: str, values: ArrayLike, low: float, high: float = math.inf) -> Floats:
    """Check a number, or an array of any shape, and return it as floats of that shape."""
    given = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
    if given.ndim == 0:
        return np.asarray(checks.number(name, given.item(), low, high))
    return checks.numbers(name, given.ravel(), low, high).reshape(given.shape)


def check_broadcast(name: str, values: Floats, other: Floats) -> None:
    try:
        np.broadcast_shapes(values.shape, other.shape)
    except ValueError:
        checks.refuse(f"{name}.shape", values.shape, f"one that broadcasts against {other.shape}")
