"""Reading a contact log as people really have it."""

import csv
from collections.abc import Collection, Sequence
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from ...simulation.log import ContactLog, saved_people
from ...support import limits
from ...support.checks import Bools, Floats, Ints
from ...support.durations import Duration, in_words, seconds
from . import files
from .options import Options
from .people import odd_rows, people_of
from .table import Table, from_frame, from_text
from .text import Text
from .times import as_texts, lengths_of, seconds_of

_FORMS = {
    "time": "a number or a date in the log's form (time_format= reads an unusual one)",
    "end": "a time in the form of the start, and no earlier",
    "duration": "a length from 0 up, such as 90, '5 min' or '00:05:00'",
}


def read_contacts(
    data: files.File | pd.DataFrame,
    *,
    source: str | int | None = None,
    target: str | int | None = None,
    time: str | int | Sequence[str | int] | None = None,
    duration: str | int | None = None,
    end: str | int | Sequence[str | int] | None = None,
    every: Duration | None = None,
    nobody: str | int | Collection[str | int] | None = None,
    split: str | None = None,
    unit: Duration | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    time_format: str | None = None,
    timezone: str | None = None,
    separator: str | None = None,
    header: bool | None = None,
    skip_lines: int = 0,
    comments: str | None = None,
    encoding: str | None = None,
    bad_rows: Literal["error", "skip"] = "error",
) -> ContactLog:
    """Read a log of calls, mails or meetings, with one row a contact.

    Whatever is left at None is guessed, and printing the result shows the guesses. The page
    "Reading logs" has the rules. The limits are 20 million lines and 1 GB after decompression.

    Args:
        data: A DataFrame, or a path or open file: text, which may be compressed, a workbook or
            Parquet. A relative path starts in the working folder.
        source: The column of who started the contact: its name, or its position from 0.
        target: The column of who received it.
        time: The column of the time, or several that add up to it, such as a day and a clock.
        duration: The column of how long each meeting lasted: numbers, or texts such as "5 min" or
            "00:05:00". Numbers have the unit in the column's name, or else that of the time.
        end: Instead, the column of when each meeting ended, or several, as for ``time``.
        every: With either of these, a meeting makes a contact at its start, and after each such
            length before its end, as a sensor would. The limit is 20 million contacts.
        nobody: Names that stand for no one, such as [-1, "NA"]. Their rows are left out.
        split: The characters between the recipients in one cell, such as ",;".
        unit: The unit of times that are numbers, such as "ms", "years" or "20 s". Seconds, unless
            the header names one, as in "time (ms)" or "day".
        decimal: The decimal mark of times that are numbers, "." or ",".
        day_first: Whether 03/04/2024 is the 3rd of April.
        time_format: A ``strftime`` pattern, for dates in an unusual form.
        timezone: The zone of dates that have no offset, such as "Europe/Rome". UTC by default.
            The hour that occurs twice in autumn is read as its first occurrence.
        separator: One character; " " stands for any run of spaces and tabs.
        header: Whether a line names the columns.
        skip_lines: The number of lines to ignore at the top of the file.
        comments: The characters that start a comment line, or "" for none. By default "#" and
            "%", except where they begin a name that the log also has in its other column.
        encoding: The text's encoding. By default that of its BOM, else UTF-8, else Windows-1252.
        bad_rows: "skip" leaves out, and counts, the rows that lack a name, a time or a length.

    Returns:
        The log in order of time. Names are kept as text, less any unquoted spaces around them.

    Raises:
        ValueError: For a bad row, or a file that can be read in two ways. The message names the
            line and the argument that settles it.

    Examples:
        >>> import io
        >>> text = '''time,from,to
        ... 2024-03-01 09:00,ann,bo
        ... 2024-03-01 09:05,bo,cy'''
        >>> log = ts.read_contacts(io.StringIO(text))
        >>> log.labels, np.diff(log.time)
        (('ann', 'bo', 'cy'), array([300.]))
    """
    options = Options(**locals(), guessed={}, notes=[])
    options.check()
    content = data if isinstance(data, pd.DataFrame) else files.load(data, options)
    longest_cell = csv.field_size_limit(limits.MAX_BYTES)  # The whole process shares this limit.
    try:
        table = from_text(content) if isinstance(content, Text) else from_frame(content, options)
    finally:
        csv.field_size_limit(longest_cell)
    del content
    start = seconds_of(table.values["time"], options)
    faulty = {"time": ~np.isfinite(start)}
    if every is not None:
        length = lengths_of(table.values, start, options)
        faulty["duration" if end is None else "end"] = ~np.isfinite(length) | (length < 0)
    rows = np.flatnonzero(_contacts(table, faulty, options))
    saved = [name for column in table.values["people"] for name in saved_people(column)]
    table.values.clear()  # Their texts take most of the memory.
    rows, ends, labels = people_of(rows, table.ends[:, rows], table.names, saved, options)
    start = start[rows]
    options.notes += odd_rows(start, ends, labels, options)
    if every is not None:
        start, ends = _as_sensed(start, length[rows], ends, options)
    log = partial(ContactLog, labels=tuple(labels), guessed=options.guessed)
    return log(time=start, source=ends[0], target=ends[1], notes=tuple(options.notes))


def _as_sensed(start: Floats, length: Floats, ends: Ints, options: Options) -> tuple[Floats, Ints]:
    """Return the times and the ends of the rows that a sensor would write for these meetings."""
    step = seconds("every", options.every)
    # Rounding errors must not add a contact at the very end.
    counts = np.ceil(length / step - 1e-4).clip(min=1)
    made = (
        f"{start.size:,} meeting(s) of {in_words(length.mean())} on average make "
        f"{counts.sum():,.0f} contacts, one every {in_words(step)}"
    )
    if counts.sum() > limits.MAX_ROWS:
        raise ValueError(f"{made}. The limit is {limits.MAX_ROWS:,}: pass a longer every=.")
    options.notes.append(made)
    meeting = np.repeat(np.arange(start.size), counts.astype(np.int64))
    earlier = np.arange(meeting.size) - (counts.cumsum() - counts)[meeting]
    return start[meeting] + step * earlier, ends[:, meeting]


def _contacts(table: Table, faulty: dict[str, Bools], options: Options) -> Bools:
    """Return which rows are contacts. The others are totals, or have a faulty value."""
    blank = np.array([not name.strip() for name in table.names])
    unnamed = blank[table.ends] & ("" not in options.given("nobody"))
    faulty = {"source": unnamed[0], "target": unnamed[1]} | faulty
    bad = np.any([*faulty.values()], axis=0)
    total, last = np.zeros(bad.size, bool), bad.size - 1
    total[table.totals] = bad[table.totals] & ~bad.all()
    if last in table.totals and not bad[:last].all():  # Unless its names are those of people.
        total[last] |= not np.isin(table.ends[:, last], table.ends[:, :last]).all()
    if total.any():
        where = options.where(int(total.argmax()))
        options.notes.append(f"{total.sum():,} row(s) of totals left out. The first: {where}")
        bad &= ~total
    if bad.any():
        where = options.where(row := int(bad.argmax()))
        fault = f"{where}: {table.misshapen.get(where) or _fault(table, row, faulty)}"
        if bad.all():
            raise ValueError(f"{fault}. No row can be read: check source=, target= and time=.")
        if options.bad_rows == "error":
            raise ValueError(
                f"{fault}. Fix it, or pass bad_rows='skip' to leave out the {bad.sum():,} bad "
                f"row(s) of {bad.size:,}."
            )
        options.notes.append(f"{bad.sum():,} bad row(s) left out. The first: {fault}")
    return np.asarray(~bad & ~total)


def _fault(table: Table, row: int, faulty: dict[str, Bools]) -> str:
    role = next(role for role in faulty if faulty[role][row])
    text = " ".join(as_texts(part.iloc[row : row + 1])[0] for part in table.values.get(role, []))
    return f"the {role} " + (
        f"{text[:60]!r} is not {_FORMS[role]}" if text.strip() else "is missing"
    )
