"""A log as columns, whether it came as text or as a DataFrame."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...support import checks, limits
from .columns import Column
from .options import Options

TOTAL = re.compile(r"[^\w\n]*(?i:(?:(?:grand |sub)?totals?|sum)\b(?! ?[a-z]|[-@.])|\d+ rows?\b)")
_IN_ARROW = re.compile(r"date\d|\w+<|time\d")


class Table(NamedTuple):
    """The columns, and what else a text says about them.

    Attributes:
        place: Where the header or the first row stands, for a message.
        legend: The words of a comment above the rows that has one for each column.
        kind: "sym", "asym" or "bip", from the first line of a KONECT file.
        misshapen: The lines with too many or too few fields. Their cells are empty.
        marked: The names that start a line as a comment would.
    """

    columns: list[Column]
    place: str
    legend: Sequence[str] = ()
    kind: str | None = None
    misshapen: Collection[int] = ()
    marked: Collection[str] = ()


def from_frame(frame: pd.DataFrame, options: Options) -> Table:
    options.forbid("for a table", "separator", "header", "skip_lines", "comments", "encoding")
    checks.integer("len(data)", len(frame), 1, limits.MAX_ROWS)
    if len(frame) > 1 and frame.index.name is None and TOTAL.match(str(frame.index[-1])):
        frame = frame.iloc[:-1]
    index = frame.index
    fields = [frame.iloc[:, place] for place in range(frame.shape[1])]
    if isinstance(index, pd.DatetimeIndex) and index.name is None:
        fields.append(index.to_series(name="time"))
    levels = [i for i, name in enumerate(index.names) if name not in (None, *frame.columns)]
    fields += [index.get_level_values(level).to_series() for level in levels]
    # Arrow's lists and dates lack most of pandas' methods.
    fields = [c.astype(object) if _IN_ARROW.match(str(c.dtype)) else c for c in fields]
    rows = index.to_flat_index().rename("The row with index")
    named = not all(isinstance(name, int | np.integer) for name in frame.columns)
    columns = [
        Column(place, str(cells.name) if named else "", cells.set_axis(rows))
        for place, cells in enumerate(fields)
    ]
    return Table(columns, "The DataFrame")
