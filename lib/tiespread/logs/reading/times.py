"""From the columns of a time or a length to seconds. A number needs a unit that is sure."""

import re
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...support.aliases import Bools, Floats
from ...support.durations import DAY, UNITS, WEEK, Duration, seconds
from .cells import CLOCK, Cells, are_numbers, as_texts, numbers_of, unit_named, where, words_of
from .dates import dates_of
from .options import Options
from .question import Doubt

_PACKED_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\d{4}|\d{6})?")
_YEAR_1991, _YEAR_2100 = 6.6e8, 4.1e9  # In seconds since 1970.
_LARGEST = 1e11  # Over 3,000 years of seconds.


class Times(NamedTuple):
    """Seconds, with NaN where a cell cannot be read, and the column's unit if it holds numbers."""

    seconds: Floats
    unit: Duration | None


def times_of(columns: list[Cells], options: Options) -> Times:
    """Read a time. Several columns add up."""
    first, *rest = columns
    if rest and (options.time_format or not any(map(are_numbers, columns))):
        days = np.array([day.removesuffix(" 00:00:00") for day in as_texts(first)], object)
        joined = sum((" " + as_texts(cells) for cells in rest), days)
        return _one_column(pd.Series(joined, first.index, object), options)
    if not rest:
        return _one_column(first, options)
    unit = (unit_named(first.name) or options.unit) if are_numbers(first) else None
    if are_numbers(first) and not (unit and seconds("unit", unit) <= WEEK):
        raise ValueError(
            "Several time columns add up only if the first is a date, or is named for a unit such "
            "as day. Pass one as time=, or time_format= such as '%Y %m %d'."
        )
    total = np.zeros(len(first))
    for cells in columns:
        if are_numbers(cells):
            own_unit = unit_named(cells.name) or options.unit
            total += _from_numbers(cells, replace(options, unit=own_unit)).seconds
        elif cells is first:
            total += dates_of(cells, options)
        else:
            clocks = pd.Series("1970-01-01 " + as_texts(cells), cells.index)
            total += dates_of(clocks, replace(options, timezone="UTC"))
    return Times(total, unit)


def ends_of(columns: list[Cells], start: list[Cells], options: Options) -> Floats:
    """Read when each meeting ended, in the way that its start was read."""
    last = columns[-1]
    if len(columns) == 1 and any(map(CLOCK.fullmatch, as_texts(last.iloc[:500]))):
        columns = [*start[:-1], last]
    as_start = {name: options.guessed[name] for name in {"unit", "day_first"} & {*options.guessed}}
    own = replace(options, **as_start, guessed=dict(options.guessed))  # type: ignore[arg-type]
    return times_of(columns, replace(own, unit=None) if unit_named(last.name) else own).seconds


def durations_of(cells: Cells, start: Times, options: Options) -> Floats:
    """Return how long each meeting lasted in seconds, or NaN."""
    if not are_numbers(cells):
        return np.fromiter(map(cache(_length), as_texts(cells)), float)
    unit = options.duration_unit or unit_named(cells.name)
    if not unit and start.unit is None:
        unit = options.unit or ""  # Beside dates, these are the only numbers that need one.
    elif not unit and start.unit and seconds("unit", start.unit) == 1:
        unit = "s"
    if not unit:
        raise Doubt(
            f"The durations, such as {as_texts(cells.iloc[:1])[0]!r:.60}, have no unit. "
            "Pass duration_unit=, such as 's' or 'min'.",
            duration_unit="min",
        )
    return numbers_of(cells, options) * seconds("duration_unit", unit)


def outliers_of(time: Floats) -> Bools:
    """Return which times lie far from all the rest, as a missing time saved as 0 does."""
    placeholder = time < DAY
    rest = time[~placeholder]
    if not rest.size or rest.min() < _YEAR_1991:
        placeholder[:] = False
        rest = time
    if rest.size < 5:
        return placeholder
    early, late = np.quantile(rest[:: 1 + rest.size // 20_000], [0.2, 0.8], method="nearest")
    margin = max(20 * (late - early), 4 * WEEK)
    return np.asarray(placeholder | (time < early - margin) | (time > late + margin))


def _length(text: str) -> float:
    try:
        return seconds("duration", text)
    except ValueError:
        return np.nan


def _one_column(cells: Cells, options: Options) -> Times:
    if cells.dtype.kind in "mM":
        options.forbid("for times already read", "day_first", "time_format")
    elif options.time_format:
        options.forbid("beside time_format", "day_first")
    elif cells.dtype.kind in "iuf" or are_numbers(cells):
        options.forbid("where the times are numbers", "day_first")
        return _from_numbers(cells, options)
    moments = np.asarray(cells.dt.total_seconds()) if cells.dtype.kind == "m" else None
    moments = dates_of(cells, options) if moments is None else moments
    if options.duration is None and np.isfinite(moments).any():
        unused = ["unit", "decimal"] if options.weight is None else ["unit"]
        options.forbid("where the times are dates, or have a time_format", *unused)
    return Times(moments, None)


def _from_numbers(cells: Cells, options: Options) -> Times:
    numbers = numbers_of(cells, options)
    unit = options.unit or _sure_unit(numbers, cells)
    options.guess("unit", unit)
    scale = seconds("unit", unit)
    # A float holds 1000 exactly, but not 0.001.
    scaled = numbers / round(1 / scale) if scale in (1e-3, 1e-6, 1e-9) else numbers * scale
    return Times(scaled, unit)


def _sure_unit(numbers: Floats, cells: Cells) -> str:
    """Return the unit that the column's name or the size of its numbers shows, or else ask."""
    readable = np.isfinite(numbers)
    if not readable.any():
        return "s"
    row = int(readable.argmax())
    numbers = numbers[readable]
    low, high = numbers.min(), numbers.max()
    name = str(cells.name)
    named = unit_named(name)
    unclear = re.search(r"[(\[](\d|[mwy]\W)|(?i:step)", name)  # As in "time (10 min)" or "t (m)".
    if named and not unclear and high * UNITS[named] < _LARGEST:
        return named
    earliest = numbers.min(where=numbers > 0, initial=high)
    for unit in ("ms", "us", "ns"):
        if earliest * UNITS[unit] >= _YEAR_1991 and high * UNITS[unit] <= _YEAR_2100:
            return unit

    def doubt(other: str, **answer: str) -> Doubt:
        ((argument, value),) = answer.items()
        return Doubt(
            f"{where(cells, row)}: times such as {numbers[0]:.15g} may be seconds, or {other}. "
            f"Pass unit='s' for seconds, or else one like {argument}={value!r}.",
            **answer,
        )

    whole = not np.any(numbers % 1)
    if all(_PACKED_DATE.fullmatch(f"{number:.15g}") for number in numbers):
        raise doubt("dates", time_format="%Y%m%d%H%M%S"[: len(f"{high:.0f}") - 2])
    if high >= _LARGEST:
        raise doubt("parts of a second", unit="ns")
    if named or unclear:
        raise doubt("what the column's name says", unit="min")
    # A spreadsheet numbers the days from 1970 to 2064 so.
    serial_days = low >= 25_569 and high <= 60_000 and not whole
    if serial_days or ("date" in words_of(name) and high < 100_000):
        raise doubt("day numbers", unit="days")
    if whole and low >= 1500 and high <= 2100:
        raise doubt("years", unit="years")
    if whole and _may_be_clocks(numbers, cells):
        raise doubt("clocks", time_format="%H%M" if high < 2400 else "%H%M%S")
    if whole and high - low <= 400 and numbers.size >= max(100, 2 * (high - low)):
        raise doubt(f"longer steps, since {numbers.size:,} rows lie within 7 minutes", unit="days")
    return "s"


def _may_be_clocks(numbers: Floats, cells: Cells) -> bool:
    """Whether all are valid as 0905 or 90530 is, and that is no accident of round seconds."""
    high = numbers.max()
    if not (600 <= high < 2400 or 60_000 <= high < 240_000) or not 0 <= numbers.min() < high:
        return False
    if np.any(numbers % 100 >= 60) or np.any(numbers // 100 % 100 >= 60):
        return False
    if any(re.fullmatch(r"0\d{3,5}", text) for text in as_texts(cells.iloc[:500])):
        return True
    many = np.unique(numbers).size >= 20
    return bool(np.any(numbers % 60) and (many or numbers.min() >= high / 24))
