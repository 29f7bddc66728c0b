"""Each sender's new and old contacts at each degree: n_k and o_k of equation (14.1)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...support.aliases import Bools, Floats, Ints
from .meetings import Meetings


@dataclass(frozen=True, kw_only=True, eq=False)
class Counts:
    """New and old contacts, with one row a sender and one column a degree."""

    degrees: Floats
    new: "sparse.csr_array[np.float64]"
    old: "sparse.csr_array[np.float64]"
    others: int

    @property
    def chance(self) -> Floats:
        """The chance that a partner drawn blindly from everyone else is new."""
        return np.maximum(1 - self.degrees / self.others, 1 / self.others)

    @property
    def sizes(self) -> Floats:
        """Each sender's number of counted contacts."""
        return self.new.sum(axis=1) + self.old.sum(axis=1)

    def totals(self) -> tuple[Floats, Floats]:
        return self.new.sum(axis=0), self.old.sum(axis=0)


def likelier_starters(record: Meetings, started: Floats) -> Ints:
    return np.asarray(np.where(started >= 0.5, *record.ends))


def counts_of(record: Meetings, started: Floats, used: Bools) -> Counts:
    """Count the used contacts. ``started`` is the chance that the row's source began each."""
    others = record.others
    # Degrees above 100 are rounded to 1%, so that hubs add few columns.
    rounded = np.arange(record.degree.max() + 1.0)
    rounded[100:] = np.round(100 * 1.01 ** np.round(np.log(rounded[100:] / 100) / np.log(1.01)))
    degrees, column = np.unique(np.maximum(rounded, 1), return_inverse=True)
    # Both ends of an undirected contact go with its likelier starter, to be resampled as one.
    sender = likelier_starters(record, started)

    def table(kind: Bools) -> "sparse.csr_array[np.float64]":
        total = sparse.csr_array((record.n, degrees.size))
        for k, chance in zip(record.degree, (started, 1 - started), strict=True):
            # With no partners, or no strangers left, a node has no choice to make.
            rows = kind & used & (k > 0) & (k < others) & (chance > 0)
            weights = chance[rows] * record.share[rows]
            places = (sender[rows], column[k[rows]])
            total = total + sparse.csr_array((weights, places), shape=total.shape)
        return total

    return Counts(degrees=degrees, new=table(record.new), old=table(~record.new), others=others)
