"""From a text or a DataFrame to three columns, with the line that each row came from."""

import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import reduce
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from ... import checks, limits
from ...checks import Ints
from .columns import SAMPLE, Wanted
from .layout import Layout, layout_of
from .text import Text
from .times import Texts, as_texts

_BLOCK = 1 << 23


@dataclass(frozen=True, kw_only=True)
class Table:
    """The three columns, and what became of every other line.

    Attributes:
        ends: Shape (2, rows): the source and the target, as indices into ``names``.
        where: Names a row's place for an error.
        left_out: The lines that are not rows, by their kind.
        misshapen: Why a row has no values, by its index.
        marked: The rows that start like a comment.
        short: The lines of rows that lack only their last, unused fields.
    """

    ends: Ints
    names: list[str]
    time: "pd.Series[Any]"
    where: Callable[[int], str]
    guessed: dict[str, object]
    left_out: dict[str, list[int]] = field(default_factory=dict)
    misshapen: dict[int, str] = field(default_factory=dict)
    marked: list[int] = field(default_factory=list)
    short: list[int] = field(default_factory=list)
    comma_likely: bool = False


class _Names(dict[str, int]):
    """Numbers each name when it is first looked up, and notes those that are empty or padded."""

    def __init__(self) -> None:
        self.untidy: list[int] = []

    def __missing__(self, name: str) -> int:
        if not name or name != name.strip():
            self.untidy.append(len(self))
        return self.setdefault(name, len(self))

    def codes(self, source: Texts, target: Texts) -> Ints:
        ends = (map(self.__getitem__, texts.tolist()) for texts in (source, target))
        return np.stack([np.fromiter(end, np.int64, len(source)) for end in ends])


def from_frame(frame: pd.DataFrame, wanted: Wanted) -> Table:
    checks.integer("len(data)", len(frame), 1, limits.MAX_ROWS)
    index = frame.index
    named = not all(isinstance(name, int | np.integer) for name in frame.columns)
    fields = [frame.iloc[:, i] for i in range(frame.shape[1])]
    if isinstance(index, pd.DatetimeIndex) and index.name is None:
        fields.append(index.to_series(name="time"))
    levels = [i for i, name in enumerate(index.names) if name not in (None, *frame.columns)]
    fields += [index.get_level_values(i).to_series() for i in levels]
    header = [str(column.name) for column in fields] if named else None
    rows = list(zip(*(as_texts(column.iloc[:SAMPLE]) for column in fields), strict=True))
    if len(fields) < 3:
        checks.refuse("data.columns", list(frame.columns), "at least a source, a target and a time")
    columns = wanted.locate(header, rows, len(fields), "The DataFrame")
    time = fields[columns.time[0]]
    for place in columns.time[1:]:
        time = pd.Series(as_texts(time) + " " + as_texts(fields[place]), dtype=object)
    names = _Names()
    ends = names.codes(as_texts(fields[columns.source]), as_texts(fields[columns.target]))
    return Table(
        ends=ends,
        names=list(names),
        time=time,
        where=lambda row: f"Row {row} (index {index[row : row + 1].tolist()[0]!r})",
        guessed=wanted.guesses(columns, header),
    )


def from_text(file: Text, wanted: Wanted) -> Table:
    """Read block by block: by `read_csv` where all rows are regular, and otherwise line by line."""
    layout = layout_of(file, wanted)
    rows = _Rows(file, layout)
    stream, line = file.open(), file.skip_lines + 1
    block = list(islice(stream, layout.first - line + 1))
    while block:
        regular = line > layout.first and rows.add_regular(block, line)
        line = line + len(block) if regular else rows.add_each(block, stream, line)
        block = stream.readlines(_BLOCK)
    if not rows.count:
        raise ValueError("The log has no contacts: every line is a comment or a header.")
    lines = np.concatenate(rows.lines)
    name = layout.header[layout.columns.time[0]] if layout.header else None
    return Table(
        ends=np.concatenate(rows.ends, axis=1),
        names=list(rows.names),
        time=pd.Series(np.concatenate(rows.times), dtype=object, name=name, copy=False),
        where=lambda row: f"Line {lines[row]}",
        guessed=layout.guessed,
        left_out=rows.left_out,
        misshapen=rows.misshapen,
        marked=rows.marked,
        short=rows.short,
        comma_likely=layout.separator == ";",
    )


class _Rows:
    """The rows read so far, one array a block."""

    def __init__(self, file: Text, layout: Layout) -> None:
        self.file, self.layout = file, layout
        self.places = (layout.columns.source, layout.columns.target, *layout.columns.time)
        self.count = 0
        self.names = _Names()
        self.ends: list[Ints] = []
        self.times: list[Texts] = []
        self.lines: list[Ints] = []
        self.left_out: dict[str, list[int]] = defaultdict(list)
        self.misshapen: dict[int, str] = {}
        self.marked: list[int] = []
        self.short: list[int] = []

    def add_regular(self, block: list[str], line: int) -> bool:
        """Add a block if it has one full row on each line and nothing else."""
        text, separator = "".join(block), self.layout.separator
        if separator == " ":
            text = text.replace("\t", " ")
        if "\0" in text or "\ufeff" in text or not separator.isascii():
            return False
        if any(mark in text for mark in self.file.markers) and any(
            map(self.file.is_comment, block)
        ):
            return False
        try:
            frame = pd.read_csv(
                io.StringIO(text),
                sep=r"\s+" if separator == " " else separator,
                header=None,
                dtype=object,
                na_filter=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                low_memory=False,
            )
        except ValueError:
            return False
        if frame.shape != (len(block), self.layout.width):
            return False
        # read_csv pads a short row with empty fields, and says nothing.
        too_few = separator == " " or text.count(separator) < frame.size - len(block)
        if too_few and not all(frame.iloc[:, -1].to_numpy()):
            return False
        source, target, *time = (frame[place].to_numpy() for place in self.places)
        ends = self.names.codes(source, target)
        heading = (
            self.names.get(self.layout.header[self.places[0]], -1) if self.layout.header else -1
        )
        if np.isin(ends, [heading, *self.names.untidy]).any() or not all(map(all, time)):
            return False
        self._add(ends, time, np.arange(line, line + len(block)))
        return True

    def add_each(self, block: list[str], rest: Iterator[str], line: int) -> int:
        """Add a block, with as many more lines as its last record needs. Return the next line."""
        layout, end, needed = self.layout, line + len(block), max(self.places) + 1
        # Between spaces no field is empty, so a missing one shifts the rest.
        needed = max(needed, layout.width) if layout.separator == " " else needed
        fields: list[list[str]] = [[] for _ in self.places]
        lines: list[int] = []
        for first, row, text in self.file.records(chain(block, rest), line, layout.separator):
            line = first + max(text.count("\n"), 1)
            if self._is_row(first, row, text, self.count + len(lines)):
                if len(row) < needed or "".join(row[layout.width :]).strip():
                    fault = f"it has {len(row)} fields where the log has {layout.width}"
                    self.misshapen[self.count + len(lines)] = fault
                    row = [""] * needed
                elif len(row) < layout.width:
                    self.short.append(first)
                for column, place in zip(fields, self.places, strict=True):
                    # Spaces inside quotes belong to the name.
                    value = row[place]
                    quoted = '"' in text and '"' + value.replace('"', '""') + '"' in text
                    column.append(value if quoted else value.strip())
                lines.append(first)
            if line >= end:
                break
        source, target, *time = (np.array(column, object) for column in fields)
        self._add(self.names.codes(source, target), time, np.array(lines, np.int64))
        return line

    def _is_row(self, line: int, row: list[str], text: str, index: int) -> bool:
        layout = self.layout
        if not "".join(row).strip() or (line == layout.start and layout.header):
            return False
        if self.file.is_comment(text):
            open_to_doubt = self.file.comments is None and 0 in self.places[:2]
            shaped = len(row) == layout.width and layout.columns.fit(row) and line > layout.start
            if open_to_doubt and shaped and re.match(r"[#%][^\s#%]", row[0]):
                self.marked.append(index)
                return True
            kind = "comment"
        elif line <= layout.start:
            kind = "title"
        elif row == layout.header:
            kind = "repeated header"
        else:
            return True
        self.left_out[kind].append(line)
        return False

    def _add(self, ends: Ints, time: list[Texts], lines: Ints) -> None:
        self.ends.append(ends)
        self.times.append(reduce(lambda date, clock: date + " " + clock, time))
        self.lines.append(lines)
        self.count += lines.size
