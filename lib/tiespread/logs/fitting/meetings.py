"""From a log's rows to the model's contacts: one a meeting, each new or old."""

import numpy as np
import pandas as pd

from ...simulation.holes import holes_of, without_holes
from ...simulation.log import ContactLog, between_others, pair_keys
from ...support.checks import Floats, Ints
from ...support.durations import Duration, in_words, positive_seconds, seconds

# The commonest proximity sensors write a row for each 20 s that two people face each other.
_USUAL_TICK = 20.0
# Rows a second or an hour apart are as likely the steps of a model, or of a coarse clock.
_SURE_TICKS = (1.5, 3000.0)
_JITTER = 0.1


class Meetings:
    """The contacts in order of time.

    Attributes:
        rows: Which rows of the log they are.
        time: Seconds of record since the first contact. Holes in the record take no time.
        ends: Shape (2, contacts): the source and the target.
        share: The contact's share of its activation: 1/m for a mail to m people.
        new: Whether the two had never been in contact before, in either direction.
        degree: Shape (2, contacts): the distinct partners that each end had until then.
        ties: The pairs that were ever in contact, shape (ties, 2).
        notes: How many rows were joined or left out.
        doubts: What was guessed, and so bears on all that is made from these contacts.
    """

    def __init__(
        self,
        log: ContactLog,
        directed: bool | None,
        group_mail: bool,
        meeting_gap: Duration | None,
        longest_gap: Duration | None,
    ) -> None:
        self.n, self.rows = log.n, log.source != log.target
        self.notes: list[str] = []
        self.doubts: list[str] = []
        time, ends = between_others(log)
        if not time.size or time[0] == time[-1]:
            raise ValueError("log must have contacts between different people at two or more times")
        tie = pd.factorize(pair_keys(ends[0], ends[1], log.n))[0]
        pause = _since_last(tie, time)
        repeat = _since_last(2 * tie + (ends[0] > ends[1]), time) == 0

        if meeting_gap is None:
            meeting_gap, self.doubts = _sensor_gap(pause, float(repeat.mean()))
        gap = seconds("meeting_gap", meeting_gap)
        if directed is None:
            directed = bool(not gap and np.mean((pause == 0) & ~repeat) < 0.45)
            if not directed:
                self.doubts += ["directed=False was guessed: who started each contact is inferred."]
        keep = pause > gap * (1 + 1e-4) if gap or not directed else ~(repeat & group_mail)
        del pause
        if keep.size < len(log) or not keep.all():
            self.notes.append(
                f"{len(log):,} rows make {keep.sum():,} contacts, without {len(log) - keep.size:,} "
                f"self-contacts and {keep.size - keep.sum():,} rows that repeat or continue "
                "another."
            )
            time, ends, tie = time[keep], ends[:, keep], tie[keep]
        if time[0] == time[-1]:
            raise ValueError(f"meeting_gap={gap} leaves contacts at only one time")
        self.rows[self.rows], self.ends, self.directed = keep, ends, directed

        # Contacts of one instant all see the ties of the instant before, as in a step of the model.
        gaps = np.diff(time, prepend=time[0])
        instant: Ints = np.cumsum(gaps > 0, dtype=np.int64) if group_mail else np.arange(time.size)
        self.share = self._shares(instant) if group_mail and directed else np.ones(time.size)

        # Ties are numbered in order of birth, so the running maximum rises at each first contact.
        first = np.flatnonzero(np.diff(np.maximum.accumulate(tie), prepend=-1))
        self.new, self.ties = instant == instant[first][tie], ends[:, first].T
        self.degree = _degrees(ends, instant, first, log.n)
        self.time = self._without_holes(log, time, longest_gap)
        self.duration = float(self.time[-1])

    def _shares(self, instant: Ints) -> Floats:
        share, order = np.empty(instant.size), _grouped(self.ends[0])
        starts = np.flatnonzero(np.diff((instant * self.n + self.ends[0])[order], prepend=-1))
        recipients = np.diff(starts, append=order.size)
        share[order] = np.repeat(1 / recipients, recipients)
        if groups := np.count_nonzero(recipients > 1):
            self.notes.append(f"{groups:,} messages have several recipients; each counts once.")
        return share

    def _without_holes(self, log: ContactLog, time: Floats, given: Duration | None) -> Floats:
        holes = holes_of(log, None if given is None else positive_seconds("longest_gap", given))
        if total := np.diff(holes).sum():
            self.doubts.append(f"Long gaps in the log, {in_words(total)} in all, are cut out.")
        return without_holes(time - time[0], holes - time[0])


def _sensor_gap(pause: Floats, repeats: float) -> tuple[float, list[str]]:
    """Return the gap that joins a sensor's rows into meetings, or 0, and a note if it may be one.

    A sensor shows as a peak in the pauses of a pair, which holds over a fifth of all rows. A clock
    that is merely coarse gives one too, but also repeated rows, and many pauses beside the peak.
    """
    sample = pause[:: 1 + pause.size // 200_000]
    pauses = np.sort(sample[(sample > 0) & (sample < np.inf)])
    near = np.searchsorted(pauses, pauses * (1 + 2 * _JITTER), "right") - np.arange(pauses.size)
    if near.max(initial=0) <= max(0.2 * sample.size, 2):
        return 0, []
    peak = pauses[near.argmax() :][: near.max()]
    tick, gap = float(np.median(peak)), float(f"{peak[-1]:.6g}")
    beside = np.count_nonzero((pauses > tick / 2) & (pauses < 2.5 * tick)) - peak.size
    sure = peak.size > 3 * beside and repeats < 0.05 and _SURE_TICKS[0] < tick < _SURE_TICKS[1]
    sure &= pauses[-1] > peak[-1]  # If no pair ever meets again, it may just keep a rhythm.
    if sure or gap == _USUAL_TICK:
        return gap, [f"This looks like a sensor log, so meeting_gap={gap:g} was guessed."]
    return 0, [
        f"{peak.size / sample.size:.0%} of the rows follow their pair's last by {tick:g} s. If a "
        f"sensor wrote them, pass meeting_gap={gap:g}; each now counts as a contact."
    ]


def _grouped(codes: Ints) -> Ints:
    """Return the stable order of small codes, by a plain sort, which is quicker than argsort."""
    return np.sort(codes * codes.size + np.arange(codes.size)) % codes.size


def _since_last(codes: Ints, time: Floats) -> Floats:
    """Return the time since the last row with the same code."""
    order = _grouped(codes)
    pause = np.full(codes.size, np.inf)
    pause[order[1:]] = np.where(np.diff(codes[order]), np.inf, np.diff(time[order]))
    return pause


def _degrees(ends: Ints, instant: Ints, first: Ints, n: int) -> Ints:
    """Count the ties that each end of each contact had made at earlier instants."""
    instants = instant[-1] + 1
    births = np.sort((ends[:, first] * instants + instant[first]).ravel())
    before = np.searchsorted(births, np.arange(n) * instants)
    degree = np.empty_like(ends)
    for end, out in zip(ends, degree, strict=True):
        order = _grouped(end)
        out[order] = np.searchsorted(births, (end * instants + instant)[order])
        out -= before[end]
    return degree
