"""Argument checks. Each error names the argument, its value and what is allowed."""

import copy
import dataclasses
import inspect
import reprlib
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import wraps
from math import inf, nan
from numbers import Real
from typing import Any, ClassVar, NoReturn, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import limits

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Int32s = NDArray[np.int32]
Bools = NDArray[np.bool_]
Records = NDArray[Any]  # An array with named fields.
Seed = int | np.random.SeedSequence | np.random.Generator | None


Array = TypeVar("Array", bound=np.ndarray[Any, Any])
_Kind = TypeVar("_Kind")
_Derived = TypeVar("_Derived")


def refuse(name: str, value: object, allowed: str) -> NoReturn:
    shown = value.item() if isinstance(value, np.generic) else value
    raise ValueError(f"{name} must be {allowed}; got {name}={reprlib.repr(shown)}")


def warn(message: str) -> None:
    """Warn at the user's own line, however deep in the library this is called."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("tiespread."):
        frame, level = frame.f_back, level + 1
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
        finite = " and finite" * (_real(value) == high == inf and low > -inf)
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


def _is_partial(value: object) -> bool:
    return not value if isinstance(value, bool | np.bool_) else 0 <= _real(value) < 1


def listed(name: str, given: Any, n: int) -> Any:
    """Return a collection of people as one that can be read again. Refuse what only looks so."""
    if isinstance(given, str) or not np.iterable(given):
        return given
    if isinstance(given, Mapping) and any(map(_is_partial, given.values())):
        refuse(name, given, "a list of people; for partial protection use susceptibility=")
    if hasattr(given, "columns") or getattr(given, "name", None) == "count":
        raise ValueError(f"{name} must list people; of a pandas table, pass a column or its .index")
    people = given if isinstance(given, np.ndarray) else list(given)
    is_column = len(people) > 10 or len(people) == n > 2
    if is_column and all(np.ndim(x) == 0 and x in (0, 1, "0", "1") for x in people):
        refuse(name, given, "names or node indices, not a column of 0 and 1 that marks them")
    return people


def immune_list(given: Any) -> Any:
    """Return the argument `immune`, unless it could silently protect too few."""
    if given is None:
        return []
    if isinstance(given, Iterator):
        raise ValueError("immune must be a list, since a generator names nobody once it is used up")
    if not isinstance(given, str) and not np.iterable(given):
        allowed = f"a list: [{given}] for that one person, or choose_immune(...) for so many"
        refuse("immune", given, allowed)
    return given


def nodes(name: str, values: object, n: int, others: str = "") -> Ints:
    """Return node indices, from one index or any collection of them, which may be empty."""
    given = listed(name, values, n)
    try:
        array = np.ravel(np.asarray(given))
    except ValueError:
        array = np.full(1, -1)
    if array.size and not (array.dtype.kind in "iu" and array.min() >= 0 and array.max() < n):
        refuse(name, values, f"{others}node indices from 0 to {n - 1}")
    return array.astype(np.int64)


def susceptible(immune: Ints, n: int) -> Bools:
    """Return who is not immune."""
    others = np.ones(n, bool)
    others[immune] = False
    if not others.any():
        raise ValueError(f"immune must leave someone to infect; got all {n:,} of {n:,}")
    return others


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


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def once_an_object(derive: Callable[[_Kind], _Derived]) -> Callable[[_Kind], _Derived]:
    """Keep a result for as long as its frozen object lives, but where no copy of that finds it."""
    known: WeakKeyDictionary[_Kind, _Derived] = WeakKeyDictionary()

    @wraps(derive)
    def remembered(owner: _Kind) -> _Derived:
        if owner not in known:
            known[owner] = derive(owner)
        return known[owner]

    return remembered


def _read_only(value: Any) -> object:
    if isinstance(value, np.ndarray) and value.flags.writeable:
        return frozen(value.copy())  # The caller's own array stays theirs to change.
    holds_arrays = type(value) is tuple and value and isinstance(value[0], np.ndarray)
    return tuple(map(_read_only, value)) if holds_arrays else value


class ReadOnlyArrays:
    """A base for frozen dataclasses whose arrays nobody may write to.

    Copies and pickles hold only the constructor's arguments, and pass through it again. So they
    are checked and frozen as the original was, and carry none of its caches.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __post_init__(self) -> None:
        for name, value in self.__getstate__().items():
            object.__setattr__(self, name, _read_only(value))

    def __getstate__(self) -> dict[str, Any]:
        names = [field.name for field in dataclasses.fields(self) if field.init]
        return {name: getattr(self, name) for name in names}

    def __setstate__(self, state: dict[str, Any]) -> None:
        names = {field.name for field in dataclasses.fields(self) if field.init}
        type(self).__init__(self, **{name: state[name] for name in names & state.keys()})
