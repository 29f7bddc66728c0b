"""Which columns hold the source, the target and the time: by their names, or by their values."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain, combinations, takewhile

import numpy as np

from ...simulation import saved_log
from ...support import checks
from ...support.durations import DAY, UNITS, WEEK, seconds
from .cells import CLOCK, DATE, is_time, unit_named
from .columns import (
    AFTER_DATE,
    TIME,
    TIME_OR_PART,
    Column,
    ends_named,
    is_called,
    names_a_weight,
    places_of,
)
from .options import Options
from .question import Doubt
from .table import Table
from .times import times_of

Columns = list[Column]
Roles = dict[str, Columns]  # A time may stand in several columns, such as a date and a clock.


def roles_in(table: Table, options: Options) -> Roles:
    """Return the columns of each role. Under a header, none is taken by its position unasked."""
    columns = table.columns
    if len(columns) < 3:
        raise ValueError(f"{table.place}: a log needs three columns. Check separator=.")
    header = [column.name for column in columns]
    for column in columns:
        if header.count(column.name) > 1:
            column.title = column.place
    roles: Roles = {}
    for role in ("source", "target", "time", "end", "duration", "weight", "ignore"):
        roles[role] = []
        for name in options.given(role):
            if len(places := places_of(name, header)) != 1:
                checks.refuse(role, name, f"the name of one column among {_titles(columns)}")
            roles[role].append(columns[places[0]])
    free = unused(columns, roles)
    roles["people"] = [column for column in free if saved_log.lists_people(column.name)]
    roles["weight"] = roles["weight"] or [c for c in free if c.name.lower() == saved_log.WEIGHT]
    for role, places in ends_named([c.name if c in free else "" for c in columns]).items():
        if len(places) > 1 and not roles[role]:
            raise _which(role, [columns[place] for place in places], table, places[0])
        roles[role] = roles[role] or [columns[place] for place in places]
    choose = _time_by_name if any(header) else _time_by_values
    roles["time"] = roles["time"] or choose(unused(columns, roles), table, options)
    for moment in (roles["time"], roles["end"]):
        if len(moment) == 1 and moment[0].mostly(DATE.match):
            later = columns[moment[0].place + 1 :]
            moment += takewhile(lambda c: not c.name and c.mostly(AFTER_DATE.fullmatch), later)
    _complete_ends(roles, table)
    for role in ("source", "target", "time"):
        titles = tuple(column.title for column in roles[role])
        options.guess(role, titles if len(titles) > 1 else titles[0])
    shared = {*roles["time"]} & {*roles["end"][:-1]}  # A start and an end may share their date.
    used = [column.place for column in chain(*roles.values())]
    if len(set(used)) < len(used) - len(shared):
        raise ValueError(f"source=, target=, time= and the like need different columns: {used}.")
    return roles


def unused(columns: Columns, roles: Roles) -> Columns:
    return [column for column in columns if column not in chain(*roles.values())]


def _titles(columns: Columns) -> str:
    return f"{[column.title for column in columns]!r:.200}"


def _which(role: str, columns: Columns, table: Table, answer: object) -> Doubt:
    several = ", or a list of those that add up to it" if role == "time" else ""
    return Doubt(
        f"{table.place}: it is not clear which column is the {role}, among {_titles(columns)}. "
        f"Pass {role}= with a column's name or its position from 0{several}.",
        **{} if answer is None else {role: answer},
    )


def _complete_ends(roles: Roles, table: Table) -> None:
    """Without a header, the first columns that are left hold the ends."""
    free = unused(table.columns, roles)
    known = roles["source"] + roles["target"]
    missing = [role for role in ("source", "target") if not roles[role]]
    if len(free) < len(missing):
        raise ValueError(f"{table.place}: no column is left for the {missing[-1]}.")
    only_choice = len(free) == len(known) == 1 and known[0].overlap(free[0]) > 0.5
    headed = any(column.name for column in table.columns)
    # A column that never changes, or that numbers the rows, may stand before the ends.
    odd = [c for c in free[: len(missing)] if len(c.values) == 1 or c.counts_rows()]
    misplaced = odd and len(free) > len(missing) and len(free[0].cells) > 3
    if missing and ((headed and not only_choice) or misplaced):
        # The two ends share more names than any other two columns.
        choices = combinations([c for c in free if c not in odd][:20] + odd, len(missing))
        likely = max(choices, key=lambda choice: Column.overlap(*known, *choice))
        raise Doubt(
            f"{table.place}: no column is named as the {' or the '.join(missing)}, among "
            f"{_titles(free)}. Pass {'= and '.join(missing)}= with a column's name or its position "
            "from 0. If a name comes in several columns, join those first, in pandas.",
            **{role: column.title for role, column in zip(missing, likely, strict=True)},
        )
    roles.update({role: [column] for role, column in zip(missing, free, strict=False)})


def _time_by_name(free: Columns, table: Table, options: Options) -> Columns:
    named = [column for column in free if is_called(column.name, TIME_OR_PART)]
    clocks = [column for column in named if column.mostly(CLOCK.match)]
    named = [column for column in named if column in clocks or column.mostly(is_time)] or named
    dates = [c for c in named if c.on_calendar()] or [c for c in free if c.on_calendar()]
    if len(clocks) == len(dates) == 1 and not dates[0].is_moment():
        return dates + clocks
    if not named and len(free) == len(dates) == 1:
        return dates
    if not named:
        numbers = [c for c in reversed(free) if c.mostly(is_time) and not names_a_weight(c.name)]
        if not dates and not numbers:
            raise Doubt(
                f"{table.place}: no column is named as the time, among {_titles(free)}. A list of "
                "ties without times is no log. If one of them is the time, name it with time=."
            )
        raise _which("time", free, table, (dates or numbers)[0].title)
    # A full time comes before a part such as the day, and a fine one before a coarse one.
    time = max(named, key=lambda c: (c.on_calendar(), is_called(c.name, TIME), -_step(c)))
    rivals = [other for other in free if other is not time and _adds_to(time, other, options)]
    if not rivals:
        return [time]
    coarse, *fine = parts = sorted([time, *rivals], key=_step, reverse=True)
    add_up = len(fine) == 1 and _step(coarse) in (DAY, WEEK) and not fine[0].on_calendar()
    raise _which("time", parts, table, [part.title for part in parts] if add_up else time.title)


def _step(column: Column) -> float:
    """Return the seconds that a time, or a part of one, can tell apart."""
    if column.mostly(DATE.match):
        return 60 if column.is_moment() else DAY
    return UNITS.get(unit_named(column.name), 1)


def _adds_to(time: Column, other: Column, options: Options) -> bool:
    """Whether the other column may be the time instead, or the rest of it."""
    if is_called(other.name, TIME):
        if time.on_calendar() and other.on_calendar():
            return not _is_rounded(time, other, options)
        return not time.is_moment() if other.mostly(CLOCK.match) else other.mostly(is_time)
    if other.on_calendar():
        return not is_called(time.name, TIME)
    if time.on_calendar() or len(other.values) < 2 or not other.mostly(is_time):
        return _step(time) == DAY and time.on_calendar() and is_called(other.name, "hour|minute")
    # Seconds that stay within one day may start again on each day.
    length = UNITS.get(unit_named(other.name), 0)
    step = seconds("unit", options.unit or _step(time))
    within_one = time.numbers.max(initial=0) * step <= 1.02 * length
    return bool(within_one and step < length <= max(DAY, 366 * step))


def _is_rounded(time: Column, other: Column, options: Options) -> bool:
    """Whether the other column shows the same moments, to the minute or the day, in any zone."""

    def first_times(column: Column, day_first: bool) -> np.ndarray:
        order = day_first if column.mostly(DATE.match) and column.whole.dtype.kind != "M" else None
        own = replace(options, day_first=order, unit=None, time_format=None, guessed={})
        return times_of([column.whole.iloc[:200]], own).seconds

    for day_first in (True, False):
        with suppress(ValueError):
            gaps = first_times(time, day_first) - first_times(other, day_first)
            gaps = gaps[np.isfinite(gaps)]
            in_step = not other.is_moment() or np.all((gaps + 60) % 900 <= 120)
            if gaps.size and in_step and np.all(np.abs(gaps) < 2 * DAY):
                return True
    return False


def _time_by_values(free: Columns, table: Table, options: Options) -> Columns:
    """Tell `t i j` from `i j t`: the time is the one column that does not look like names."""
    times = [c for c in free if c.mostly(DATE.match)] or [c for c in free if c.mostly(is_time)]
    if len(dated := [column for column in times if column.on_calendar()]) == 1:
        return dated
    if len(times) == 1:
        return times
    possible = [column for column in times if column.place != 1 and len(column.values) > 1]
    apart = [column for column in possible if _stands_out(column, table.columns)]
    if len(apart) == 1 and not (len(free) > 3 and apart[0].counts_rows()):
        return apart
    likely = max(apart or possible or times, key=_size, default=None)
    raise _which("time", free, table, likely and likely.place)


def _stands_out(time: Column, columns: Columns) -> bool:
    """Whether the column differs plainly from the two that would then be the ends."""
    source, target, *_ = (column for column in columns if column is not time)
    shared = source.overlap(target)
    fractions = [bool(np.any(column.numbers % 1)) for column in (time, source, target)]
    # Large numbers in front may as well be names, unless they are in order or the others recur.
    like_time = time.place > 0 or shared > 0 or bool(np.all(np.diff(time.numbers) >= 0))
    return (
        (like_time and _size(time) > 5 * max(_size(source), _size(target)))
        or fractions == [True, False, False]
        or shared > 0.5 + max(time.overlap(source), time.overlap(target))
    )


def _size(column: Column) -> float:
    return float(np.quantile(np.append(np.abs(column.numbers), 0), 0.9, method="higher"))
