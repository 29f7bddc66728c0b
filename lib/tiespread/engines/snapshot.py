"""Compile a user's plain function, with all that it reads from outside as that is now.

Numba takes a global's value when it compiles, and never looks again. So a function is compiled
anew whenever such a value, or a function that it calls, has changed, and otherwise only once.
"""

import dis
import random
from collections import defaultdict
from collections.abc import Hashable, Iterator
from hashlib import sha256
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from ..support.frozen import frozen
from .loop_guard import GuardingCompiler

# A name, and the attributes taken of it one after another: ("np", "linalg", "norm").
_Path = tuple[str, ...]
_KNOWN_TO_NUMBA = ("math", "numba", "numpy", "tiespread")
_UNCHECKED = {"flat", "nditer"}

_compiled: dict[Hashable, Any] = {}


class UnfitError(ValueError):
    """The function does what Numba would compile, but a rule must not do."""


def compiled(function: Any, callers: tuple[Any, ...] = ()) -> Any:
    """Return a function, or one that Numba has already wrapped, with its indices checked."""
    plain = function.py_func if is_jitted(function) else function
    if plain in callers:
        raise UnfitError(f"{plain.__name__} calls itself; use a loop")
    code = _checked_code(plain.__code__)
    cells = dict(zip(code.co_freevars, plain.__closure__ or (), strict=True))
    outside = plain.__globals__ | {name: cell.cell_contents for name, cell in cells.items()}
    callers = (*callers, plain)

    paths = _by_first_name(_paths_read(code, set(cells)))
    found = [name for name in paths if name in outside]  # The others are built in, or misspelt.
    values = {name: _fixed(outside[name], paths[name], callers) for name in found}
    defaults = _fixed(plain.__defaults__, [], callers)
    key = (code, _key(values), _key(defaults))
    if key not in _compiled:
        closure = tuple(CellType(values.get(name)) for name in cells)
        namespace = {"__name__": plain.__module__, **values}
        twin = FunctionType(code, namespace, plain.__name__, defaults, closure)
        _compiled[key] = numba.njit(twin, boundscheck=True, pipeline_class=GuardingCompiler)
    return _compiled[key]


def _checked_code(code: CodeType) -> CodeType:
    """Return the same code, with its inner functions, in a form in which no error can be lost."""
    if unchecked := set(code.co_names) & _UNCHECKED:
        raise UnfitError(f"Numba does not check what `{min(unchecked)}` writes; use a plain index")
    if any(step.opname == "PUSH_EXC_INFO" for step in dis.get_instructions(code)):
        raise UnfitError(f"{code.co_name} has `try` or `with`; test the case with `if`")
    constants = [_checked_code(x) if isinstance(x, CodeType) else x for x in code.co_consts]
    # From Python 3.12 a comprehension has a hidden `try`. With an `if` in it, Numba misses where
    # that ends, and then goes on past every later error.
    return code.replace(co_consts=tuple(constants), co_exceptiontable=b"")


def _paths_read(code: CodeType, enclosed: set[str]) -> Iterator[_Path]:
    """Yield what some code reads of the globals, and of these names of enclosing functions."""
    path: _Path = ()
    for step in dis.get_instructions(code):
        if step.opname == "EXTENDED_ARG":
            continue
        if path and step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            path = (*path, step.argval)
            continue
        if path:
            yield path
        is_enclosed = step.opname == "LOAD_DEREF" and step.argval in enclosed
        path = (step.argval,) if step.opname == "LOAD_GLOBAL" or is_enclosed else ()
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _paths_read(inner, enclosed & set(inner.co_freevars))


def _by_first_name(paths: Iterator[_Path] | list[_Path]) -> dict[str, list[_Path]]:
    rests = defaultdict(list)
    for path in filter(None, paths):
        rests[path[0]].append(path[1:])
    return rests


def _fixed(value: Any, paths: list[_Path], callers: tuple[Any, ...]) -> Any:
    """Return a value that will not change. `paths` are the attributes that are read of it."""
    if _draws_by_itself(value):
        raise UnfitError("it draws from another generator than rng, which no seed would repeat")
    if isinstance(value, np.ndarray):
        return frozen(value.copy())
    if isinstance(value, tuple):
        items = [_fixed(item, [], callers) for item in value]
        return tuple(items) if type(value) is tuple else type(value)(*items)
    if isinstance(value, ModuleType):
        twin = ModuleType(f"{value.__name__} as it was")
        for name, rests in _by_first_name(paths).items():
            setattr(twin, name, _fixed(getattr(value, name), rests, callers))
        return value if _known_to_numba(value.__name__) else twin
    if is_jitted(value) or isinstance(value, FunctionType):
        return value if _known_to_numba(value.__module__) else compiled(value, callers)
    return value


def _draws_by_itself(value: object) -> bool:
    generators = (np.random.Generator, np.random.RandomState, random.Random)
    owner = getattr(value, "__self__", value)  # As in `from random import random`.
    return value is np.random or value is random or isinstance(owner, generators)


def _known_to_numba(module: str | None) -> bool:
    return str(module).partition(".")[0] in _KNOWN_TO_NUMBA


def _key(value: Any) -> Hashable:
    """Return what is equal for two fixed values only if they compile to the same code."""
    if isinstance(value, np.ndarray | np.generic):
        return (type(value).__name__, value.dtype, value.shape, sha256(value.tobytes()).digest())
    if isinstance(value, tuple):
        return (type(value), *map(_key, value))
    if isinstance(value, dict):
        return tuple((name, _key(item)) for name, item in value.items())
    if isinstance(value, ModuleType) and not _known_to_numba(value.__name__):
        return _key(vars(value))
    if isinstance(value, Hashable):
        return (type(value), value)
    return object()  # Numba will refuse it, and say why.
