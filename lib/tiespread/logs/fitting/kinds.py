"""What kind of log this is, where the user has not said: sure, or a question."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from ...support.aliases import Bools, Floats, Ints
from ...support.durations import DAY

# The commonest proximity sensors write a row for each 20 s that two people face each other.
_USUAL_TICK = 20.0
# Rows a second or an hour apart are as likely the steps of a coarse clock.
_SURE_TICKS = (1.5, 3000.0)
_JITTER = 0.1
_LARGEST_SAMPLE = 200_000
_FEWEST_PAIRS = 10  # Fewer are all in order by chance.


def sensor_gap(time: Floats, tie: Ints, pause: Floats, repeats: float) -> float:
    """Return the gap that joins a sensor's rows into meetings, or 0 if no sensor wrote them.

    A sensor shows as a sharp peak in the pauses between a pair's rows. A clock that is merely
    coarse gives a peak too, but no higher than chance, and with many pauses beside it.

    Args:
        time: Each row's time.
        tie: Each row's pair, numbered from 0.
        pause: The time since that pair's last row.
        repeats: The share of the rows that repeat another exactly.
    """
    sample = pause[:: 1 + pause.size // _LARGEST_SAMPLE]
    pauses = np.sort(sample[(sample > 0) & (sample < np.inf)])
    alike = np.searchsorted(pauses, pauses * (1 + 2 * _JITTER), "right") - np.arange(pauses.size)
    if alike.max(initial=0) <= max(0.1 * sample.size, 2):
        return 0.0
    peak = pauses[alike.argmax() :][: alike.max()]
    tick = float(np.median(peak))
    share = peak.size / sample.size
    if tick > 1.5 * DAY or share < 1.5 * _following_by_chance(time, tie, pause, tick):
        return 0.0

    gap = float(f"{peak[-1]:.6g}")
    beside = np.count_nonzero((pauses > tick / 2) & (pauses < 2.5 * tick)) - peak.size
    sharp = share > 0.2 and peak.size > 3 * beside and repeats < 0.05
    meet_again = pauses[-1] > peak[-1]  # If no pair ever does, it may just keep a rhythm.
    if sharp and meet_again and _SURE_TICKS[0] < tick < _SURE_TICKS[1]:
        return gap
    if gap == _USUAL_TICK and share > 0.2:
        return gap
    if peak.size > 2 * beside:
        raise ValueError(
            f"{share:.0%} of the rows follow their pair's last row by {tick:g} s. If a sensor "
            f"wrote a row for each such interval of a meeting, pass meeting_gap='{gap:g} s'. If "
            "each row is a contact of its own, pass meeting_gap=0."
        )
    return 0.0


def _following_by_chance(time: Floats, tie: Ints, pause: Floats, tick: float) -> float:
    """Return the share of rows one tick after their pair's last, if each pair met at random."""
    first = pause == np.inf
    ticks_left = np.empty(first.sum())
    ticks_left[tie[first]] = 1 + (time[-1] - time[first]) / tick
    later_rows = np.bincount(tie, pause > 0) - 1
    return float(np.sum(later_rows * np.minimum(later_rows / ticks_left, 1)) / time.size)


def has_direction(ends: Ints, mirrored: Bools, labels: tuple[str, ...]) -> bool:
    """Return whether each row's source started the contact.

    ``mirrored`` marks the rows that list an earlier row of their time the other way round.
    """
    if mirrored.mean() >= 0.45:
        return False
    n = len(labels)
    arrows = sparse.csr_array((np.ones(ends.shape[1], bool), tuple(ends)), shape=(n, n))
    source, target = arrows.nonzero()
    on_both_sides = np.intersect1d(source, target)
    if source.size < _FEWEST_PAIRS or not on_both_sides.size:
        return True
    if csgraph.connected_components(arrows, connection="strong")[0] < n:
        return True  # Some chain of contacts comes back to its start, so no order holds.

    as_numbers = pd.to_numeric(pd.Series(labels), errors="coerce").to_numpy()
    as_text = np.array(labels, dtype=object)
    for name in (as_numbers, as_text):
        if np.all(name[source] < name[target]) or np.all(name[source] > name[target]):
            return False
    # Among people with two arrows each, chance would have closed a chain.
    if arrows[on_both_sides][:, on_both_sides].nnz > 2 * on_both_sides.size:
        raise ValueError(
            "Nobody in this log ever answers, not even by way of others. If each pair is just "
            "written in a fixed order, pass directed=False. If the source started each contact, "
            "pass directed=True."
        )
    return True


def check_clock_shows_group_mail(time: Floats, sender: Ints) -> None:
    """Stop if a sender's rows of one time may be separate contacts, on a coarse clock."""
    instant = np.cumsum(np.diff(time, prepend=time[0]) > 0)
    people = sender.max() + 1
    messages = np.unique_values(instant * people + sender)
    senders = np.bincount(messages // people)
    crowded = np.mean(senders[instant] > 1)
    merged = 1 - messages.size / time.size
    if crowded > 0.5 and merged > 0.1:
        raise ValueError(
            f"{merged:.0%} of the rows have the sender and the time of another, but the clock is "
            "so coarse that different senders share their times too. If such rows are separate "
            "contacts, pass group_mail=False. If they are one message, pass group_mail=True."
        )
