"""Fit a user's rule to the literal loop, so that its mistakes are errors and never crashes."""

import inspect
import linecache
import re
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numba
from numba import types
from numba.core.errors import TypingError
from numba.extending import is_jitted
from numpy.random import Generator

from ..paper.literal import NO_CONTACT, Rule, State
from ..support import checks
from ..support.aliases import Bools, Floats
from ..support.rows import Rows
from .rule_type import FIELD_TYPES, RULE_ARGUMENTS, address_of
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
    r"function stranger": "Write ts.stranger(town, i, rng), where i is a whole number",
    r"(getitem|len|parameters )\(numba.RowsType": (
        "Read town.partners and town.met by person, as in town.partners[j], with a whole number j"
    ),
    r"'choice' of type NumPyRandom|Generator.*_integers": (
        "To pick from an array x, write x[rng.integers(0, x.size)]"
    ),
    r"Untyped global name|reflected (list|set)": (
        "From outside, a rule can use numbers, tuples, NumPy arrays and plain functions"
    ),
}
_HEADINGS = ("Failed in nopython", "- Resolution failure")


class CheckedRule(NamedTuple):
    """A compiled rule of the loop's own type, which checks every answer of the user's."""

    function: Any
    reads_met: bool  # If not, the loop need not count meetings, and takes half the time.


def checked_rule(rule: Rule, adaptive: bool) -> CheckedRule:
    if not (inspect.isfunction(rule) or is_jitted(rule)):
        checks.refuse("rule", rule, "a plain function of (town, i, rng)")
    try:
        inspect.signature(rule).bind("town", "i", "rng")
    except TypeError:
        got = f"{rule.__name__}{inspect.signature(rule)}"
        raise ValueError(f"rule must take the arguments (town, i, rng); got {got}") from None

    try:
        choose = compiled(rule)
        reads_met = _reads_met(choose, adaptive)
        answer = _type_of_answer(choose, adaptive, reads_met)
    except UnfitError as error:
        raise ValueError(f"the rule {rule.__name__} cannot be used: {error}") from None
    except Exception as error:  # Numba's errors have no common base.
        raise ValueError(f"the rule {rule.__name__} does not compile.\n{_reason(error)}") from error
    if not isinstance(answer, types.Integer):
        raise ValueError(
            f"the rule {rule.__name__} must return a person's index, or -1 for no contact, on "
            f"every path; it can return {_in_words(answer)}"
        )
    return CheckedRule(_checking(choose, adaptive, reads_met), reads_met)


@cache
def _reads_met(choose: Any, adaptive: bool) -> bool:
    """A rule reads `town.met` if it does not compile with None in its place."""
    try:
        _type_of_answer(choose, adaptive, with_met=False)
    except TypingError:
        return True
    return False


def _type_of_answer(choose: Any, adaptive: bool, with_met: bool) -> Any:
    """Compile the user's function, and return the type of what it returns."""
    view = AdaptiveTown if adaptive else Town
    known = FIELD_TYPES if with_met else FIELD_TYPES._replace(met=types.none)
    fields = [getattr(known, name) for name in view.__annotations__]
    arguments = (types.NamedTuple(fields, view), *RULE_ARGUMENTS[1:])
    template, _, arguments, _ = choose.get_call_template(arguments, {})
    return template(choose.typingctx).apply(arguments, {}).return_type


def _in_words(answer: Any) -> str:
    if isinstance(answer, types.Optional | types.NoneType):
        return "None, as a function does that ends without `return`"
    return f"the type {types.unliteral(answer)}"


@cache
def _checking(choose: Any, adaptive: bool, reads_met: bool) -> Any:
    def rule(state: State, i: int, rng: Generator) -> int:
        # Numba knows `reads_met` and `adaptive`, and compiles only the branches that they take.
        met = state.met if reads_met else None
        n = state.n
        if adaptive:
            town: Any = AdaptiveTown(n, state.activities, state.partners, met, state.ill)
        else:
            town = Town(n, state.activities, state.partners, met)
        j = numba.int64(choose(town, i, rng))
        if j == i:
            raise ValueError("for person", i, "it returned that same person. No contact is -1")
        if not NO_CONTACT <= j < n:
            raise ValueError("for person", i, "it returned", j, "but the last person is", n - 1)
        return int(j)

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
