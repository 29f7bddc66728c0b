"""What a cell holds, and a column of cells as text or as numbers."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...support.aliases import Floats, Ints
from ...support.durations import UNITS
from .options import Options
from .question import Doubt

Texts = NDArray[np.object_]
# A whole column. Its index tells where each cell stands, such as on which line.
Cells: TypeAlias = "pd.Series[Any]"
Choice = TypeVar("Choice")

LIST_MARK = "\x1f"  # Joins the members of a list in a DataFrame's cell.
NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,'\s]\d+)*\.?|[.,]\d+)(?:[eE][+-]?\d+)?")
CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[AaPp]\.?[Mm]\.?)?")
MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
DATE = re.compile(
    rf"(?:\d{{4}}|\d\d?)([-/.])\d\d?\1\d{{1,4}}(?:[T ,]|$)|\d{{8}}T\d"
    rf"|(?:[a-z]+,? )?(?:\d\d?\w*\W+{MONTH}\W+\d\d|{MONTH}\W+\d\d?\w*\W+\d\d)",
    re.IGNORECASE,
)
_CHUNK = 200_000


def where(cells: Cells, row: int | np.integer) -> str:
    return f"{cells.index.name} {cells.index[int(row)]}"


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def unit_named(name: object) -> str:
    """Return the unit in a name such as "Year", "timeMs" or "hour of day", or ""."""
    words = words_of(str(name))
    words = words[: words.index("of")] if "of" in words else words
    # A letter or two is more often a name or a suffix, as in "ds" and "time_y".
    short = ["ms", "us", "µs", "ns"]
    if len(words) > 1:
        short += ["s", "h", "d"]
    units = [word for word in words if word in UNITS and (len(word) > 2 or word in short)]
    return units[-1] if units else ""


def is_time(text: str) -> bool:
    text = text.strip()
    return bool(NUMBER.fullmatch(text) or DATE.match(text))


def as_texts(cells: Cells) -> Texts:
    """Return the values as text: a missing one as "", and a whole float as the integer it was."""
    if _are_strings(cells):
        return cells.to_numpy()
    codes, texts = distinct(cells)
    return np.array(texts, object)[codes]


def distinct(cells: Cells) -> tuple[Ints, list[str]]:
    """Return each cell as an index into the column's distinct texts, and those texts."""
    if cells.dtype == object and not _are_strings(cells):
        cells = pd.Series([_joined(cell) for cell in cells], dtype=object)
    codes, values = pd.factorize(cells)
    return np.where(codes < 0, len(values), codes), [*map(_text, values.tolist()), ""]


def _are_strings(cells: Cells) -> bool:
    return cells.dtype == object and pd.api.types.infer_dtype(cells, skipna=False) == "string"


def _text(value: Any) -> str:
    return str(int(value) if isinstance(value, float | np.floating) and value % 1 == 0 else value)


def _joined(cell: Any) -> Any:
    if isinstance(cell, list | set | np.ndarray):
        return LIST_MARK.join(map(_text, cell))
    return str(cell) if isinstance(cell, dict) else cell


def are_numbers(cells: Cells) -> bool:
    """Whether the column holds numbers, and not dates or other text."""
    sample = [text.strip() for text in as_texts(cells.iloc[:: 1 + len(cells) // 500])]
    dates = sum(bool(DATE.match(text)) for text in sample)
    return sum(bool(NUMBER.fullmatch(text) and not DATE.match(text)) for text in sample) > dates


def numbers_of(cells: Cells, options: Options) -> Floats:
    """Return the numbers, with NaN for any other cell."""
    if cells.dtype.kind in "iufb":
        return cells.to_numpy(float, na_value=np.nan)
    texts = as_texts(cells)
    parts = ("".join(texts[i : i + _CHUNK].tolist()) for i in range(0, len(texts), _CHUNK))
    marks = {mark for part in parts for mark in ".," if mark in part}
    # Where the comma is the decimal mark, a point groups thousands, and commas separate no fields.
    may_group = (options.separator or options.guessed.get("separator")) in (";", "\t")
    may_group &= not any(re.search(r"\.(?!\d{3}\b)|\d{4}\.", text) for text in texts[:500])
    allowed = options.decimal or (".," if "," in marks or (marks and may_group) else ".")
    readings = {mark: chunked(texts, parse_numbers, mark) for mark in allowed}
    mark = only_reading(readings, cells, "decimal")
    if marks:
        options.guess("decimal", mark)
    return readings[mark]


def only_reading(readings: dict[Choice, Floats], cells: Cells, argument: str) -> Choice:
    """Return the choice under which most cells can be read. Two that read as many must agree."""
    fitted = {choice: np.isfinite(values).sum() for choice, values in readings.items()}
    best, *rivals = [choice for choice in readings if fitted[choice] == max(fitted.values())]
    for rival in rivals:
        differ = ~np.isclose(readings[best], readings[rival], rtol=0, atol=0, equal_nan=True)
        if differ.any():
            row = int(differ.argmax())
            raise Doubt(
                f"{where(cells, row)}: {cells.iloc[row]!r:.60} can be read in two ways. "
                f"Pass {argument}={best!r} or {argument}={rival!r}.",
                **{argument: best},
            )
    return best


def chunked(texts: Texts, parse: Callable[[Texts, str], Floats], form: str) -> Floats:
    """Parse piece by piece, which bounds the memory and lets an interrupt through."""
    return np.hstack([parse(texts[i : i + _CHUNK], form) for i in range(0, len(texts), _CHUNK)])


def parse_numbers(texts: Texts, decimal: str) -> Floats:
    other = "," if decimal == "." else "."
    joined = "".join(texts.tolist())
    if other not in joined and "_" not in joined:
        pointed = [text.replace(",", ".") for text in texts] if decimal == "," else texts
        with suppress(ValueError):
            return np.asarray(pointed, object).astype(float)
    grouped = re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other}'\s]\d{{3}})+([{decimal}]\d*)?")

    def number(text: str) -> float:
        if grouped.fullmatch(text):
            text = re.sub(rf"[{other}'\s]", "", text)
        with suppress(ValueError):
            if other not in text and NUMBER.fullmatch(text):
                return float(text.replace(",", "."))
        return np.nan

    return np.array([number(text.strip()) for text in texts])
