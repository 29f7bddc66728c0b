"""The CSV file of a saved log.

Each row is a contact: the time in seconds, the source and the target. What else a file holds
depends on its format:

1. Nothing.
2. A column whose cells are JSON lists, which join up to the names of all people.
3. A column of weights, if the log has any. The people, the unit, the time zone and the direction
   stand as JSON in the headings of the last columns, where no filtering of rows can lose them.
"""

import csv
import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..support.output import frame

if TYPE_CHECKING:
    from .log import ContactLog

# A spreadsheet neither computes nor converts a cell that starts with this.
TEXT_MARK = "'"
SOURCE = TEXT_MARK + "source"
WEIGHT = TEXT_MARK + "weight"
_PEOPLE = TEXT_MARK + "people"
PEOPLE_2 = f"{_PEOPLE} (format 2)"
_PEOPLE_3 = f"{_PEOPLE} (format 3)"

# A spreadsheet's cell holds 32,767 characters, so a long list is spread over several headings.
_HEADING_LENGTH = 30_000
_MOST_HEADINGS = 32  # Each costs two bytes a row.


class Facts(NamedTuple):
    """What a saved log says beside its rows."""

    people: list[str]
    spread_over_rows: bool = False
    unit: float | None = None
    timezone: str | None = None
    directed: bool | None = None


def as_csv(log: "ContactLog") -> bytes:
    if len(set(log.labels)) < log.n:
        raise ValueError("Two people have the same label, and would come back as one.")
    names = np.array([TEXT_MARK + label for label in log.labels], object)
    columns: dict[str, Any] = {"time (s)": log.time}
    columns[SOURCE] = names[log.source]
    columns[TEXT_MARK + "target"] = names[log.target]
    if log.weight is not None:
        columns[WEIGHT] = log.weight
    for heading in _headings(log):
        columns[heading] = np.zeros(len(log), np.int8)  # Empty cells would make dropna() drop all.
    text = frame(columns).to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    return text.encode("utf-8-sig")  # Without the BOM, Excel takes it for its local encoding.


def _headings(log: "ContactLog") -> list[str]:
    facts = {"n": log.n, "unit": log.unit, "timezone": log.timezone, "directed": log.directed}
    lengths = np.cumsum([len(label) + len('"", ') for label in log.labels])
    room = max(_HEADING_LENGTH, lengths[-1] // _MOST_HEADINGS + 1)
    starts = [0, *(np.flatnonzero(np.diff(lengths // room)) + 1).tolist()]
    headings = []
    for first, end in zip(starts, [*starts[1:], log.n], strict=True):
        part = facts | {"first": first, "people": log.labels[first:end]}
        headings.append(f"{_PEOPLE_3} {json.dumps(part, ensure_ascii=False)}")
    return headings


def unmarked(cell: str) -> str:
    """Return the name in a cell. If a space stands before its mark, the cell was padded."""
    return (cell if cell.startswith(TEXT_MARK) else cell.strip()).removeprefix(TEXT_MARK)


def lists_people(heading: str) -> bool:
    return heading.lower().startswith(_PEOPLE)


def facts_in(columns: Sequence[Any]) -> Facts:
    """Return what the pandas columns say whose headings pass `lists_people`."""
    headings = [str(column.name).strip() for column in columns]
    if not headings:
        return Facts(people=[])
    if not headings[0].lower().startswith((PEOPLE_2, _PEOPLE_3)):
        raise ValueError(f"The column {headings[0]!r:.60} is from a later tiespread: upgrade.")
    try:
        if headings[0].lower() == PEOPLE_2:
            lists = [json.loads(cell or "[]") for cell in columns[0].dropna().unique()]
            return Facts([str(name) for names in lists for name in names], spread_over_rows=True)
        return _facts_of_format_3([json.loads(text[len(_PEOPLE_3) :]) for text in headings])
    except (ValueError, TypeError, KeyError):
        raise ValueError(
            f"The list of people, under {headings[0][: len(_PEOPLE_3)]!r}, is damaged. Read the "
            "original, or delete such columns, which loses the people who have no rows."
        ) from None


def _facts_of_format_3(parts: list[dict[str, Any]]) -> Facts:
    parts.sort(key=lambda part: part["first"])
    people = [str(name) for part in parts for name in part["people"]]
    facts = parts[0]
    if len(people) != facts["n"]:
        raise ValueError("a part of the list is missing")
    return Facts(people, unit=facts["unit"], timezone=facts["timezone"], directed=facts["directed"])
