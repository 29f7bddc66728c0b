"""A decoded file as records, each with its line.

The standard `csv` module splits them. It is what pandas' own Python reader calls, and unlike
`read_csv` it tells each record's line and its true number of fields.
"""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TextIO

from ... import checks

# A line's number, its fields and its text.
Record = tuple[int, list[str], str]

# A spreadsheet's failed cell starts a row, not a comment.
_CELL_ERROR = re.compile(r"#(N/A|(VALUE|REF|NUM|NULL|DIV/0)!|NAME\?)")


@dataclass(frozen=True, kw_only=True)
class Text:
    """A decoded file, and the user's word on its layout."""

    data: bytes
    encoding: str
    separator: str | None
    header: bool | None
    skip_lines: int
    comments: str | None

    def __post_init__(self) -> None:
        if self.header is not None and not isinstance(self.header, bool):
            checks.refuse("header", self.header, "True or False")
        if self.comments is not None and not isinstance(self.comments, str):
            checks.refuse("comments", self.comments, "the characters that start a comment line")
        mark = self.separator
        if mark is not None and (not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n'):
            checks.refuse("separator", mark, "one character; ' ' is any run of spaces and tabs")

    @property
    def markers(self) -> str:
        return "#%" if self.comments is None else self.comments

    def open(self) -> TextIO:
        stream = io.TextIOWrapper(io.BytesIO(self.data), self.encoding)
        for _ in islice(stream, self.skip_lines):
            pass
        return stream

    def is_comment(self, text: str) -> bool:
        text = text.lstrip()
        return text.startswith(tuple(self.markers)) and not _CELL_ERROR.match(text)

    def records(self, lines: Iterator[str], first: int, separator: str) -> Iterator[Record]:
        """Yield the records of lines that are numbered from ``first``, the empty ones too."""
        pending: list[str] = []

        def feed() -> Iterator[str]:
            for text in lines:
                text = text.lstrip("\ufeff")
                if separator == " ":
                    text = text.replace("\t", " ").rstrip(" \n") + "\n"
                # A stray quote in a comment opens no field.
                if '"' in text and not pending and self.is_comment(text):
                    text = text if _closes(text, separator) else text.replace('"', "")
                pending.append(text)
                yield text
            if pending:
                raise csv.Error("a quote opens here and never closes")

        try:
            for row in csv.reader(feed(), delimiter=separator, skipinitialspace=True):
                text, count = "".join(pending), len(pending)
                if count > 1 and not _closes(text, separator):
                    raise csv.Error("a quote opens here and runs on into other rows")
                pending.clear()
                yield first, row, text
                first += count
        except csv.Error as why:
            raise ValueError(
                f"Line {first}: {why}. Mend the quotes, or check separator={separator!r}."
            ) from None


def _closes(text: str, separator: str) -> bool:
    """Whether each quoted field of one record ends where its field does."""
    try:
        next(csv.reader([text], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    return True
