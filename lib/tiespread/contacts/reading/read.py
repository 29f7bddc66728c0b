"""Reading a contact log as people really have it."""

import re
import reprlib
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal

import numpy as np
import pandas as pd

from ... import checks, limits
from ...log import ContactLog
from . import files
from .columns import Wanted
from .table import Table, from_frame, from_text
from .text import Text
from .times import TimeReader, as_texts

_PLAIN_NUMBER = re.compile(r"\d+(\.\d*)?(e[+-]\d\d)?")


def read_contacts(
    data: files.File | pd.DataFrame,
    *,
    source: str | int | None = None,
    target: str | int | None = None,
    time: str | int | Sequence[str | int] | None = None,
    unit: str | None = None,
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

    Whatever is left at None is guessed, and printing the result shows the guesses. The limits are
    20 million lines and 1 GB after decompression.

    Args:
        data: A path, an open file or a DataFrame. A file may be compressed: gzip, zip, bzip2, xz.
        source: The column of who started the contact: its name, or its position from 0.
        target: The column of who received it.
        time: The column of the time, or a pair of columns with the date and the clock.
        unit: The unit of times that are numbers: "ns", "us", "ms", "s", "min", "h", "days" or
            "weeks". Seconds, unless the header names one, as in "time (ms)".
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
        bad_rows: "skip" leaves out, and counts, the rows that lack a name or a readable time.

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
    checks.choice("bad_rows", bad_rows, ["error", "skip"])
    wanted = Wanted(source=source, target=target, time=time)
    reader = TimeReader(
        unit=unit, decimal=decimal, day_first=day_first, time_format=time_format, timezone=timezone
    )
    guessed: dict[str, object] = {}
    if isinstance(data, pd.DataFrame):
        layout = {"separator": separator, "header": header, "skip_lines": skip_lines or None}
        for name, value in (layout | {"comments": comments, "encoding": encoding}).items():
            if value is not None:
                checks.refuse(name, value, "left out for a DataFrame")
        table = from_frame(data, wanted)
    else:
        skip_lines = checks.integer("skip_lines", skip_lines, 0, limits.MAX_ROWS)
        content, found = files.load(data, encoding)
        if encoding is None:
            guessed["encoding"] = found
        file = Text(
            data=content,
            encoding=found,
            separator=separator,
            header=header,
            skip_lines=skip_lines,
            comments=comments,
        )
        table = from_text(file, wanted)
        del content, file

    _check_marked(table)
    seconds = reader.seconds(table.time, table.where, comma_likely=table.comma_likely)
    unnamed = np.array([not name.strip() for name in table.names])[table.ends]
    bad = unnamed.any(axis=0) | ~np.isfinite(seconds)
    notes = [f"{skip_lines:,} line(s) skipped at the top"] if skip_lines else []
    for kind, lines in table.left_out.items():
        notes.append(f"{len(lines):,} {kind} line(s) left out, from line {lines[0]}")
    if short := table.short:
        notes.append(
            f"{len(short):,} row(s) kept that lack their last fields, from line {short[0]}"
        )
    ends = table.ends
    if bad.any():
        row = int(bad.argmax())
        fault = f"{table.where(row)}: {_fault(table, row, unnamed[:, row].tolist())}"
        if bad.all():
            raise ValueError(f"{fault}. No row can be read: check source=, target= and time=.")
        if bad_rows == "error":
            raise ValueError(
                f"{fault}. Mend it, or pass bad_rows='skip' to leave out the {bad.sum():,} bad "
                f"row(s) of {bad.size:,}."
            )
        notes.append(f"{bad.sum():,} bad row(s) left out. The first: {fault}")
        seconds, ends = seconds[~bad], ends[:, ~bad]

    # Sorted labels do not depend on the order of the rows.
    order = sorted(np.flatnonzero(np.bincount(ends.ravel())).tolist(), key=table.names.__getitem__)
    labels = [table.names[i] for i in order]
    rank = np.zeros(len(table.names), np.int64)
    rank[order] = np.arange(len(order))
    if alike := _alike(labels):
        notes.append(f"{len(alike):,} names look alike but are kept apart: {reprlib.repr(alike)}")
    guessed |= table.guessed | reader.guessed
    if guessed.get("unit") == "s" and seconds.min() > 1e11:
        notes.append("times this large may be milliseconds or finer: if so, pass unit=")
    del table
    return ContactLog(
        time=seconds,
        source=rank[ends[0]],
        target=rank[ends[1]],
        labels=tuple(labels),
        guessed=guessed,
        notes=tuple(notes),
    )


def _check_marked(table: Table) -> None:
    """A line like "#news,Ann,5" is a contact if the log has "#news" in its other column too."""
    if not table.marked:
        return
    known = np.array([not name.startswith(("#", "%")) for name in table.names])
    known[np.intersect1d(*table.ends)] = True
    doubtful = ~known[table.ends[:, table.marked]].all(axis=0)
    if doubtful.any():
        raise ValueError(
            f"{table.where(table.marked[doubtful.argmax()])} may be a comment, or a contact whose "
            "first name starts with # or %. Pass comments='#%' to leave such lines out, or "
            "comments='' to keep them."
        )


def _fault(table: Table, row: int, unnamed: list[bool]) -> str:
    if row in table.misshapen:
        return table.misshapen[row]
    if any(unnamed):
        return f"the {'source' if unnamed[0] else 'target'} is missing"
    text = as_texts(table.time.iloc[row : row + 1])[0]
    if not text.strip():
        return "the time is missing"
    return (
        f"the time {text[:60]!r} is not a number or a date in the log's form "
        "(time_format= reads an unusual one)"
    )


def _alike(labels: list[str]) -> list[str]:
    """Return the names that differ from another only in case, spacing or a number's spelling."""

    def key(label: str) -> str | Decimal:
        text = unicodedata.normalize("NFKC", label).casefold().strip()
        return Decimal(text) if _PLAIN_NUMBER.fullmatch(text) else text

    groups = defaultdict(list)
    for label in labels:
        groups[key(label)].append(label)
    return [label for group in groups.values() if group[1:] for label in group]
