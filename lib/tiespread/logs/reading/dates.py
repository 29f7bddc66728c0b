"""From a column of dates to seconds since 1970. pandas does the parsing; here we choose how."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ...support.aliases import Bools, Floats
from ...support.durations import DAY
from .cells import CLOCK, DATE, MONTH, Cells, Texts, as_texts, chunked, only_reading, where
from .options import Options
from .question import Doubt

_CLOCK_AND_ZONE = re.compile(
    rf"(?<![\d+:])({CLOCK.pattern})\s*(Z|UTC|MSK|[A-Z]{{1,4}}T\b)?([+-]\d\d?(?::?\d\d)?)?"
    r"(?: \(.*\)| [A-Z]{3,4}$|\[.*\])?"
)
_ISO = r"\d{4}-\d\d-\d\d[T ](?!24)[\d:.]+"
_OFFSET = r"(?:Z|[+-]\d\d:?\d\d)"


def dates_of(cells: Cells, options: Options) -> Floats:
    """Return the moments, with NaN for a cell that is no date."""
    if cells.dtype.kind == "M":
        moments = _epoch(pd.to_datetime(cells, utc=True))
        return _in_zone(moments, cells.dt.tz is not None, cells, options)
    texts = as_texts(cells)
    if form := options.time_format:
        return _in_zone(_parse(texts, form), "%z" in form.lower(), cells, options)
    for offset in ("", _OFFSET):  # The commonest forms, the quick way.
        if all(map(re.compile(_ISO + offset).fullmatch, texts)):
            return _in_zone(_parse(texts, "ISO8601"), bool(offset), cells, options)

    # Read the days and the clocks apart: each has few distinct values, so this is quick.
    days: dict[str, int] = {}
    clocks: dict[tuple[str, str], int] = {}
    day, clock = np.empty((2, len(texts)), np.int32)
    for row, text in enumerate(texts):
        parts = _CLOCK_AND_ZONE.split(text, maxsplit=1)
        before, hour, zone, offset, after = parts if parts[1:] else (text, "0:00", "", "", "")
        day[row] = days.setdefault(before + after, len(days))
        clock[row] = clocks.setdefault((hour, offset or zone or ""), len(clocks))
    names = np.array([re.sub(r"(,| at|T)?\s*$", "", name).strip() for name in days], object)
    orders = [True, False] if options.day_first is None else [options.day_first]
    readings = {order: _midnights(names, order)[day] for order in orders}
    day_first = only_reading(readings, cells, "day_first")
    midnights = readings[day_first]
    if not np.array_equal(readings[orders[0]], readings[orders[-1]], equal_nan=True):
        options.guess("day_first", day_first)
    if options.day_first is None:
        _check_year_is_last(names, day_first, cells)

    offsets = _offsets(midnights, options) if any(zone.isalpha() for _, zone in clocks) else {}
    for number, (_, zone) in enumerate(clocks):
        if zone.isalpha() and zone not in offsets:
            raise ValueError(
                f"{where(cells, np.argmax(clock == number))}: the zone {zone} is ambiguous. "
                "Pass a timezone= that had it on these days, such as 'Europe/Berlin'."
            )
    on_first_day = [_on_first_day(hour) + offsets.get(zone, zone) for hour, zone in clocks]
    moments = midnights + _parse(np.array(on_first_day, object), "mixed")[clock]
    zoned = np.array([bool(zone) for _, zone in clocks])[clock]
    return _in_zone(moments, zoned, cells, options)


def _midnights(days: Texts, day_first: bool) -> Floats:
    """Read dates without a clock. pandas alone would swap day and month to make one fit."""
    order = "%d/%m/" if day_first else "%m/%d/"
    numeric = [day if day[:1].isdigit() else "" for day in days]  # pandas would read "now".
    slashed = np.array([re.sub(r"[-.]", "/", day) for day in numeric], object)
    plain = np.array([day if _has_one_order(day) else "" for day in days], object)
    seconds = _parse(plain, "mixed")
    for form in ("%Y/%m/%d", order + "%Y", order + "%y"):
        seconds = np.where(np.isnan(seconds), _parse(slashed, form), seconds)
    return seconds


def _has_one_order(day: str) -> bool:
    """Whether the date names its month, or is packed. Any word after the year would be a zone."""
    worded = DATE.match(day) and re.search(rf"{MONTH}.*\d$", day, re.IGNORECASE)
    return bool(worded or re.fullmatch(r"\d{8}T[\d.]+Z?", day))


def _check_year_is_last(days: Texts, day_first: bool, cells: Cells) -> None:
    """21/03/24 may start with its year, unless that fails for some dates or stretches the log."""
    short = re.fullmatch(r"\d\d([-/.])\d\d\1\d\d", days[0])
    if not short:
        return
    form = short[1].join(["%y", "%m", "%d"])
    first = pd.Series(_parse(days, form)).dropna()
    last = pd.Series(_midnights(days, day_first)).dropna()
    if len(first) > len(last) or (len(first) == len(last) > 0 and np.ptp(first) <= np.ptp(last)):
        raise Doubt(
            f"{where(cells, 0)}: {cells.iloc[0]!r:.60} may start with its year. Pass day_first= "
            f"if the year is last, or else time_format= like '{form} %H:%M'.",
            day_first=day_first,
        )


def _offsets(midnights: Floats, options: Options) -> dict[str, str]:
    """A zone's name, such as CET, means what it does in the given zone on the log's days."""
    days = np.unique(midnights[np.isfinite(midnights)])
    near = pd.to_datetime(np.add.outer(days, [-DAY, 2 * DAY]).ravel(), unit="s", utc=True)
    local = near.tz_convert(options.timezone or "UTC")
    return dict.fromkeys(["Z", "UTC", "GMT"], "Z") | {f"{day:%Z}": f"{day:%z}" for day in local}


def _on_first_day(clock: str) -> str:
    if re.fullmatch("24:00(:00)?", clock):
        return "1970-01-02 00:00"
    return "1970-01-01 " + re.sub(r"^(\d:)", r"0\1", clock.replace(",", "."))


def _in_zone(moments: Floats, zoned: Bools | bool, cells: Cells, options: Options) -> Floats:
    """Move the moments that have no offset of their own from the log's zone to UTC."""
    local = ~np.asarray(zoned) & np.isfinite(moments)
    if not local.any():
        return moments
    if options.timezone is None:
        if (zoned & np.isfinite(moments)).any():
            raise Doubt(
                f"{where(cells, local.argmax())}: the time has no offset from UTC, while others "
                "have one. Pass timezone=, such as 'UTC' or 'Europe/Rome'.",
                timezone="UTC",
            )
        options.guess("timezone", "UTC")
        return moments
    whole = np.floor(moments[local])
    stamps = pd.DatetimeIndex(whole.astype("datetime64[s]")).tz_localize(
        options.timezone, ambiguous=np.ones(whole.size, bool), nonexistent="shift_forward"
    )
    shifted = moments.copy()
    shifted[local] += _epoch(stamps) - whole
    return shifted


def _epoch(stamps: Any) -> Floats:
    naive = pd.DatetimeIndex(stamps).tz_convert(None).to_numpy()
    return np.asarray((naive - np.datetime64(0, "s")) / np.timedelta64(1, "s"))


def _parse(texts: Texts, form: str) -> Floats:
    def parse(part: Texts, form: str) -> Floats:
        return _epoch(pd.to_datetime(part.tolist(), format=form, utc=True, errors="coerce"))

    return chunked(texts, parse, form)
