"""Reading a contact log as people really have it."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from ...simulation import saved_log
from ...simulation.log import ContactLog
from ...support import checks, limits
from ...support.aliases import Bools, Floats, Ints
from ...support.durations import Duration, in_words, seconds
from . import files
from .cells import Cells, as_texts, numbers_of, where
from .doubts import check_columns
from .layout import from_text
from .options import Options
from .people import People, check_names, coded, people_of
from .question import Doubt, sure
from .roles import roles_in
from .table import from_frame
from .times import Times, durations_of, ends_of, outliers_of, times_of

_FORMS = {
    "time": "a number or a date in the log's form (time_format= reads an unusual one)",
    "end": "a time in the form of the start, and no earlier",
    "duration": "a length from 0 up, such as 90, '5 min' or '00:05:00'",
    "weight": "a finite number from 0 up",
}


def read_contacts(
    data: files.File | pd.DataFrame,
    *,
    source: str | int | None = None,
    target: str | int | None = None,
    time: str | int | Sequence[str | int] | None = None,
    weight: str | int | None = None,
    ignore: str | int | Collection[str | int] | None = None,
    duration: str | int | None = None,
    duration_unit: Duration | None = None,
    end: str | int | Sequence[str | int] | None = None,
    every: Duration | None = None,
    nobody: str | int | Collection[str | int] | None = None,
    split: str | None = None,
    merge_alike: bool | None = None,
    unit: Duration | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    time_format: str | None = None,
    timezone: str | None = None,
    outliers: Literal["skip", "keep"] | None = None,
    separator: str | None = None,
    header: bool | None = None,
    skip_lines: int = 0,
    comments: str | None = None,
    encoding: str | None = None,
    bad_rows: Literal["error", "skip"] = "error",
) -> ContactLog:
    """Read a log of calls, mails or meetings, with one row a contact.

    Start with no argument but the data. If the file leaves a doubt, the error names the arguments
    that settle it. The page "Reading logs" has the rules. The limits are 20 million lines and 1 GB
    after decompression.

    Args:
        data: A DataFrame, or a path or open file: text, which may be compressed, a workbook or
            Parquet. A relative path starts in the working folder.
        source: The column of who started the contact: its name, or its position from 0.
        target: The column of who received it.
        time: The column of the time, or several that add up to it, such as a day and a clock.
        weight: The column of how much each row counts: a weight of 3 acts as three contacts.
        ignore: The columns that are of no use, so that there is no question about them.
        duration: The column of how long each meeting lasted: numbers, or texts such as "5 min" or
            "00:05:00".
        duration_unit: The unit of those numbers. It is needed unless the column's name has one,
            or the times are in seconds.
        end: Instead, the column of when each meeting ended, or several, as for ``time``.
        every: With either of these, a meeting makes a contact at its start, and after each such
            length before its end, as a sensor would. Each has the meeting's weight. The limit is
            20 million contacts.
        nobody: Names that stand for no one, such as [-1, "NA"]. Their rows are left out.
        split: The characters between the recipients in one cell, such as ",;".
        merge_alike: Whether names such as "Ann" and "ann", or 7 and 7.0, are one person.
        unit: The unit of times that are numbers, such as "ms", "years" or "20 s". Beside dates,
            it is that of the durations.
        decimal: The decimal mark of numbers, "." or ",".
        day_first: Whether 03/04/2024 is the 3rd of April.
        time_format: A ``strftime`` pattern, for dates in an unusual form.
        timezone: The zone of dates that have no offset, such as "Europe/Rome". UTC by default.
            The hour that occurs twice in autumn is read as its first occurrence.
        outliers: Whether to "skip" or "keep" a few rows whose times lie far from all the rest.
        separator: One character; " " stands for any run of spaces and tabs.
        header: Whether a line names the columns.
        skip_lines: The number of lines to ignore at the top of the file.
        comments: The characters that start a comment line, or "" for none. By default "#" and
            "%", except where they begin a name that the log also has in its other column.
        encoding: The text's encoding, such as "cp1252" or "utf-16". UTF-8 by default.
        bad_rows: "skip" leaves out, and counts, the rows that lack a name, a time, a length or a
            weight.

    Returns:
        The log in order of time. Names are kept as text, less any unquoted spaces around them.

    Raises:
        ValueError: For bad rows, or a file that can be read in more than one way. One message
            names each cause and its argument, and ends with a call that can be pasted.

    Examples:
        >>> import io
        >>> text = '''time,from,to
        ... 2024-03-01 09:00,ann,bo
        ... 2024-03-01 09:05,bo,cy'''
        >>> log = ts.read_contacts(io.StringIO(text))
        >>> log.labels, np.diff(log.time)
        (('ann', 'bo', 'cy'), array([300.]))
    """
    options = Options(
        source=source,
        target=target,
        time=time,
        weight=weight,
        ignore=ignore,
        duration=duration,
        duration_unit=duration_unit,
        end=end,
        every=every,
        nobody=nobody,
        split=split,
        merge_alike=merge_alike,
        unit=unit,
        decimal=decimal,
        day_first=day_first,
        time_format=time_format,
        timezone=timezone,
        outliers=outliers,
        separator=separator,
        header=header,
        skip_lines=checks.integer("skip_lines", skip_lines, 0, limits.MAX_ROWS),
        comments=comments,
        encoding=encoding,
        bad_rows=bad_rows,
    )
    content = data if isinstance(data, pd.DataFrame) else files.load(data, options)
    shown = repr(os.fspath(data)) if isinstance(data, str | os.PathLike) else "data"
    return sure(partial(_read, content), options, shown)


def _read(content: bytes | pd.DataFrame, options: Options) -> ContactLog:
    if isinstance(content, bytes):
        table = from_text(content, options)
    else:
        table = from_frame(content, options)
    roles = roles_in(table, options)
    check_columns(table, roles, options)
    columns = {role: [column.whole for column in roles[role]] for role in roles}
    saved = None
    if roles["source"][0].name.lower() == saved_log.SOURCE:
        saved = saved_log.facts_in([c.whole.rename(c.name) for c in roles["people"]])
    start = times_of(columns["time"], options)
    values = _values(columns, start, options)
    ends, names = coded(columns["source"][0], columns["target"][0])
    unnamed = np.array([not name.strip() for name in names])[ends]
    notes: list[str] = []
    rows = _whole_rows(unnamed, values, columns, table.misshapen, options, notes)
    if options.outliers == "skip" or (options.outliers is None and not saved):
        rows = _without_outliers(rows, start.seconds, columns["time"][0], options, notes)
    zone = getattr(getattr(columns["time"][0].dtype, "tz", None), "key", None)
    directed = {"sym": False, "asym": True}.get(table.kind or "")
    del table, roles, columns  # Their texts take most of the memory.

    people = _people(ends[:, rows], names, saved, options)
    if people.without_person:
        notes.append(f"{people.without_person:,} row(s) with nobody at one end left out")
    rows = rows[people.rows]
    source, target = people.ends
    time = start.seconds[rows]
    if options.every is not None:
        lengths = values["duration" if options.end is None else "end"][rows]
        meeting, delay = _as_sensed(lengths, seconds("every", options.every))
        rows, source, target = (column[meeting] for column in (rows, source, target))
        time = time[meeting] + delay
    log = ContactLog(
        time=time,
        source=source,
        target=target,
        labels=tuple(people.labels),
        weight=values["weight"][rows] if "weight" in values else None,
        unit=seconds("unit", start.unit or 1),
        timezone=options.timezone or zone,
        directed=directed,
        guessed=options.guessed,
        notes=tuple(notes),
    )
    if saved and saved.unit:
        zone = options.timezone or saved.timezone
        return replace(log, unit=saved.unit, timezone=zone, directed=saved.directed)
    return log


def _values(columns: dict[str, list[Cells]], start: Times, options: Options) -> dict[str, Floats]:
    """Return the numbers of each role, with NaN where a cell cannot be read."""
    values = {"time": start.seconds}
    if columns["end"]:
        values["end"] = ends_of(columns["end"], columns["time"], options) - start.seconds
    if columns["duration"]:
        values["duration"] = durations_of(columns["duration"][0], start, options)
    if columns["weight"]:
        values["weight"] = numbers_of(columns["weight"][0], options)
    return values


def _people(
    ends: Ints, names: list[str], saved: saved_log.Facts | None, options: Options
) -> People:
    """The names of a saved log are taken as they stand, unless some were added to it."""
    everyone = saved.people if saved else []
    if saved:
        names = [saved_log.unmarked(name) for name in names]
        if not everyone or {names[i] for i in np.unique(ends)} <= set(everyone):
            exact = replace(options, merge_alike=bool(options.merge_alike))
            return people_of(ends, names, everyone, exact)
    if saved and saved.spread_over_rows:
        raise Doubt(
            f"The column {saved_log.PEOPLE_2!r} lacks some people, so rows were dropped or added. "
            "Read the original and save it anew before you edit it, or pass ignore= with that "
            "column, which loses the people who have no rows.",
            ignore=[*options.given("ignore"), saved_log.PEOPLE_2],
        )
    people = people_of(ends, names, everyone, options)
    check_names(people, options)
    return people


def _whole_rows(
    unnamed: Bools,
    values: dict[str, Floats],
    columns: dict[str, list[Cells]],
    misshapen: Collection[int],
    options: Options,
    notes: list[str],
) -> Ints:
    """Return the rows that have both names and all their values."""
    faulty = {} if "" in options.given("nobody") else {"source": unnamed[0], "target": unnamed[1]}
    for role, numbers in values.items():
        faulty[role] = ~np.isfinite(numbers) | (numbers < (-np.inf if role == "time" else 0))
    bad = np.any([*faulty.values()], axis=0)
    if bad.any():
        row = int(bad.argmax())
        role = next(role for role in faulty if faulty[role][row])
        text = " ".join(as_texts(cells.iloc[[row]])[0] for cells in columns[role]).strip()
        fault = f"the {role} {text!r:.60} is not {_FORMS[role]}" if text else f"no {role} is given"
        if columns[role][0].index[row] in misshapen:
            fault = "it has too many or too few fields"
        fault = f"{where(columns[role][0], row)}: {fault}"
        if bad.all():
            raise ValueError(f"{fault}. No row can be read: check source=, target= and time=.")
        if options.bad_rows == "error":
            raise Doubt(
                f"{fault}. Fix it, or pass bad_rows='skip' to leave out the {bad.sum():,} bad "
                f"row(s) of {bad.size:,}.",
                bad_rows="skip",
            )
        notes.append(f"{bad.sum():,} bad row(s) left out. The first: {fault}")
    return np.flatnonzero(~bad)


def _without_outliers(
    rows: Ints, time: Floats, cells: Cells, options: Options, notes: list[str]
) -> Ints:
    far = outliers_of(time[rows])
    if far.any():
        row = int(rows[far.argmax()])
        gap = in_words(abs(time[row] - np.median(time[rows[~far]])))
        fault = f"{where(cells, row)}: the time lies {gap} from the rest"
        if options.outliers is None:
            raise Doubt(
                f"{fault}, and may be mistyped or stand for a missing one. Pass outliers='skip' to "
                f"leave out the {far.sum():,} such row(s), or outliers='keep'.",
                outliers="skip",
            )
        notes.append(f"{far.sum():,} outlier(s) left out. The first: {fault}")
    return rows[~far]


def _as_sensed(lengths: Floats, step: float) -> tuple[Ints, Floats]:
    """Return, for each row that a sensor would write, its meeting and its time since the start."""
    # Rounding errors must not add a contact at the very end.
    counts = np.ceil(lengths / step - 1e-4).clip(min=1)
    if counts.sum() > limits.MAX_ROWS:
        raise ValueError(
            f"{lengths.size:,} meeting(s) of {in_words(lengths.mean())} on average make "
            f"{counts.sum():,.0f} contacts. The limit is {limits.MAX_ROWS:,}: pass a longer every=."
        )
    meeting = np.repeat(np.arange(lengths.size), counts.astype(np.int64))
    return meeting, step * (np.arange(meeting.size) - (counts.cumsum() - counts)[meeting])
