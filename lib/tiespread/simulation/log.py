"""A contact log: who met whom, and when."""

from __future__ import annotations

import datetime
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ..support import checks
from ..support.aliases import Bools, Floats, Ints
from ..support.durations import Duration, check_has_unit, in_words, seconds
from ..support.files import write_atomically
from ..support.frozen import ReadOnlyArrays, frozen
from ..support.output import DataFrame, frame, named
from . import saved_log

Moment = float | str | datetime.date | np.datetime64


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ContactLog(ReadOnlyArrays):
    """The rows of a log in order of time, from `read_contacts` or `simulate_contacts`.

    Print it for a summary. Self-contacts and repeated rows are kept, and counted.

    Attributes:
        time: Seconds, ascending. Dates count from 1970 in UTC. Rows of one time keep their order.
        source: Who started each contact, as an index into ``labels``.
        target: Who received it, likewise.
        labels: The names, as text.
        weight: How much each row counts, 0 or more: a weight of 3 acts as three rows at one time,
            to which a `susceptibility` applies once. None if every row counts once.
        unit: The seconds in one unit of the file's own time column: 86,400 for day numbers, and 1
            for dates and seconds.
        timezone: The zone that the log was read with, if any.
        directed: Whether contacts have a direction, if the file itself says so.
        guessed: How the reader understood the file, by the names of its arguments.
        notes: The counts of rows that the reader was told to leave out.
    """

    time: Floats
    source: Ints
    target: Ints
    labels: tuple[str, ...]
    weight: Floats | None = None
    unit: float = 1.0
    timezone: str | None = None
    directed: bool | None = None
    guessed: Mapping[str, object] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "labels", tuple(map(str, self.labels)))
        time = checks.numbers("time", self.time)
        order = np.argsort(time, kind="stable")
        object.__setattr__(self, "time", frozen(time[order]))
        for name in ("source", "target"):
            index = np.asarray(getattr(self, name))
            fits = index.shape == time.shape and index.dtype.kind in "iu"
            if not fits or index.min() < 0 or index.max() >= self.n:
                checks.refuse(name, index, "one index into labels for each time")
            object.__setattr__(self, name, frozen(index[order].astype(np.int64, copy=False)))
        if self.weight is not None:
            weight = checks.numbers("weight", self.weight, 0)
            if weight.shape != time.shape:
                checks.refuse("weight", self.weight, "one number for each time")
            object.__setattr__(self, "weight", frozen(weight[order]))
        object.__setattr__(self, "unit", checks.number("unit", self.unit, 0, open_low=True))

    def __len__(self) -> int:
        return self.time.size

    @property
    def n(self) -> int:
        """The number of people."""
        return len(self.labels)

    @property
    def self_contacts(self) -> int:
        """The number of rows whose source is their target."""
        return int(np.count_nonzero(self.source == self.target))

    @cached_property
    def repeats(self) -> int:
        """The number of rows with the time, source and target of an earlier row."""
        return int(frame({"t": self.time, "i": self.source, "j": self.target}).duplicated().sum())

    @cached_property
    def pairs(self) -> int:
        """The number of unordered pairs of different people who were in contact."""
        pair = pair_keys(self.source, self.target, self.n)
        return np.unique_values(pair[self.source != self.target]).size

    def split(self, after: Duration) -> tuple[ContactLog, ContactLog]:
        """Return the rows of the log's first stretch, and the rest. Both keep all the people.

        Example:
            >>> log = ts.ContactLog(time=[5, 70, 90], source=[0] * 3, target=[1] * 3, labels="ab")
            >>> [len(part) for part in log.split("1 min")]
            [1, 2]
        """
        early = early_rows(self, "after", after)
        return only_rows(self, early), only_rows(self, ~early)

    def to_frame(self) -> DataFrame:
        """Return the columns time, source, target and any weight, with the names as they are.

        Example:
            >>> log = ts.ContactLog(time=[9, 5], source=[0, 1], target=[1, 0], labels=("ann", "bo"))
            >>> log.to_frame()
               time source target
            0   5.0     bo    ann
            1   9.0    ann     bo
        """
        ends = {name: named(getattr(self, name), self.labels) for name in ("source", "target")}
        weight = {} if self.weight is None else {"weight": self.weight}
        return frame({"time": self.time} | ends | weight)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a CSV file that is safe to open in a spreadsheet, and reads back as the same log.

        An apostrophe before each name keeps ``007`` and ``=1+1`` as text. The last heading lists
        all the people, so none is lost if you filter the rows. Notes are not saved.

        Example:
            >>> import pathlib, tempfile
            >>> log = ts.ContactLog(time=[5], source=[0], target=[1], labels=("007", "=1+1"))
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     log.save(pathlib.Path(folder, "log.csv"))
            ...     ts.read_contacts(pathlib.Path(folder, "log.csv")).labels
            ('007', '=1+1')
        """
        if Path(path).suffix.lower() != ".csv":
            checks.refuse("path", str(path), "the name of a .csv file")
        write_atomically(Path(os.path.expanduser(path)), saved_log.as_csv(self))

    def __repr__(self) -> str:
        lines = [
            f"ContactLog: {len(self):,} rows over {in_words(span_of(self))}, "
            f"{self.n:,} people, {self.pairs:,} pairs",
            f"{self.self_contacts:,} self-contacts, {self.repeats:,} repeated rows",
        ]
        if self.guessed:
            lines.append("guessed: " + ", ".join(f"{k}={v!r}" for k, v in self.guessed.items()))
        return "\n  ".join([*lines, *self.notes])


def span_of(log: ContactLog) -> float:
    return float(log.time[-1] - log.time[0])


def between_others(log: ContactLog) -> tuple[Floats, Ints]:
    """Return the times, and the two ends, of the rows that are no self-contacts."""
    rows = log.source != log.target
    return log.time[rows], np.stack([log.source[rows], log.target[rows]])


def pair_keys(source: Ints, target: Ints, n: int) -> Ints:
    """Return one number for each unordered pair; ``divmod(key, n)`` gives the pair back."""
    return np.asarray(np.minimum(source, target) * n + np.maximum(source, target))


def only_rows(log: ContactLog, rows: Bools) -> ContactLog:
    weight = None if log.weight is None else log.weight[rows]
    return replace(
        log, time=log.time[rows], source=log.source[rows], target=log.target[rows], weight=weight
    )


def early_rows(log: ContactLog, name: str, length: Duration) -> Bools:
    early: Bools = log.time < log.time[0] + seconds(name, length)
    if early.all() or not early.any():
        checks.refuse(name, length, f"above 0 and no longer than the log, {in_words(span_of(log))}")
    check_has_unit(name, length, span_of(log))
    return early
