"""The holes in a log: silences so long that nobody can have been recording."""

import numpy as np

from ..support.aliases import Floats
from ..support.durations import WEEK
from .log import ContactLog, between_others

# A hole is longer than a week, and than each of these.
_SHARE_OF_LOG = 0.05
_MEAN_GAPS = 50  # A sparse log has long silences by chance.
_TICKS = 2.5  # A log by the month is silent from one month to the next.


def holes_of(log: ContactLog, longest_gap: float | None = None) -> Floats:
    """Return the beginning and the end of each hole, on the log's clock, with shape (holes, 2).

    A hole is a silence of more than ``longest_gap`` seconds. It ends at the next contact. It
    begins one tick of the log's clock after the last, so that January's rows keep their month.
    """
    time, _ = between_others(log)
    moments = np.unique(time)
    if moments.size < 2:
        return np.empty((0, 2))
    gaps = np.diff(moments)
    tick = np.quantile(gaps, 0.5, method="lower")
    if longest_gap is None:
        span = moments[-1] - moments[0]
        mean_gap = span / time.size
        longest_gap = max(WEEK, _SHARE_OF_LOG * span, _MEAN_GAPS * mean_gap, _TICKS * tick)
    before = np.flatnonzero(gaps > longest_gap)
    return np.column_stack([moments[before] + min(tick, longest_gap), moments[before + 1]])


def without_holes(time: Floats, holes: Floats) -> Floats:
    """Return times outside the holes on a clock that stands still in each hole."""
    begin, end = holes.T
    lost = np.concatenate([[0], np.cumsum(end - begin)])
    # Rounding must not put a later row before an earlier one.
    return np.maximum.accumulate(time - lost[np.searchsorted(end, time, side="right")])
