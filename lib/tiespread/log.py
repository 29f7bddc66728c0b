"""A contact log: who met whom, and when."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from . import checks
from .checks import Floats, Ints


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ContactLog(checks.ReadOnlyArrays):
    """The rows of a log in order of time, from `read_contacts` or `simulate_contacts`.

    Print it for a summary. Self-contacts and repeated rows are kept, and counted.

    Attributes:
        time: Seconds, ascending. Dates count from 1970 in UTC. Rows of one time keep their order.
        source: Who started each contact, as an index into ``labels``.
        target: Who received it, likewise.
        labels: The names, as text.
        guessed: What the reader decided itself, by the name of the argument that overrides it.
        notes: The lines that were left out, and anything else worth a look.
    """

    time: Floats
    source: Ints
    target: Ints
    labels: tuple[str, ...]
    guessed: Mapping[str, object] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "labels", tuple(self.labels))
        time = checks.numbers("time", self.time)
        order = np.argsort(time, kind="stable")
        object.__setattr__(self, "time", checks.frozen(time[order]))
        for name in ("source", "target"):
            index = np.asarray(getattr(self, name))
            fits = index.shape == time.shape and index.dtype.kind in "iu"
            if not fits or index.min() < 0 or index.max() >= self.n:
                checks.refuse(name, index, "one index into labels for each time")
            object.__setattr__(self, name, checks.frozen(index[order].astype(np.int64, copy=False)))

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
        return int(self.to_frame().duplicated().sum())

    @cached_property
    def pairs(self) -> int:
        """The number of unordered pairs of different people who were in contact."""
        pair = pair_keys(self.source, self.target, self.n)
        return len(pd.unique(pair[self.source != self.target]))

    def to_frame(self) -> pd.DataFrame:
        """Return the columns time, source and target; ``.to_csv(path, index=False)`` saves them.

        Example:
            >>> log = ts.ContactLog(time=[9, 5], source=[0, 1], target=[1, 0], labels=("ann", "bo"))
            >>> log.to_frame()
               time source target
            0   5.0     bo    ann
            1   9.0    ann     bo
        """
        labels = pd.Index(self.labels)
        source, target = (pd.Categorical.from_codes(i, labels) for i in (self.source, self.target))
        return pd.DataFrame({"time": self.time, "source": source, "target": target})

    def __repr__(self) -> str:
        lines = [
            f"ContactLog: {len(self):,} rows over {in_words(self.time[-1] - self.time[0])}, "
            f"{self.n:,} people, {self.pairs:,} pairs",
            f"{self.self_contacts:,} self-contacts, {self.repeats:,} repeated rows",
        ]
        if self.guessed:
            lines.append("guessed: " + ", ".join(f"{k}={v!r}" for k, v in self.guessed.items()))
        return "\n  ".join([*lines, *self.notes])


def pair_keys(source: Ints, target: Ints, n: int) -> Ints:
    """Return one number for each unordered pair; ``divmod(key, n)`` gives the pair back."""
    return np.asarray(np.minimum(source, target) * n + np.maximum(source, target))


def in_words(seconds: float) -> str:
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("hours", 3_600)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.4g} {unit}"
    return f"{seconds:,.4g} s"
