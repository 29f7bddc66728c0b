"""From a column of numbers or dates to seconds. pandas does the parsing; here we choose how."""

import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...support.checks import Bools, Floats
from ...support.durations import DAY, UNITS, WEEK, seconds
from .options import Options

Texts = NDArray[np.object_]

LIST_MARK = "\x1f"  # Joins the members of a list in a DataFrame's cell.
NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,'\s]\d+)*\.?|[.,]\d+)(?:[eE][+-]?\d+)?")
CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[AaPp]\.?[Mm]\.?)?")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
DATE = re.compile(
    rf"(?:\d{{4}}|\d\d?)([-/.])\d\d?\1\d{{1,4}}(?:[T ,]|$)|\d{{8}}T\d"
    rf"|(?:[a-z]+,? )?(?:\d\d?\w*\W+{_MONTH}\W+\d\d|{_MONTH}\W+\d\d?\w*\W+\d\d)",
    re.IGNORECASE,
)
_CLOCK_AND_ZONE = re.compile(
    rf"(?<![\d+:])({CLOCK.pattern})\s*(Z|UTC|MSK|[A-Z]{{1,4}}T\b)?([+-]\d\d?(?::?\d\d)?)?"
    r"(?: \(.*\)| [A-Z]{3,4}$|\[.*\])?"
)
_ISO_LOCAL = r"\d{4}-\d\d-\d\d[T ](?!24)[\d:.]+"
_ISO = {False: re.compile(_ISO_LOCAL), True: re.compile(_ISO_LOCAL + r"(?:Z|[+-]\d\d:?\d\d)")}
_PACKED_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\d{4}|\d{6})?")
_PACKED_CLOCK = re.compile(r"([01]?\d|2[0-3])([0-5]\d){1,2}")
# The days from 1970 to 2064, as a spreadsheet numbers them.
_SERIAL_DAYS = (25_569, 60_000)
_YEARS = (1500, 2100)
_SINCE_1970 = (6.6e8, 4.1e9)  # The seconds to 1991 and to 2100.
_LARGEST = 1e11  # Over 3,000 years of seconds.
_CHUNK = 200_000


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def unit_named(name: str) -> str:
    """Return the unit in a name such as "Year", "timeMs" or "hour of day", or ""."""
    words = words_of(name)
    words = words[: words.index("of")] if "of" in words else words
    # A letter or two is more often a name or a suffix, as in "ds" and "time_y".
    short = ("ms", "us", "µs", "ns", *("s", "h", "d") * bool(words[1:]))
    return next((w for w in reversed(words) if w in UNITS and (w[2:] or w in short)), "")


def is_time(text: str) -> bool:
    text = text.strip()
    return bool(NUMBER.fullmatch(text) or DATE.match(text))


def seconds_of(columns: "list[pd.Series[Any]]", options: Options) -> Floats:
    """Return the time in seconds, or NaN where it cannot be read. Several columns add up."""
    first, *rest = columns
    numeric = [_are_numbers(as_texts(column)) for column in columns] if rest else []
    if rest and (options.time_format or not any(numeric)):
        days = np.array([day.removesuffix(" 00:00:00") for day in as_texts(first)], object)
        first, rest = pd.Series(sum((" " + as_texts(c) for c in rest), days), dtype=object), []
    if not rest:
        return _column(options, first)
    unit = unit_named(str(first.name)) or options.unit
    if numeric[0] and not (unit and seconds("unit", unit) <= WEEK):
        raise ValueError(
            "Several time columns add up only if the first is a date, or is named for a unit such "
            "as day. Pass one as time=, or time_format= such as '%Y %m %d'."
        )
    total = np.zeros(len(first))
    for column, is_number in zip(columns, numeric, strict=True):
        own = options.replace(unit=None, decimal=None)
        if is_number:
            unit = None if unit_named(str(column.name)) else options.unit
            own = options.replace(unit=unit, day_first=None, timezone=None)
        elif column is not first:
            column, own = pd.Series("1970-01-01 " + as_texts(column)), own.replace(timezone="UTC")
        total += _column(own, column)
    return total


def lengths_of(
    values: "dict[str, list[pd.Series[Any]]]", start: Floats, options: Options
) -> Floats:
    """Return how long each meeting lasted in seconds, or NaN. It is read as the start was."""
    *date, last = values["end"] or values["duration"]
    texts, named = as_texts(last), unit_named(str(last.name))
    unit = None if named else options.unit or options.guessed.get("unit")
    own = options.replace(unit=unit, guessed=dict(options.guessed), notes=[])
    if values["end"]:
        if not date and any(map(CLOCK.fullmatch, texts[:500])):
            date = values["time"][:-1]
        own.day_first = options.guessed.get("day_first", options.day_first)
        return seconds_of([*date, last], own) - start
    if not _are_numbers(texts):
        return np.fromiter(map(cache(_length), texts), float)
    if not named and options.unit is None:
        advice = "unit=, or a heading such as 'duration (min)', overrides it"
        options.notes.append(f"durations read in {unit or 's'}; {advice}")
    return _numbers(own, texts) * seconds("unit", named or unit or "s")


def _length(text: str) -> float:
    with suppress(ValueError):
        return seconds("duration", text)
    return np.nan


def _column(options: Options, column: "pd.Series[Any]") -> Floats:
    forbid, form = options.forbid, options.time_format
    if column.dtype.kind in "mM":
        forbid("for times already read", "unit", "decimal", "day_first", "time_format")
        if column.dtype.kind == "m":
            forbid("for durations", "timezone")
            return np.asarray(column.dt.total_seconds())
        return _in_zone(options, _epoch(pd.to_datetime(column, utc=True)), column.dt.tz is not None)
    if column.dtype.kind in "iuf" and form is None:
        forbid("for times already read", "decimal")
        return _scaled(options, column.to_numpy(float, na_value=np.nan), str(column.name))
    texts = as_texts(column)
    if form is not None:
        return _in_zone(options, _parse(texts, form), "%z" in form.lower())
    if _are_numbers(texts):
        return _scaled(options, _numbers(options, texts), str(column.name))
    if any(map(DATE.match, texts[:500])):
        forbid("where the times are dates", "unit", "decimal")
    for has_offset, pattern in _ISO.items():  # The commonest forms, the quick way.
        if all(map(pattern.fullmatch, texts)):
            return _in_zone(options, _parse(texts, "ISO8601"), has_offset)
    return _dates(options, texts)


def _numbers(options: Options, texts: Texts) -> Floats:
    parts = ("".join(texts[i : i + _CHUNK].tolist()) for i in range(0, len(texts), _CHUNK))
    marks = {mark for part in parts for mark in ".," if mark in part}
    separator = options.separator or options.guessed.get("separator")
    either = "," in marks or ("." in marks and separator == ";")
    allowed = options.decimal or (".," if either else ".")
    readings = {mark: _chunked(texts, parse_numbers, mark) for mark in allowed}
    mark = _best(options, readings, texts, "Pass decimal='.' or decimal=','.")
    if marks:
        options.guess("decimal", mark)
    return readings[mark]


def _scaled(options: Options, numbers: Floats, name: str) -> Floats:
    options.forbid("where the times are numbers", "day_first", "timezone")
    unit, rows = options.unit, np.flatnonzero(np.isfinite(numbers))
    if unit is None and rows.size:
        unit = options.guessed["unit"] = _unit(options, numbers[rows], name, int(rows[0]))
    scale = seconds("unit", unit or "s")
    return numbers / round(1 / scale) if scale in (1e-3, 1e-6, 1e-9) else numbers * scale


def _unit(options: Options, numbers: Floats, name: str, row: int) -> str:
    def within(bounds: tuple[float, float], unit: str = "s") -> bool:
        return bool(bounds[0] <= low * UNITS[unit] and high * UNITS[unit] <= bounds[1])

    low, high, unit = numbers.min(), numbers.max(), unit_named(name)
    unclear = re.search(r"[(\[](\d|[mwy]\W)", name)  # As in "time (10 min)" or "time (m)".
    if unit and not unclear and high * UNITS[unit] < _LARGEST:
        return unit
    if epochs := [unit for unit in ("ms", "us", "ns") if within(_SINCE_1970, unit)]:
        options.notes.append(f"times read as {epochs[0]} since 1970; unit= overrides it")
        return epochs[0]
    if all(_PACKED_DATE.fullmatch(f"{value:.15g}") for value in numbers):
        doubt = "may be seconds or a date. Pass unit='s', or time_format= like '%Y%m%d'"
    elif unit or unclear or high >= _LARGEST:
        doubt = f"and the others, up to {high:.15g}, have no sure unit. Pass unit="
    elif within(_SERIAL_DAYS) and ("date" in name.lower() or np.any(numbers % 1)):
        doubt = "may be seconds or a spreadsheet's day number. Pass unit='s' or 'days'"
    else:
        if within(_YEARS):
            options.notes.append("times read as seconds may be years: pass unit= to say which")
        elif "date" in words_of(name) and high < _SERIAL_DAYS[1]:
            options.notes.append(
                "times read as seconds may be day numbers: pass unit= to say which"
            )
        elif high >= 600 and all(_PACKED_CLOCK.fullmatch(f"{value:04.15g}") for value in numbers):
            options.notes.append("times read as seconds may be clocks, as in time_format='%H%M'")
        return "s"
    raise ValueError(f"{options.where(row)}: the time {numbers[0]:.15g} {doubt}.")


def _dates(options: Options, texts: Texts) -> Floats:
    """Read the day and the clock apart: each has few distinct values, so this is quick."""
    days: dict[str, int] = {}
    clocks: dict[tuple[str, str], int] = {}
    day, clock = np.empty((2, len(texts)), np.int32)
    for row, text in enumerate(texts):
        parts = _CLOCK_AND_ZONE.split(text, maxsplit=1)
        before, hour, name, offset, after = parts if parts[1:] else (text, "0:00", "", "", "")
        day[row] = days.setdefault(before + after, len(days))
        clock[row] = clocks.setdefault((hour, offset or name or ""), len(clocks))
    names = np.array([re.sub(r"(,| at|T)?\s*$", "", name).strip() for name in days], object)

    given = options.day_first
    orders = [True, False] if given is None else [given]
    midnights = {first: _midnights(names, "%d/%m/" if first else "%m/%d/") for first in orders}
    readings = {first: midnights[first][day] for first in orders}
    first = _best(options, readings, texts, "Pass day_first=True or day_first=False.")
    if given is None and not np.array_equal(readings[True], readings[False], equal_nan=True):
        options.guessed["day_first"] = first
    known = midnights[first][np.isfinite(midnights[first])]
    if given is None and (short := re.fullmatch(r"\d\d([-/.])\d\d\1\d\d", names[0])):
        # Days taken for years stretch a log, so a year that leads must be no likelier.
        form = short[1].join(["%y", "%m", "%d"])
        rival = (rival := _parse(names, form))[np.isfinite(rival)]
        if rival.size > known.size or (
            rival.size == known.size > 0 and np.ptp(rival) <= np.ptp(known)
        ):
            raise ValueError(
                f"{options.where(0)}: {texts[0]!r:.60} may start with its year. Pass day_first= if "
                f"the year is last, or time_format= like '{form} %H:%M'."
            )

    # A zone's name, such as CET, means what it does in the given zone on the log's days.
    near = pd.to_datetime(np.add.outer(known, [-DAY, 2 * DAY]).ravel(), unit="s", utc=True)
    offsets = dict.fromkeys(["Z", "UTC", "GMT"], "Z")
    if any(zone.isalpha() and zone not in offsets for _, zone in clocks):
        offsets |= {f"{m:%Z}": f"{m:%z}" for m in near.tz_convert(options.timezone or "UTC")}
    hours: list[str] = []
    for hour, zone in clocks:
        if zone.isalpha() and zone not in offsets:
            raise ValueError(
                f"{options.where(int(np.argmax(clock == len(hours))))}: the zone {zone} is "
                "ambiguous. Pass a timezone= that had it on these days, such as 'Europe/Berlin'."
            )
        late = re.fullmatch("24:00(:00)?", hour)
        hour = "02 00:00" if late else "01 " + re.sub(r"^(\d:)", r"0\1", hour.replace(",", "."))
        hours.append(f"1970-01-{hour}{offsets.get(zone, zone)}")
    zoned = np.array([bool(zone) for _, zone in clocks])[clock]
    return _in_zone(
        options, readings[first] + _parse(np.array(hours, object), "mixed")[clock], zoned
    )


def _in_zone(options: Options, seconds: Floats, zoned: Bools | bool) -> Floats:
    local, zone = ~np.asarray(zoned) & np.isfinite(seconds), options.timezone
    if not local.any():
        return seconds
    if zone is None:
        if (zoned & np.isfinite(seconds)).any():
            raise ValueError(
                f"{options.where(int(local.argmax()))}: the time has no offset from UTC, while "
                "others have one. Pass timezone=, such as 'UTC' or 'Europe/Rome'."
            )
        options.guessed["timezone"] = "UTC"
        return seconds
    whole = np.floor(seconds[local])
    stamps = pd.DatetimeIndex(whole.astype("datetime64[s]")).tz_localize(
        zone, ambiguous=np.ones(whole.size, bool), nonexistent="shift_forward"
    )
    shifted = seconds.copy()
    shifted[local] += _epoch(stamps) - whole
    return shifted


def _best(options: Options, readings: dict[Any, Floats], texts: Texts, fix: str) -> Any:
    """Return the reading that fits the most rows. Two that fit as many must agree."""
    fitted = {key: np.count_nonzero(np.isfinite(values)) for key, values in readings.items()}
    best, *rivals = [key for key in readings if fitted[key] == max(fitted.values())]
    for rival in rivals:
        differ = ~np.isclose(readings[best], readings[rival], rtol=0, atol=0, equal_nan=True)
        if differ[row := int(differ.argmax())]:
            where = options.where(row)
            raise ValueError(f"{where}: the time {texts[row]!r:.60} can be read two ways. {fix}")
    return best


def as_texts(column: "pd.Series[Any]") -> Texts:
    """Return the values as text: a missing one as "", and a whole float as the integer it was."""
    if column.dtype == object and pd.api.types.infer_dtype(column, skipna=False) == "string":
        return column.to_numpy()
    if column.dtype == object:
        column = pd.Series([_joined(cell) for cell in column], dtype=object)
    codes, values = pd.factorize(column)
    return np.array([*map(_text, values.tolist()), ""], object)[codes]


def _text(value: Any) -> str:
    return str(int(value) if isinstance(value, float | np.floating) and value % 1 == 0 else value)


def _joined(cell: Any) -> Any:
    if isinstance(cell, list | set | np.ndarray):
        return LIST_MARK.join(map(_text, cell))
    return str(cell) if isinstance(cell, dict) else cell


def _are_numbers(texts: Texts) -> bool:
    sample = [text.strip() for text in texts[:: 1 + len(texts) // 500]]
    dates = sum(bool(DATE.match(text)) for text in sample)
    return sum(bool(NUMBER.fullmatch(text) and not DATE.match(text)) for text in sample) > dates


def _chunked(texts: Texts, parse: Callable[[Texts, str], Floats], form: str) -> Floats:
    """Parse piece by piece, which bounds the memory and lets an interrupt through."""
    return np.hstack([parse(texts[i : i + _CHUNK], form) for i in range(0, len(texts), _CHUNK)])


def _epoch(stamps: Any) -> Floats:
    naive = pd.DatetimeIndex(stamps).tz_convert(None).to_numpy()
    return np.asarray((naive - np.datetime64(0, "s")) / np.timedelta64(1, "s"))


def _parse(texts: Texts, form: str) -> Floats:
    read = partial(pd.to_datetime, utc=True, errors="coerce")
    with warnings.catch_warnings(action="ignore"):
        return _chunked(texts, lambda part, form: _epoch(read(part.tolist(), format=form)), form)


def _midnights(days: Texts, order: str) -> Floats:
    """Read dates without a clock. pandas alone would swap day and month to make one fit."""
    slashed = np.array([re.sub(r"[-.]", "/", day) for day in days], object)
    worded = [day if re.search(_MONTH, day, re.I) and DATE.match(day) else "" for day in days]
    seconds = _parse(np.array(worded, object), "mixed")
    slashed[[not day[:1].isdigit() for day in days]] = ""
    for form in ("%Y/%m/%d", order + "%Y", order + "%y"):
        seconds = np.where(np.isnan(seconds), _parse(slashed, form), seconds)
    packed = np.array([day if re.match(r"\d{8}T", day) else "" for day in days], object)
    return np.where(np.isnan(seconds), _parse(packed, "ISO8601"), seconds)


def parse_numbers(texts: Texts, decimal: str) -> Floats:
    other, joined = "," if decimal == "." else ".", "".join(texts.tolist())
    if other not in joined and "_" not in joined:
        pointed = [text.replace(",", ".") for text in texts] if decimal == "," else texts
        with suppress(ValueError):
            return np.asarray(pointed, object).astype(float)
    grouped = re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other}'\s]\d{{3}})+([{decimal}]\d*)?")

    def plain(text: str) -> str:
        if grouped.fullmatch(text):
            text = re.sub(rf"[{other}'\s]", "", text)
        return "nan" if other in text or not NUMBER.fullmatch(text) else text.replace(",", ".")

    cleaned = np.array([plain(text.strip()) for text in texts], object)
    readable = np.isfinite(pd.to_numeric(cleaned, errors="coerce"))
    return np.where(readable, cleaned, "nan").astype(float)
