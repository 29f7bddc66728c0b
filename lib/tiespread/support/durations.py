"""Lengths of time, as people write them."""

import math
import re
from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np

from . import checks

Duration = float | str | timedelta | np.timedelta64

DAY = 86_400.0
WEEK, YEAR = 7 * DAY, 365.25 * DAY
_NAMES = {
    1e-9: "ns nano nanosecond",
    1e-6: "us µs μs micro microsecond",
    1e-3: "ms msec milli millisecond",
    1.0: "s sec second",
    60.0: "min minute",
    3600.0: "h hr hour",
    DAY: "d day",
    WEEK: "w wk week",
    YEAR / 12: "mo month",
    YEAR: "y yr year",
}
UNITS = {
    spelling: length
    for length, names in _NAMES.items()
    for name in names.split()
    for spelling in (name, f"{name}s")
}
_TERM = re.compile(r"((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)\s*([a-zµμ]+)[\s,]*(?:and |\+ ?)?")
_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([, ]\d{3})+(?![\d,])")


def is_number(value: object) -> bool:
    """Whether a duration has no unit of its own."""
    return isinstance(value, Real) and not isinstance(value, np.timedelta64)


def seconds(name: str, value: Duration) -> float:
    """Return a duration in seconds. A year has 365.25 days, and a month is a twelfth of it."""
    if is_number(value):
        return checks.number(name, value, 0)
    length = _of_text(value) if isinstance(value, str) else _of_timedelta(value)
    if not 0 <= length < math.inf:
        checks.refuse(name, value, "seconds >= 0, a timedelta, or a text like '3 days' or '12 h'")
    return length


def positive_seconds(name: str, value: Duration) -> float:
    return checks.number(name, seconds(name, value), 0, open_low=True)


def _of_text(text: str) -> float:
    """Rewrite the other usual forms as terms such as "3 days", and add those up."""
    plain = re.sub(r"^(an? |one )?(?=[a-zµμ]+$)", "1 ", text.strip().lower().removeprefix("+"))
    if iso := re.fullmatch(r"p([\d.ymwd]*)(?:t([\d.hms]+))?", text.strip().lower()):
        plain = iso[1].replace("m", "mo") + (iso[2] or "")
    plain = re.sub(r"(\d+):(\d\d):([\d.]+)$", r"\1h \2min \3s", plain)
    plain = _THOUSANDS.sub(lambda number: re.sub("[, ]", "", number[0]), plain)
    may_be_months = not iso and re.search(r"M(?![a-zA-Z])|\d ?[yY]", text)
    units = UNITS if may_be_months else UNITS | {"m": 60.0}
    terms = _TERM.findall(plain)
    if terms and not _TERM.sub("", plain) and all(unit in units for _, unit in terms):
        return sum(float(count) * units[unit] for count, unit in terms)
    return math.nan


def _of_timedelta(value: object) -> float:
    import pandas as pd  # Slow to import.

    if not isinstance(value, timedelta | np.timedelta64):
        return math.nan
    try:
        return pd.Timedelta(value) / pd.Timedelta(seconds=1)
    except (ValueError, OverflowError):
        return math.nan


def unit_doubts(name: str, given: Any, span: float) -> list[str]:
    """Warn of a length whose unit is unclear, or implausible for a log of this span."""
    if isinstance(given, str) and re.fullmatch(r"[\d. ]+m", given.strip()):
        return checks.warned(f"{name}={given!r} is read as minutes. Write 'min' or 'months'.")
    short = is_number(given) and span > 3600 and given < min(10_000, span / 100)
    if not short or given % 1800 == 0:  # Whole half hours were surely meant as seconds.
        return []
    return checks.warned(
        f"On a log a number is seconds, so {name} is {given:.4g} s, in a log of {in_words(span)}. "
        f"Give it a unit, as in '{given:.4g} days' or '{given:.4g} s'."
    )


def readable_unit(seconds: float) -> tuple[str, float]:
    """Return the largest usual unit that goes twice into a duration, and its length."""
    unit = next((unit for unit in ("years", "days", "hours") if seconds >= 2 * UNITS[unit]), "s")
    return unit, UNITS[unit]


def in_words(seconds: float) -> str:
    unit, length = readable_unit(seconds)
    return f"{seconds / length:,.4g} {unit}"
