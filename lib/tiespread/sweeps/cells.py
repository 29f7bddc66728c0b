"""A table as CSV text that reads back with the same values, and is safe in a spreadsheet.

Text that could be taken for a number or a formula has an apostrophe before it: ``'007``.
"""

import io
from contextlib import suppress
from typing import Any

import pandas as pd

_TEXT_MARK = "'"
_EXACT_AS_FLOAT = 2**53


def as_text(name: str, table: pd.DataFrame) -> tuple[str, dict[str, str]]:
    """Return the CSV text, and the types of the columns of times, which text alone cannot tell."""
    if any(level is not None for level in table.index.names):
        table = table.reset_index(allow_duplicates=True)
    for heading in table.columns:
        if not isinstance(heading, str) or list(table.columns).count(heading) > 1:
            raise ValueError(f"each column of {name} needs a name of its own, as text: {heading!r}")
    if not _reads_back(table):
        unfit = [heading for heading in table.columns if not _reads_back(table[[heading]])]
        raise ValueError(
            f"the columns {unfit} of {name} would not read back as they are. A column can hold "
            "numbers, truth values, pandas times, or text without carriage returns, and only one "
            "of these. Convert it, as with .astype(str)"
        )
    return _written(table), _time_types(table)


def from_text(text: str, time_types: dict[str, str], *, marked: bool) -> pd.DataFrame:
    """Return the table. Formats 1 and 2 have no marks, so an apostrophe there is the text's own."""
    stream = io.StringIO(text, newline=None)  # Any line ending, as from a file.
    cells = pd.read_csv(stream, dtype=str, keep_default_na=False, na_values=[""])
    mark = _TEXT_MARK if marked else ""
    columns = {
        heading.removeprefix(mark): _column(cells[heading], mark) for heading in cells.columns
    }
    return pd.DataFrame(columns).astype(time_types)


def _column(cells: "pd.Series[str]", mark: str) -> "pd.Series[Any]":
    values = [_value_of(cell) for cell in cells.fillna("nan")]
    if any(isinstance(value, str) for value in values):
        return cells.str.removeprefix(mark)
    # One empty cell would turn whole numbers into floats, and so round a long one.
    if any(isinstance(value, int) and abs(value) > _EXACT_AS_FLOAT for value in values):
        return pd.Series(values, dtype=object)
    return pd.Series(values)


def rows_of(table: pd.DataFrame) -> list[tuple[Any, ...]]:
    """Return the rows in a form that can be compared: None stands for every empty cell."""
    cells = table.astype(object).where(table.notna(), None)
    return list(cells.itertuples(index=False, name=None))


def _value_of(cell: str) -> int | float | bool | str:
    """Return the number or truth value that is written just so, or else the text, such as 007."""
    for kind in (int, float):
        with suppress(ValueError):
            if str(kind(cell)) == cell:
                return kind(cell)
    return {"True": True, "False": False}.get(cell, cell)


def _with_mark(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    plainly_text = cell[:1].isalpha() and _value_of(cell) == cell
    return cell if plainly_text else _TEXT_MARK + cell


def _written(table: pd.DataFrame) -> str:
    marked = {
        _with_mark(heading): [_with_mark(cell) for cell in column.tolist()]
        for heading, column in table.items()
    }
    return pd.DataFrame(marked, dtype=object).to_csv(index=False, lineterminator="\n")


def _time_types(table: pd.DataFrame) -> dict[str, str]:
    return {str(name): str(dtype) for name, dtype in table.dtypes.items() if dtype.kind in "mM"}


def _reads_back(table: pd.DataFrame) -> bool:
    try:
        back = from_text(_written(table), _time_types(table), marked=True)
        return list(back) == list(table) and rows_of(back) == rows_of(table)
    except (ValueError, TypeError):
        return False
