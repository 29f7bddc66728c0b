"""From a file's bytes to UTF-8 text with one record a line, and on to its cells."""

import codecs
import csv
import io
import re

import pandas as pd

from .options import Options
from .question import Doubt

LINE_BREAK = "\x1e"  # Stands for a line break inside a quoted cell.

# How other formats begin, and what reads each.
_OTHER_FORMATS = {
    rb"\s*(\[\s*[\[{]|\{\s*\"|\[\s*\"[^\]]*,)": "JSON. Read it with pandas.read_json",
    rb"\s*<(\?xml|!doctype|html|table|\w[^>]*>(\s*\n\s*)?<)": "XML or HTML. Read it with pandas",
    rb"(#.*\n)*[^\s,;]+[\s,][^\s,;]+[\s,]\{['}]": "a NetworkX edge list. Read it with NetworkX",
}
_ODD_QUOTES = r'(?m)^(?=(?:[^"\n]*+"[^"\n]*+")*+[^"\n]*+"[^"\n]*+$)'


def decoded(data: bytes, options: Options) -> bytes:
    """Return the text in UTF-8, with plain line ends. The lines to skip are left empty."""
    try:
        text = data.decode(options.encoding or "utf-8").encode()
    except UnicodeError as error:
        raise _not_text(data, getattr(error, "start", 0), options) from None
    if 0 in text:
        raise _not_text(text, text.index(0), options)
    text = text.replace(codecs.BOM_UTF8, b"").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    for start, advice in _OTHER_FORMATS.items():
        if re.match(start, text[:4096], re.IGNORECASE):
            raise ValueError(f"The file is {advice}, and pass a DataFrame as data=.")
    text += b"" if text.endswith(b"\n") else b"\n"
    return b"\n" * options.skip_lines + text.split(b"\n", options.skip_lines)[-1]


def _not_text(data: bytes, position: int, options: Options) -> Doubt:
    line = 1 + data.count(b"\n", 0, position)
    cause = (
        f"Line {line} is not {options.encoding or 'UTF-8'} text. Pass encoding=, such as 'cp1252' "
        "or 'utf-16'. If the file mixes two encodings, mend it; if it is a tar archive, unpack it."
    )
    if options.encoding or not data[:position].isascii():
        return Doubt(cause)  # After other letters in UTF-8, no one encoding is right.
    return Doubt(cause, encoding="utf-16" if 0 in data[:8] else "cp1252")


def one_line_each(text: bytes, separator: str, comment: str) -> bytes:
    """Join the lines of each record that has several. Empty lines after it keep the numbering."""
    mark = r" \t" if separator == " " else re.escape(separator)
    field = rf'(?: *"(?:[^"]|"")*+" *|(?! *")[^{mark}\n]*+)'
    record = rf"{_ODD_QUOTES}(?:(?P<comment>{comment}.*)|{field}(?:[{mark}]{field})*$|(?P<open>))"

    def joined(match: re.Match[bytes]) -> bytes:
        if match["open"] is not None:
            line = 1 + text.count(b"\n", 0, match.start())
            raise ValueError(
                f"Line {line}: a quote opens here, and does not close at the end of a cell. "
                f"Fix the quotes, or check separator={separator!r}."
            )
        if match["comment"]:
            return match[0].replace(b'"', b"")
        return match[0].replace(b"\n", LINE_BREAK.encode()) + b"\n" * match[0].count(b"\n")

    return re.sub(record.encode(), joined, text) if b'"' in text else text


def fields_of(line: str, separator: str) -> list[str]:
    """Split one line, as far as its last filled field. `csv` refuses a very long one."""
    line = line.replace("\t", " ").strip() if separator == " " else line
    (fields,) = csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True)
    while fields and not fields[-1].strip():
        fields.pop()
    return [field.strip() for field in fields]


def cells_of(text: bytes, separator: str, width: int) -> pd.DataFrame:
    """Return the first ``width`` cells of each line that has any, with the line as the index."""
    mark = separator.encode()
    if separator != " " and (b" " + mark in text or b" \n" in text):
        text = re.sub(rb'("[^"\n]*")| +(?=%b|\n)' % re.escape(mark), rb"\1", text)
    if len(mark) > 1:  # pandas is quick only with a separator of one byte.
        return cells_of(text.replace(mark, b"\x1d"), "\x1d", width)
    full_row = mark.join([b"x"] * width) + b"\n"  # It tells pandas the width.
    cells = pd.read_csv(
        io.BytesIO(full_row + text),
        sep=r"\s+" if separator == " " else separator,
        header=None,
        usecols=range(width),
        dtype=object,
        na_filter=False,
        skipinitialspace=True,
        skip_blank_lines=False,
    )
    if len(cells) != 1 + text.count(b"\n"):
        raise ValueError("A quote runs on into other rows. Fix the quotes, or check separator=.")
    cells = cells.iloc[1:].rename_axis("Line")
    empty = (cells[cells[0] == ""] == "").all(axis=1)
    return cells.drop(empty.index[empty]) if empty.any() else cells
