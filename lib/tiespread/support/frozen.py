"""Arrays and objects that cannot be changed."""

import dataclasses
from collections.abc import Callable
from functools import wraps
from typing import Any, ClassVar, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from .aliases import Array

_Kind = TypeVar("_Kind")
_Derived = TypeVar("_Derived")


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
