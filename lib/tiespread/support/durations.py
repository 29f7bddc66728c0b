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
WEEK = 7 * DAY
YEAR = 365.25 * DAY
FEW_SECONDS = 1000  # A bare number below this is more often meant as days, hours or minutes.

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
_ONE_COMMA = re.compile(r"(?<![\d.,])(\d+),(\d+)(?![\d.,])")
_BARE_M = re.compile(r"\d ?m(?![a-z])")
_CLOCK_UNIT = re.compile(r"\d ?[hs]")


def is_number(value: object) -> bool:
    """Whether a duration has no unit of its own."""
    return isinstance(value, Real) and not isinstance(value, np.timedelta64)


def seconds(name: str, value: Duration) -> float:
    """Return a duration in seconds. A year has 365.25 days, and a month is a twelfth of it."""
    if is_number(value):
        return checks.number(name, value, 0)
    length = _of_text(name, value) if isinstance(value, str) else _of_timedelta(value)
    if not 0 <= length < math.inf:
        checks.refuse(name, value, "seconds >= 0, a timedelta, or a text like '3 days' or '12 h'")
    return length


def positive_seconds(name: str, value: Duration) -> float:
    return checks.number(name, seconds(name, value), 0, open_low=True)


def check_has_unit(name: str, given: Any, span: float = math.inf) -> None:
    """Refuse a few bare seconds on a log, where days or hours are likelier to be meant.

    For a stretch of the log itself, pass its `span`: what does not fit as minutes must be seconds.
    """
    if is_number(given) and 0 < given < min(FEW_SECONDS, span / 60):
        number = f"{given:.15g}"
        raise ValueError(
            f"{name}={number} needs a unit, since on a log a bare number is seconds. "
            f"Write '{number} days', or '{number} s' if that is meant"
        )


def _of_text(name: str, text: str) -> float:
    """Add up terms such as "3 days"."""
    plain = _as_terms(name, text.strip().lower())
    terms = _TERM.findall(plain)
    if terms and not _TERM.sub("", plain) and all(unit in UNITS for _, unit in terms):
        return sum(float(count) * UNITS[unit] for count, unit in terms)
    return math.nan


def _as_terms(name: str, text: str) -> str:
    """Rewrite the other usual spellings, and refuse those that have two meanings."""
    if iso := re.fullmatch(r"p([\d.ymwd]*)(?:t([\d.hms]+))?", text):
        return iso[1].replace("m", "mo") + (iso[2] or "").replace("m", "min")
    if comma := _ONE_COMMA.search(text):
        readings = f"{comma[1]}.{comma[2]} or {comma[1]}{comma[2]}"
        checks.refuse(name, text, f"written without a comma, as {readings}")
    if _BARE_M.search(text) and not _CLOCK_UNIT.search(text):
        checks.refuse(name, text, "written with 'min' or 'months', since 'm' can mean either")
    text = _BARE_M.sub(r"\g<0>in", text)
    text = re.sub(r"^(an? |one )?(?=[a-zµμ]+$)", "1 ", text.removeprefix("+"))
    text = re.sub(r"(\d+):(\d\d):([\d.]+)$", r"\1h \2min \3s", text)
    return _THOUSANDS.sub(lambda number: re.sub("[, ]", "", number[0]), text)


def _of_timedelta(value: object) -> float:
    import pandas as pd  # Slow to import.

    if not isinstance(value, timedelta | np.timedelta64):
        return math.nan
    try:
        return pd.Timedelta(value) / pd.Timedelta(seconds=1)
    except (ValueError, OverflowError):
        return math.nan


def readable_unit(seconds: float) -> tuple[str, float]:
    """Return the largest usual unit that goes twice into a duration, and its length."""
    for unit in ("years", "days", "hours"):
        if seconds >= 2 * UNITS[unit]:
            return unit, UNITS[unit]
    return "s", 1.0


def in_words(seconds: float) -> str:
    unit, length = readable_unit(seconds)
    return f"{seconds / length:.4g} {unit}"
