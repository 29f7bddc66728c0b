"""When outbreaks on a log begin."""

from datetime import timedelta
from typing import NoReturn

import numpy as np

from ..engines.cases import AT_FIRST_CONTACT, AT_RANDOM
from ..support import checks
from ..support.durations import DAY, FEW_SECONDS, Duration, in_words, is_number, seconds
from .log import ContactLog, Moment, span_of

_NAMED = {"random": AT_RANDOM, "first_contact": AT_FIRST_CONTACT}


def start_of(log: ContactLog, given: Moment | Duration, infectious: float) -> float:
    """Return the argument `start_time` in seconds since the log's first row."""
    if isinstance(given, str) and given in _NAMED:
        return _NAMED[given]
    first, last = log.time[[0, -1]]
    earliest = first - max(infectious, DAY)  # A first case may fall ill before the first row.
    if is_number(given):
        moment = _bare_number(log, checks.number("start_time", given))
    elif (length := _length(given)) is None:
        moment = _date(log, given)
    elif length <= span_of(log) < earliest:
        moment = first + length  # No such length is on this clock, so it counts from the first row.
    else:
        moment = length
    if not earliest <= moment <= last:
        allowed = f"within the log, whose clock runs from {first:.15g} to {last:.15g} s"
        checks.refuse("start_time", given, allowed)
    return float(moment - first)


def _bare_number(log: ContactLog, number: float) -> float:
    """A number is seconds, unless it may as well be in the file's own unit."""
    in_own_unit = number * log.unit
    if in_own_unit == number or number in log.time:
        return number
    if log.time[0] <= in_own_unit <= log.time[-1] or 0 < number < FEW_SECONDS:
        allowed = (
            f"a length with its unit, since the file does not count in seconds: "
            f"{in_words(abs(in_own_unit))!r} or '{number:.15g} s'"
        )
        checks.refuse("start_time", number, allowed)
    return number


def _length(given: object) -> float | None:
    if not isinstance(given, str | timedelta | np.timedelta64):
        return None
    try:
        return seconds("start_time", given)
    except ValueError:
        return None


def _date(log: ContactLog, given: object) -> float:
    """Return a date in seconds. One that names no zone is in the log's, or else in UTC."""
    import pandas as pd  # Slow to import.

    try:
        date = pd.to_datetime(str(given), format="ISO8601")
    except ValueError:
        _refuse_spelling(given)
    if pd.isna(date):
        _refuse_spelling(given)
    if date.tzinfo is not None:
        return date.timestamp()
    local = date.tz_localize(log.timezone or "UTC", ambiguous="NaT", nonexistent="NaT")
    if not isinstance(local, pd.Timestamp):
        allowed = f"a date with its offset, such as +01:00, since {log.timezone} changes its clocks"
        checks.refuse("start_time", given, f"{allowed} then")
    return local.timestamp()


def _refuse_spelling(given: object) -> NoReturn:
    allowed = "'random', 'first_contact', a date as 2024-03-01, or a time such as '7 days'"
    checks.refuse("start_time", given, allowed)
