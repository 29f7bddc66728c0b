"""A decoded file as records, each with its line.

The standard `csv` module splits them. It is what pandas' own Python reader calls, and unlike
`read_csv` it tells each record's line and its true number of fields.
"""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple, TextIO

from .options import Options

# A line's number, its fields and its text. A quoted field may run on over further lines.
SplitLine = tuple[int, list[str], str]

# A spreadsheet's failed cell starts a row, not a comment.
_CELL_ERROR = re.compile(r"#(N/A|(VALUE|REF|NUM|NULL|DIV/0)!|NAME\?)")
RULE = re.compile(r"\s*(```|~~~|[-=+|:\s]*(---|===)[-=+|:\s]*$)")


class Text(NamedTuple):
    data: bytes
    encoding: str
    options: Options

    @property
    def markers(self) -> str:
        return "#%" if self.options.comments is None else self.options.comments

    def open(self) -> TextIO:
        stream = io.TextIOWrapper(io.BytesIO(self.data), self.encoding)
        for _ in islice(stream, self.options.skip_lines):
            pass
        return stream

    def is_comment(self, text: str) -> bool:
        """Whether the line is a comment, a code fence or a rule across a table."""
        text = text.lstrip()
        marked = text.startswith(tuple(self.markers)) and not _CELL_ERROR.match(text)
        return marked or (text[:1] in "`~-=+|:" and bool(RULE.match(text)))

    def records(self, lines: Iterator[str], first: int, separator: str) -> Iterator[SplitLine]:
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
                f"Line {first}: {why}. Fix the quotes, or check separator={separator!r}."
            ) from None


def fields_of(text: str, separator: str, strict: bool = False) -> list[str]:
    return next(csv.reader([text], delimiter=separator, skipinitialspace=True, strict=strict))


def _closes(text: str, separator: str) -> bool:
    """Whether each quoted field of one record ends where its field does."""
    try:
        fields_of(text, separator, strict=True)
    except csv.Error:
        return False
    return True
