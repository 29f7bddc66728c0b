"""From a column of numbers or dates to seconds. pandas does the parsing; here we choose how."""

import re
import warnings
import zoneinfo
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ... import checks
from ...checks import Bools, Floats

Texts = NDArray[np.object_]

UNITS = {
    alias: seconds
    for aliases, seconds in {
        "ns nanosecond nanoseconds": 1e-9,
        "us microsecond microseconds": 1e-6,
        "ms millisecond milliseconds": 1e-3,
        "s sec second seconds": 1.0,
        "min minute minutes": 60.0,
        "h hour hours": 3_600.0,
        "d D day days": 86_400.0,
        "week weeks": 604_800.0,
    }.items()
    for alias in aliases.split()
}

NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,'\s]\d+)*\.?|[.,]\d+)(?:[eE][+-]?\d+)?")
CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[AaPp]\.?[Mm]\.?)?")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
DATE = re.compile(
    rf"(?:\d{{4}}|\d\d?)([-/.])\d\d?\1\d{{1,4}}(?:[T ,]|$)|\d{{8}}T\d"
    rf"|(?:[a-z]+,? )?(?:\d\d?\w*\W+{_MONTH}\W+\d\d|{_MONTH}\W+\d\d?\w*\W+\d\d)",
    re.IGNORECASE,
)
_CLOCK_AND_ZONE = re.compile(
    rf"(?<![\d+:])({CLOCK.pattern})\s*(Z|UTC|GMT)?([+-]\d\d?(?::?\d\d)?)?(?: \(.*\))?"
)
_ISO_LOCAL = r"\d{4}-\d\d-\d\d[T ][\d:.]+"
_ISO = {False: re.compile(_ISO_LOCAL), True: re.compile(_ISO_LOCAL + r"(?:Z|[+-]\d\d:?\d\d)")}
_PACKED_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\d{4}|\d{6})?")
# The days from 1970 to 2064, as a spreadsheet numbers them.
_SERIAL_DAYS = (25_569, 60_000)
_CHUNK = 200_000


@dataclass(frozen=True, kw_only=True)
class TimeReader:
    """The user's word on the time column. Times that cannot be read come back as NaN."""

    unit: str | None
    decimal: str | None
    day_first: bool | None
    time_format: str | None
    timezone: str | None
    guessed: dict[str, object] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.unit is not None:
            checks.choice("unit", self.unit, list(UNITS))
        if self.decimal is not None:
            checks.choice("decimal", self.decimal, [".", ","])
        if self.day_first not in (None, True, False):
            checks.refuse("day_first", self.day_first, "True or False")
        if self.time_format is not None:
            if not isinstance(self.time_format, str) or "%" not in self.time_format:
                checks.refuse("time_format", self.time_format, "like '%d/%m/%Y %H:%M'")
            self._forbid("beside time_format", "unit", "decimal", "day_first")
        if self.timezone is not None:
            try:
                zoneinfo.ZoneInfo(self.timezone)
            except (KeyError, ValueError, TypeError, OSError):
                checks.refuse("timezone", self.timezone, "a zone such as 'UTC' or 'Europe/Rome'")

    def seconds(
        self, column: "pd.Series[Any]", where: Callable[[int], str], *, comma_likely: bool
    ) -> Floats:
        """Return the column in seconds. ``where`` names a row for an error."""
        if column.dtype.kind in "mM":
            self._forbid("for times already read", "unit", "decimal", "day_first", "time_format")
            if column.dtype.kind == "m":
                self._forbid("for durations", "timezone")
                return np.asarray(column.dt.total_seconds())
            zoned = np.full(len(column), column.dt.tz is not None)
            return self._in_zone(_epoch(pd.to_datetime(column, utc=True)), zoned, where)
        if column.dtype.kind in "iuf" and self.time_format is None:
            self._forbid("for times already read", "decimal")
            return self._scaled(column.to_numpy(float, na_value=np.nan), column, where)
        texts = as_texts(column)
        if self.time_format is not None:
            read = _chunked(texts, lambda part: _parse(part, self.time_format))
            zoned = np.full(len(texts), "%z" in self.time_format.lower())
            return self._in_zone(read, zoned, where)
        sample = [text.strip() for text in texts[:: 1 + len(texts) // 500]]
        numbers = sum(bool(NUMBER.fullmatch(text) and not DATE.match(text)) for text in sample)
        if numbers > sum(bool(DATE.match(text)) for text in sample):
            return self._scaled(self._numbers(texts, where, comma_likely), column, where)
        if any(map(DATE.match, sample)):
            self._forbid("where the times are dates", "unit", "decimal")
        for has_offset, pattern in _ISO.items():  # The commonest forms, the quick way.
            if all(map(pattern.fullmatch, texts)):
                read = _chunked(texts, lambda part: _parse(part, "ISO8601"))
                return self._in_zone(read, np.full(len(texts), has_offset), where)
        return self._dates(texts, where)

    def _forbid(self, when: str, *names: str) -> None:
        for name in names:
            if getattr(self, name) is not None:
                checks.refuse(name, getattr(self, name), f"left out {when}")

    def _numbers(self, texts: Texts, where: Callable[[int], str], comma_likely: bool) -> Floats:
        parts = ("".join(texts[i : i + _CHUNK].tolist()) for i in range(0, len(texts), _CHUNK))
        marks = {mark for part in parts for mark in ".," if mark in part}
        if self.decimal is not None:
            options = [self.decimal]
        elif "," in marks or ("." in marks and comma_likely):
            options = [".", ","]
        else:
            options = ["."]
        readings = {mark: _chunked(texts, _number_parser(mark)) for mark in options}
        mark = _best(readings, texts, where, "Pass decimal='.' or decimal=','.")
        if marks and self.decimal is None:
            self.guessed["decimal"] = mark
        return readings[mark]

    def _scaled(
        self, numbers: Floats, column: "pd.Series[Any]", where: Callable[[int], str]
    ) -> Floats:
        self._forbid("where the times are numbers", "day_first", "timezone")
        name, unit = str(column.name).lower(), self.unit
        last_word = re.findall(r"(?<=[\W_])[a-z]+(?=\W*$)", name)
        if unit is None and last_word and last_word[0] in UNITS:
            unit = self.guessed["unit"] = last_word[0]
        rows = np.flatnonzero(np.isfinite(numbers))
        if unit is None and rows.size:
            known = numbers[rows]
            start = f"{where(rows[0])}: the time {known[0]:.15g} may be seconds or"
            serial = _SERIAL_DAYS[0] <= known.min() and known.max() <= _SERIAL_DAYS[1]
            if serial and ("date" in name or np.any(known % 1)):
                raise ValueError(f"{start} a spreadsheet's day number. Pass unit='s' or 'days'.")
            if all(_PACKED_DATE.fullmatch(f"{value:.15g}") for value in known):
                raise ValueError(f"{start} a date. Pass unit='s', or time_format= like '%Y%m%d'.")
            self.guessed["unit"] = "s"
        scale = UNITS[unit or "s"]
        return numbers * scale if scale >= 1 else numbers / round(1 / scale)

    def _dates(self, texts: Texts, where: Callable[[int], str]) -> Floats:
        """Read the day and the clock apart: each has few distinct values, so this is quick."""
        days: dict[str, int] = {}
        clocks: dict[tuple[str, str], int] = {}
        day, clock = np.empty((2, len(texts)), np.int32)
        for row, text in enumerate(texts):
            parts = _CLOCK_AND_ZONE.split(text, maxsplit=1)
            before, hour, utc, offset, after = parts if parts[1:] else (text, "0:00", "", "", "")
            day[row] = days.setdefault(before + after, len(days))
            clock[row] = clocks.setdefault((hour, offset or (utc and "Z") or ""), len(clocks))
        hours = ["1970-01-01 " + hour.replace(",", ".") + zone for hour, zone in clocks]
        hours = [re.sub(r" (\d:)", r" 0\1", hour) for hour in hours]
        since_midnight = _chunked(np.array(hours, object), lambda part: _parse(part, "mixed"))[
            clock
        ]
        names = np.array([re.sub(r"(,| at|T)?\s*$", "", name).strip() for name in days], object)

        orders = {True: "%d/%m/", False: "%m/%d/"}
        options = [True, False] if self.day_first is None else [self.day_first]
        readings = {first: _midnights(names, orders[first])[day] for first in options}
        first = _best(readings, texts, where, "Pass day_first=True or day_first=False.")
        if len(options) > 1 and not np.array_equal(readings[True], readings[False], equal_nan=True):
            self.guessed["day_first"] = first
        if self.day_first is None and re.fullmatch(r"\d\d-\d\d-\d\d", names[0]):
            rivals = {"last": readings[first], "first": _parse(names, "%y-%m-%d")[day]}
            fix = "Pass day_first= if the year is last, or time_format= like '%y-%m-%d %H:%M'."
            if _best(rivals, texts, where, fix) == "first":
                raise ValueError(f"{where(0)}: {texts[0]!r} seems to start with its year. {fix}")
        zoned = np.array([bool(zone) for _, zone in clocks])[clock]
        return self._in_zone(readings[first] + since_midnight, zoned, where)

    def _in_zone(self, seconds: Floats, zoned: Bools, where: Callable[[int], str]) -> Floats:
        local = ~zoned & np.isfinite(seconds)
        if not local.any():
            return seconds
        if self.timezone is None:
            if (zoned & np.isfinite(seconds)).any():
                raise ValueError(
                    f"{where(int(local.argmax()))}: the time has no offset from UTC, while others "
                    "have one. Pass timezone=, such as 'UTC' or 'Europe/Rome'."
                )
            self.guessed["timezone"] = "UTC"
            return seconds
        whole = np.floor(seconds[local])
        stamps = pd.DatetimeIndex(whole.astype("datetime64[s]")).tz_localize(
            self.timezone, ambiguous=np.ones(whole.size, bool), nonexistent="shift_forward"
        )
        shifted = seconds.copy()
        shifted[local] += _epoch(stamps) - whole
        return shifted


def as_texts(column: "pd.Series[Any]") -> Texts:
    """Return the values as text: a missing one as "", and a whole float as the integer it was."""
    if column.dtype == object and pd.api.types.infer_dtype(column, skipna=False) == "string":
        return column.to_numpy()
    codes, values = pd.factorize(column)
    texts = [
        str(int(value) if isinstance(value, float | np.floating) and value % 1 == 0 else value)
        for value in values.tolist()
    ]
    return np.array([*texts, ""], object)[codes]


def _chunked(texts: Texts, parse: Callable[[Texts], Floats]) -> Floats:
    """Parse piece by piece, which bounds the memory and lets an interrupt through."""
    return np.concatenate([parse(texts[i : i + _CHUNK]) for i in range(0, len(texts), _CHUNK)])


def _epoch(stamps: Any) -> Floats:
    naive = pd.DatetimeIndex(stamps).tz_convert(None).to_numpy()
    return np.asarray((naive - np.datetime64(0, "s")) / np.timedelta64(1, "s"))


def _parse(texts: Texts, form: str | None) -> Floats:
    with warnings.catch_warnings(action="ignore"):
        return _epoch(pd.to_datetime(texts.tolist(), format=form, utc=True, errors="coerce"))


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


def _number_parser(decimal: str) -> Callable[[Texts], Floats]:
    other = "," if decimal == "." else "."
    grouped = re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other}'\s]\d{{3}})+([{decimal}]\d*)?")

    def plain(text: str) -> str:
        if grouped.fullmatch(text):
            text = re.sub(rf"[{other}'\s]", "", text)
        return "nan" if other in text or not NUMBER.fullmatch(text) else text.replace(",", ".")

    def parse(texts: Texts) -> Floats:
        joined = "".join(texts.tolist())
        if other not in joined and "_" not in joined:
            pointed = [text.replace(",", ".") for text in texts] if decimal == "," else texts
            with suppress(ValueError):
                return np.asarray(pointed, object).astype(float)
        cleaned = np.array([plain(text.strip()) for text in texts], object)
        readable = np.isfinite(pd.to_numeric(cleaned, errors="coerce"))
        return np.where(readable, cleaned, "nan").astype(float)

    return parse


def _best(readings: dict[Any, Floats], texts: Texts, where: Callable[[int], str], fix: str) -> Any:
    """Return the reading that fits the most rows. Two that fit as many must agree."""
    fitted = {key: np.count_nonzero(np.isfinite(values)) for key, values in readings.items()}
    best, *rivals = [key for key in readings if fitted[key] == max(fitted.values())]
    for rival in rivals:
        differ = ~np.isclose(readings[best], readings[rival], rtol=0, atol=0, equal_nan=True)
        if differ.any():
            row = int(differ.argmax())
            raise ValueError(f"{where(row)}: the time {texts[row]!r} can be read two ways. {fix}")
    return best
