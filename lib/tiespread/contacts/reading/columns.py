"""Which columns hold the source, the target and the time: by their names, or by their values."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd

from ... import checks
from .times import CLOCK, DATE, NUMBER, UNITS

Row = Sequence[str]
Column = str | int

# The layout is guessed from this many rows.
SAMPLE = 20_000

_PERSON = "(?:node|user|person|id|name|number|address|email)*"
_ENDS = "(?:node|user|person|id|vertex|participant|individual|agent|actor|tag|ind|p|n|v|u)"
# For each role, the plain names first. The others count only where no plain name is present.
_NAMES = {
    "source": (
        f"{_PERSON}(?:source|src|from|sender|caller|calling|ego|initiator){_PERSON}",
        f"{_ENDS}*[iua]|{_ENDS}+1(?:id)?|origin|author|user|person|id",
    ),
    "target": (
        f"{_PERSON}(?:target|tgt|dst|dest|destination|to|recipients?|receiver|callee|called"
        f"|alter){_PERSON}",
        f"{_ENDS}*[jvb]|{_ENDS}+2(?:id)?|contact|partner|peer",
    ),
    "time": (
        "(?:event|contact|call|unix|epoch|start)?(?:time|timestamp|datetime|date)(?:utc)?",
        "t|ts|when|epoch|unixts|step|timestep|start|begin|onset|day"
        "|(?:date|time)?(?:sent|created|started)(?:at|on|date|time)?",
    ),
}
_TIME_TAIL = re.compile(rf"{CLOCK.pattern}\S*|[AP]M|[+-]\d\d:?\d\d|UTC", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Columns:
    """Positions in a row. A date and a clock may stand in columns of their own."""

    source: int
    target: int
    time: tuple[int, ...]

    def __post_init__(self) -> None:
        if len({self.source, self.target, *self.time}) < 2 + len(self.time):
            raise ValueError(
                "source=, target= and time= must be different columns; got positions "
                f"{self.source}, {self.target} and {self.time[0]}."
            )

    def fit(self, row: Row) -> bool:
        """Whether the row has two names and a time in these places."""
        return (
            len(row) > max(self.source, self.target, *self.time)
            and bool(row[self.source].strip() and row[self.target].strip())
            and is_time(row[self.time[0]])
        )


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """The user's word on the columns: names, positions from 0, or None for a guess."""

    source: Column | None
    target: Column | None
    time: Column | Sequence[Column] | None

    def given(self, role: str) -> list[Column]:
        value = getattr(self, role)
        several = role == "time" and isinstance(value, list | tuple)
        items = list(value) if several else [] if value is None else [value]
        odd = any(isinstance(item, bool) or not isinstance(item, str | Integral) for item in items)
        if odd or (several and not items):
            checks.refuse(role, value, "a column's name, or its position from 0")
        return items

    def roles_named(self, row: Row) -> int:
        """Return how many of the three roles the row has a name for."""
        names = {role: [n for n in self.given(role) if isinstance(n, str)] for role in _NAMES}
        return sum(
            bool(_positions(row, names[role][0]) if names[role] else _usual(row, role))
            for role in _NAMES
        )

    def guesses(self, columns: Columns, header: Row | None) -> dict[str, object]:
        def shown(*places: int) -> object:
            names = tuple(i if header is None else header[i].strip() for i in places)
            return names if names[1:] else names[0]

        found = {"source": [columns.source], "target": [columns.target], "time": columns.time}
        return {role: shown(*found[role]) for role in _NAMES if not self.given(role)}

    def locate(self, header: Row | None, rows: Sequence[Row], width: int, where: str) -> Columns:
        """Find the columns. With a header, a column is never taken by its position unasked."""
        found = {
            role: [_place(role, c, header, width) for c in self.given(role)] for role in _NAMES
        }
        if header is None:
            return _by_values(found, rows, width, where)
        taken = {place for places in found.values() for place in places}
        for role in [role for role in _NAMES if not found[role]]:
            places = [i for i in _usual(header, role) if i not in taken]
            if role == "time":
                dates = [i for i in range(width) if _mostly(rows, i, DATE.match)]
                clocks = [i for i in places if _mostly(rows, i, is_time_tail)]
                dates = [i for i in dates if i in places] or dates
                if len(clocks) == len(dates) == 1 and len(places) <= 2:
                    found[role] = dates + clocks
                    continue
            if len(places) != 1:
                cause = (
                    "more than one column could be" if places else "no column has a usual name for"
                )
                raise ValueError(
                    f"{where}: {cause} the {role}, among {[header[i] for i in places] or header}. "
                    f"Pass {role}= with a column's name or position. If this line is not the "
                    "header, pass skip_lines= or header=False."
                )
            found[role] = places
        return Columns(source=found["source"][0], target=found["target"][0], time=(*found["time"],))


def is_time(text: str) -> bool:
    text = text.strip()
    return bool(NUMBER.fullmatch(text) or DATE.match(text))


def is_time_tail(text: str) -> bool:
    return bool(_TIME_TAIL.fullmatch(text.strip()))


def time_tail(rows: Sequence[Row], place: int) -> list[int]:
    """Return the columns just after a date that hold its clock, AM or PM, and offset."""
    tail: list[int] = []
    while _mostly(rows, place, DATE.match) and _mostly(rows, place + len(tail) + 1, is_time_tail):
        tail.append(place + len(tail) + 1)
    return tail


def counts_rows(rows: Sequence[Row], place: int) -> bool:
    """Whether the column just numbers the rows, from 0 or from 1."""
    texts = [text for row in rows[:200] for text in row[place : place + 1]]
    return any(texts == [str(first + i) for i in range(len(texts))] for first in (0, 1))


def _mostly(rows: Sequence[Row], place: int, test: Callable[[str], object]) -> bool:
    passed = [place < len(row) and bool(test(row[place].strip())) for row in rows[:200]]
    return 2 * sum(passed) >= max(len(passed), 1)


def _positions(header: Row, name: str) -> list[int]:
    exact = [i for i, text in enumerate(header) if text == name]
    loose = name.strip().casefold()
    return exact or [i for i, text in enumerate(header) if text.strip().casefold() == loose]


def _usual(header: Row, role: str) -> list[int]:
    keys = []
    for text in header:
        words = re.findall(r"[^\W_]+", text.casefold())
        keys.append("".join(words[:-1] if words[1:] and words[-1] in UNITS else words))
    plain, others = ([i for i, k in enumerate(keys) if re.fullmatch(p, k)] for p in _NAMES[role])
    return plain or others


def _place(role: str, column: Column, header: Row | None, width: int) -> int:
    if isinstance(column, str):
        places = _positions(header or [], column)
        if len(places) != 1:
            names = f"the name of one column among {header}, or " if header else ""
            checks.refuse(role, column, f"{names}a position from 0 to {width - 1}")
        return places[0]
    if not 0 <= column < width:
        checks.refuse(role, column, f"a position from 0 to {width - 1}")
    return int(column)


def _by_values(found: dict[str, list[int]], rows: Sequence[Row], width: int, where: str) -> Columns:
    names = found["source"] + found["target"]
    time = found["time"]
    if width > 3 and len(rows) >= 10 and not names + time and counts_rows(rows, 0):
        raise ValueError(
            f"{where}: there is no header, and the first column may just number the rows. "
            "Pass source=, target= and time= with their positions, counted from 0."
        )
    if not time:
        free = [i for i in range(width) if i not in names]
        dates = [i for i in free if _mostly(rows, i, DATE.match)]
        numbers = [i for i in free if _mostly(rows, i, is_time)]
        options = dates or (numbers if len(numbers) < 2 else _time_among(numbers, rows, width))
        if len(options) != 1:
            raise ValueError(
                f"{where}: there is no header, and the values do not show which column of "
                f"{list(rows[0])} is the time. Pass time= with its position, counted from 0."
            )
        time = options + time_tail(rows, options[0])
    rest = iter([i for i in range(width) if i not in names + time] + time * 2)
    source, target = (
        found[role][0] if found[role] else next(rest) for role in ("source", "target")
    )
    return Columns(source=source, target=target, time=tuple(time))


def _time_among(numbers: list[int], rows: Sequence[Row], width: int) -> list[int]:
    """Tell `t i j` from `i j t` and `i j weight t`. Return the columns that may be the time."""
    table = pd.DataFrame([row[:width] for row in rows if len(row) >= width], dtype=object)
    values = table.apply(lambda c: pd.to_numeric(c.str.replace(",", "."), errors="coerce"))
    size = values.abs().quantile(0.9, interpolation="higher").fillna(0)
    late = [i for i in numbers if i >= 2]
    if late == [2, 3] and width == 4 and (values[2].nunique() == 1 or size[3] > 2 * size[2]):
        late = [3]
    if 0 not in numbers or not late:
        return late or numbers[:1]

    def overlap(i: int) -> float:
        one, other = set(table[i]), set(table[1])
        return len(one & other) / len(one | other)

    def signs(time: int, name: int) -> float:
        """Count the signs that one column is the time while another goes with column 1."""
        fractions = (values[[time, name, 1]] % 1 > 0).any().tolist() == [True, False, False]
        large = size[time] > 5 * max(size[name], size[1])
        ordered = len(table) > 3 and values[time].is_monotonic_increasing
        ordered = ordered and values[time].nunique() > 1
        gain = overlap(name) - overlap(2 if name == 0 else 0)
        return float(3 * fractions + 2 * large + ordered + np.digitize(gain, [0.2, 0.5]))

    # Lists of ties are often sorted by their first name, so that form needs more evidence.
    lead = signs(0, 2) - max(signs(i, 0) for i in late)
    return [0] if lead >= 2 else late if lead <= -1 else [0, *late]
