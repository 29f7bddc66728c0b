"""Fit a user's rule to the literal loop, so that its mistakes are errors and never crashes."""

import inspect
import linecache
import re
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numba
from numba import types
from numba.extending import is_jitted
from numpy.random import Generator

from ..paper.literal import NO_CONTACT, Rule, State
from ..support import checks
from ..support.checks import Bools, Floats
from ..support.rows import Rows
from .literal import FIELD_TYPES, RULE_ARGUMENTS, address_of
from .snapshot import UnfitError, compiled


class Town(NamedTuple):
    """What a user's rule can read."""

    n: int
    activities: Floats
    partners: Rows
    met: Rows


class AdaptiveTown(NamedTuple):
    n: int
    activities: Floats
    partners: Rows
    met: Rows
    ill: Bools


# What to tell the user, if Numba's complaint matches.
_ADVICE = {
    r"Unknown attribute 'ill' of type Town": "To read town.ill, pass adaptive=True",
    r"Unknown attribute '\w+' of type (Adaptive)?Town": (
        "A town has n, activities, partners and met; and with adaptive=True also ill"
    ),
    # The last is what it makes of `row += 1`.
    r"setitem\((readonly|numba.RowsType)|read-only|lowering \w*Town|no attribute 'args'": (
        "A rule can only read the town, and arrays from outside. Work on a .copy()"
    ),
    r"'choice' of type NumPyRandom|Generator.*_integers": (
        "To pick from an array x, write x[rng.integers(0, x.size)]"
    ),
    r"Untyped global name|reflected (list|set)": (
        "From outside, a rule can use numbers, tuples, NumPy arrays and plain functions"
    ),
}
_HEADINGS = ("Failed in nopython", "- Resolution failure")


def checked_rule(rule: Rule, adaptive: bool) -> Any:
    """Return a compiled rule of the loop's own type, which checks every answer of the user's."""
    if not (inspect.isfunction(rule) or is_jitted(rule)):
        checks.refuse("rule", rule, "a plain function of (town, i, rng)")
    try:
        inspect.signature(rule).bind("town", "i", "rng")
    except TypeError:
        got = f"{rule.__name__}{inspect.signature(rule)}"
        raise ValueError(f"rule must take the arguments (town, i, rng); got {got}") from None

    try:
        choose = compiled(rule)
        answer = _type_of_answer(choose, adaptive)
    except UnfitError as error:
        raise ValueError(f"the rule {rule.__name__} cannot be used: {error}") from None
    except Exception as error:  # Numba's errors have no common base.
        raise ValueError(f"the rule {rule.__name__} does not compile.\n{_reason(error)}") from error
    if not isinstance(answer, types.Integer):
        raise ValueError(
            f"the rule {rule.__name__} must return a person's index, or -1 for no contact, on "
            f"every path; it can return {_in_words(answer)}"
        )
    return _checking(choose, adaptive)


def _type_of_answer(choose: Any, adaptive: bool) -> Any:
    view = AdaptiveTown if adaptive else Town
    fields = [getattr(FIELD_TYPES, name) for name in view.__annotations__]
    arguments = (types.NamedTuple(fields, view), *RULE_ARGUMENTS[1:])
    template, _, arguments, _ = choose.get_call_template(arguments, {})
    return template(choose.typingctx).apply(arguments, {}).return_type


def _in_words(answer: Any) -> str:
    if isinstance(answer, types.Optional | types.NoneType):
        return "None, as a function does that ends without `return`"
    return f"the type {types.unliteral(answer)}"


@cache
def _checking(choose: Any, adaptive: bool) -> Any:
    def rule(state: State, i: int, rng: Generator) -> int:
        n, activities, partners, met, ill = state[:5]
        if adaptive:
            j: int = choose(AdaptiveTown(n, activities, partners, met, ill), i, rng)
        else:
            j = choose(Town(n, activities, partners, met), i, rng)
        if j == i:
            raise ValueError("for person", i, "it returned that same person. No contact is -1")
        if not NO_CONTACT <= j < n:
            raise ValueError("for person", i, "it returned", j, "but the last person is", n - 1)
        return numba.int64(j)  # type: ignore[no-any-return]

    checking = numba.njit(rule, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    address_of(checking)
    return checking


def _reason(error: Exception) -> str:
    """Return the gist of Numba's long message: any advice, the line at fault, and what is wrong."""
    text = re.sub(r"\x1b\[\d+m", "", str(error))  # Its colours.
    parts = [words for pattern, words in _ADVICE.items() if re.search(pattern, text)][:1]
    for file, number in re.findall(r'File "(.+)", line (\d+)', text):
        if "numba" not in Path(file).parts and (source := linecache.getline(file, int(number))):
            parts.append(f"Line {number}: {source.strip()}")
            break
    lines = [line.strip() for line in text.splitlines()]
    lines = [line for line in lines if line and not line.startswith(_HEADINGS)] or [repr(error)]
    gist = " ".join(lines[:2]) if lines[0].endswith(":") else lines[0]
    gist = re.sub(r"(Town|RowsType)\(.*", r"\1", gist)  # Their fields take several lines.
    return "\n".join([*parts, f"Numba says: {gist}"])
