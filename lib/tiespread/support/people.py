"""Arguments that name people."""

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np

from .aliases import Bools, Ints
from .checks import refuse


def _is_partial(value: object) -> bool:
    if isinstance(value, bool | np.bool_):
        return not value
    return isinstance(value, Real) and 0 <= float(value) < 1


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


def node_indices(name: str, values: object, n: int, others: str = "") -> Ints:
    """Return node indices, from one index or any collection of them, which may be empty."""
    given = listed(name, values, n)
    try:
        array = np.ravel(np.asarray(given))
    except ValueError:
        array = np.full(1, -1)
    if array.size and not (array.dtype.kind in "iu" and array.min() >= 0 and array.max() < n):
        refuse(name, values, f"{others}node indices from 0 to {n - 1}")
    return array.astype(np.int64)


def everyone_but(immune: Ints, n: int) -> Bools:
    """Return who is not immune."""
    others = np.ones(n, bool)
    others[immune] = False
    if not others.any():
        raise ValueError(f"immune must leave someone to infect; got all {n:,} of {n:,}")
    return others
