"""Argument checks. Each error names the argument, its value and what is allowed."""

import copy
import inspect
import reprlib
import warnings
from collections.abc import Sequence
from math import inf, nan
from numbers import Real
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import limits
from .aliases import Floats, Seed
from .frozen import frozen

_Kind = TypeVar("_Kind")


def refuse(name: str, value: object, allowed: str) -> NoReturn:
    shown = value.item() if isinstance(value, np.generic) else value
    raise ValueError(f"{name} must be {allowed}; got {name}={reprlib.repr(shown)}")


def warn(message: str) -> None:
    """Warn at the user's own line, however deep in the library this is called."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("tiespread."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, stacklevel=level)


def within_limit(cause: str, needed: float, what: str, limit: float) -> None:
    """Refuse work that would pass a stated limit."""
    if needed > limit:
        shown = f"{limit:,}" if limit < 1e9 else f"{limit:.0e}"
        raise ValueError(f"{cause} needs about {needed:.2g} {what}; the limit is {shown}")


def _describe(low: float, high: float, open_low: bool) -> str:
    if high == inf:
        return "that is finite" if low == -inf else f"{'>' if open_low else '>='} {low:g}"
    return f"in {'(' if open_low else '['}{low:g}, {high:g}]"


def _inside(value: Any, low: float, high: float, open_low: bool) -> Any:
    above = value > low if open_low else value >= low
    return np.isfinite(value) & above & (value <= high)


def _real(value: object) -> float:
    """Return the value as a float, or NaN if it is no real number that a float can hold."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    try:
        return float(value) if isinstance(value, Real) and not isinstance(value, bool) else nan
    except OverflowError:
        return nan


def number(
    name: str, value: object, low: float = -inf, high: float = inf, *, open_low: bool = False
) -> float:
    """Return a finite real number within the bounds, with -0.0 as 0.0."""
    if not _inside(_real(value), low, high, open_low):
        finite = " and finite" if _real(value) == high == inf and low > -inf else ""
        refuse(name, value, f"a number {_describe(low, high, open_low)}{finite}")
    return _real(value) + 0.0  # Kernels divide by rates, and 1/-0.0 is a wait of minus infinity.


def share(name: str, value: object) -> float:
    return number(name, value, 0, 1, open_low=True)


def integer(name: str, value: object, low: int = 0, high: float = inf) -> int:
    """Return a whole number within the bounds. A float such as 1e6 counts as one."""
    is_whole = _real(value).is_integer()
    whole = int(value) if is_whole else low - 1  # type: ignore[call-overload]
    if not low <= whole <= high:
        span = f">= {low}" if high == inf else f"from {low} to the limit of {int(high):,}"
        refuse(name, value, f"a whole number {span}")
    return int(whole)


def numbers(
    name: str, values: ArrayLike, low: float = -inf, high: float = inf, *, open_low: bool = False
) -> Floats:
    """Return a read-only copy of a one-dimensional array of finite numbers within the bounds."""
    try:
        given = np.asarray(values)
        array = given.astype(np.float64) if given.dtype.kind in "iufO" else None
    except (TypeError, ValueError):
        array = None
    if array is None or array.ndim != 1 or array.size == 0:
        refuse(name, values, "a one-dimensional array of numbers, not empty")
    bad = np.flatnonzero(~_inside(array, low, high, open_low))
    if bad.size:
        refuse(f"{name}[{bad[0]}]", array[bad[0]], f"a number {_describe(low, high, open_low)}")
    array += 0.0  # As in `number`, this turns -0.0 into 0.0.
    return frozen(array)


def activities(values: ArrayLike) -> Floats:
    """Return checked activities. A node of activity 0 only ever receives contacts."""
    array = numbers("activities", values, 0, 1)
    if not 2 <= array.size <= limits.MAX_NODES:
        refuse("len(activities)", array.size, f"at least 2 nodes and at most {limits.MAX_NODES:,}")
    if not array.any():
        refuse("activities", values, "above 0 for at least one node")
    return array


def contacts_an_activation(m: object) -> int:
    return integer("m", m, 1, limits.MAX_M)


def truth(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        refuse(name, value, "True or False")
    return bool(value)


def choice(name: str, value: object, options: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in options:
        refuse(name, value, "one of " + ", ".join(map(repr, options)))
    return value


def instance(name: str, value: object, kind: type[_Kind]) -> _Kind:
    if not isinstance(value, kind):
        refuse(name, value, f"a tiespread.{kind.__name__}")
    return value


def generator(seed: Seed) -> np.random.Generator:
    if isinstance(seed, np.random.SeedSequence):
        return np.random.default_rng(copy.copy(seed))  # Spawning would change the caller's.
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(integer("seed", seed))
