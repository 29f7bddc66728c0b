"""A column, and what its name and its first cells say about it."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ...support.aliases import Floats
from .cells import CLOCK, DATE, Cells, as_texts, distinct, parse_numbers, unit_named, words_of
from .options import Name, Options

FEW = 9  # A column with fewer distinct values than this is looked at to its end.
_SAMPLE = 20_000  # Any other is judged by this many rows.

# Names are matched in lower case, without spaces and signs.
_PERSON = "(?:node|user|person|id|name|number|address|email)*"
_NODE = "(?:node|user|person|id|vertex|participant|individual|agent|actor|tag|ind|p|n|v|u)"
_SOURCE = f"{_PERSON}(?:source|src|from|sender|caller|calling|ego|initiator){_PERSON}"
_TARGET = "target|tgt|dst|dest|destination|to|recipients?|receiver|callee|called|alter"
_TARGET = f"{_PERSON}(?:{_TARGET}){_PERSON}"
# Vaguer names count only as a pair: a w is the target beside a v, and otherwise may be a weight.
_PAIRS = [
    (f"{_SOURCE}|{_NODE}*[iua]|{_NODE}+1(?:id)?", f"{_TARGET}|{_NODE}*[jvb]|{_NODE}+2(?:id)?"),
    (f"{_SOURCE}|origin|author|actor|user|person|id", f"{_TARGET}|contact|partner|peer"),
    ("tail", "head"),
    ("v", "w"),
]
TIME = (
    "(?:event|contact|call|message|send|sent|unix|epoch|start)?(?:time|timestamp|datetime|date)"
    "(?:utc)?|t|ts|when|epoch|unixts|start|begin|onset|clock|timeofday"
    "|(?:date|time)?(?:sent|created|started)(?:at|on|date|time)?"
)
TIME_OR_PART = (
    TIME + "|step|timestep|year|month|week|hour|minute|(?:study)?day(?:ofyear|number|no)?"
)
_WEIGHT = re.compile(
    r"\b(weight|count|strength|frequency|freq|intensity|exposure|amount|volume|quantity)s?\b"
    r"|^(w|wt|n|value|score|(n |num |number of )?(contacts|calls|messages))$"
)

AFTER_DATE = re.compile(rf"{CLOCK.pattern}\S*|(?i:[AP]M|UTC|GMT)|[+-]\d\d:?\d\d|[A-Z]{{1,2}}[SDE]T")
# A count from 1970, or a date with a clock that is not midnight.
_MOMENT = re.compile(r"(1\d|[6-9])\d{8}(\d{3})*([.,]\d*)?$|.{6,}[T ](?!00:00(:00)?$)\d\d?:\d\d")


class Column:
    """A column of a log.

    Attributes:
        name: Its name in the header, or "".
        title: What chooses it in a call: its name, or else its position.
        whole: All its cells, under its name and any unit that stands below that.
        cells: The first of them, as text.
    """

    def __init__(self, place: int, name: str, whole: Cells, unit: Sequence[str] = ()) -> None:
        self.place = place
        self.name = name.strip()
        self.title: Name = self.name if 0 < len(self.name) <= 60 else place
        self.whole = whole.rename(" ".join([self.name, *unit]))
        self.cells: list[str] = as_texts(whole.iloc[:_SAMPLE]).tolist()

    @cached_property
    def values(self) -> set[str]:
        """Its distinct cells. A column that hardly varies at first may do so later."""
        first = set(self.cells)
        return (first if len(first) > FEW else set(distinct(self.whole)[1])) - {""}

    @cached_property
    def numbers(self) -> Floats:
        """The cells that are numbers, by the decimal mark that reads more of them."""
        points = parse_numbers(np.array(self.cells, object), ".")
        commas = parse_numbers(np.array(self.cells, object), ",")
        return max(points[np.isfinite(points)], commas[np.isfinite(commas)], key=len)

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Whether the test holds for half of the first cells that are filled."""
        passed = [bool(test(cell)) for cell in self.cells[:200] if cell]
        return 2 * sum(passed) >= len(passed) > 0

    def is_moment(self) -> bool:
        return self.mostly(_MOMENT.match)

    def on_calendar(self) -> bool:
        return self.is_moment() or self.mostly(DATE.match)

    def overlap(self, other: "Column") -> float:
        """Return the share of the two columns' values that are in both."""
        return len(self.values & other.values) / max(len(self.values | other.values), 1)

    def counts_rows(self) -> bool:
        """Whether the column just numbers the rows, from 0 or from 1."""
        cells = self.cells[:200]
        return any(cells == [str(first + i) for i in range(len(cells))] for first in (0, 1))


def is_called(name: str, usual: str) -> bool:
    """Whether a column's name is one of the usual ones, but for a unit as in "time (ms)"."""
    words = words_of(name[:100])
    if len(words) > 1 and words[-1] == unit_named(name) and re.fullmatch(TIME, words[0]):
        words = words[:-2] if words[-2] == "in" else words[:-1]
    return bool(re.fullmatch(usual, "".join(words)))


def names_a_weight(name: str) -> bool:
    return bool(_WEIGHT.search(" ".join(words_of(name))))


def places_of(name: Name, header: Sequence[str]) -> list[int]:
    """Return the columns that a user means by a name or a position."""
    if not isinstance(name, str):
        return [name] if 0 <= name < len(header) else []
    exact = [i for i, text in enumerate(header) if text == name.strip()]
    return exact or [i for i, text in enumerate(header) if text.lower() == name.strip().lower()]


def ends_named(header: Sequence[str]) -> dict[str, list[int]]:
    """Return the columns that are named as the source, and those named as the target."""

    def called(usual: str) -> list[int]:
        return [place for place, name in enumerate(header) if is_called(name, usual)]

    pairs = ((called(source), called(target)) for source, target in _PAIRS)
    sources, targets = next((pair for pair in pairs if all(pair)), ([], []))
    return {"source": called(_SOURCE) or sources, "target": called(_TARGET) or targets}


def roles_named(row: Sequence[str], options: Options) -> dict[str, int]:
    """Return where a row has a name for the source, the target and the time."""
    named = ends_named(row)
    named["time"] = [place for place, name in enumerate(row) if is_called(name, TIME_OR_PART)]
    for role in named:
        for name in options.given(role)[:1]:
            named[role] = places_of(name, row) if isinstance(name, str) else named[role]
    return {role: places[0] for role, places in named.items() if places}
