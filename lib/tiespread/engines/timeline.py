"""Contacts indexed for outbreaks: by person in order of time, and for a log also by tie."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..support import limits
from ..support.checks import Array, Floats, Int32s, Ints
from ..support.compiled import BLOCK, at, bare_kernel, inlined, larger, prefetch, smaller
from .stream import Contacts, longest_leg

# The kernels read BLOCK times, or SCAN links, at once: also past the last entry.
SCAN = 64


class Timeline(NamedTuple):
    """Legs of time, each `span` long. If `cyclic`, the one leg comes again and again.

    In a leg, person i's entries begin at start[leg·n + i]. An entry's `partner` is twice the other
    person, plus 1 if the two are new to each other.

    Only a log has the rest. Its length is cut into as many equal slices as a person has entries,
    and guide[start[i] + s] is their first entry from slice s on. `previous` and `following` link
    the entries of one tie, from -1 to an entry past the last, whose time is NaN.
    """

    legs: int
    span: float
    cyclic: bool
    start: Ints
    time: Floats
    partner: Int32s
    per_length: float
    guide: Int32s
    previous: Int32s
    following: Int32s


_NO_TIES: Any = (0.0, *np.empty((3, 0), np.int32))


def recorded_timeline(contacts: Contacts, n: int, length: float) -> Timeline:
    """Index all of a log at once. Its times run from 0 to `length`."""
    entries = 2 * contacts.time.size
    start, cursor = np.zeros(n + 1, np.int64), np.empty(n, np.int64)
    time, partner = np.full(entries + BLOCK, math.nan), np.empty(entries, np.int32)
    _file_by_person(contacts, start, time, partner, cursor)
    del contacts
    links = np.full((3, entries + SCAN), entries, np.int32)
    line = Timeline(1, math.inf, False, start, time, partner, 1 / max(length, 1e-300), *links)
    _file_by_slice(line)
    _link_ties(line, np.full(n, -1), np.empty(n))
    return line


def leg_span(n: int, contacts_a_step: float, course: float) -> float:
    """Return a leg's length: some courses of an infection, and at least a contact a person."""
    return min(max(8 * course, n / contacts_a_step), longest_leg(n, contacts_a_step))


def growing_timelines(legs: Iterable[Contacts], n: int, span: float) -> Iterator[Timeline]:
    """Yield the index of the first leg, then of the first two, and so on."""
    start, time, partner = np.zeros(1, np.int64), np.empty(0), np.empty(0, np.int32)
    cursor = np.empty(n, np.int64)
    for leg, contacts in enumerate(legs):
        first = leg * n
        used = int(start[first])
        # The margin is for the last leg, and for chance, at the default limit of steps.
        if used / 2 > 1.2 * limits.MAX_RECORDS:
            raise ValueError(
                f"a run lasted over {leg * span:,.0f} steps, which have more contacts than the "
                f"limit of {limits.MAX_RECORDS:,}. Lower max_steps"
            )
        start = _with_room(start, first + 1, n)
        time = _with_room(time, used, 2 * contacts.time.size + BLOCK)
        partner = _with_room(partner, used, 2 * contacts.time.size)
        _file_by_person(contacts, start[first : first + n + 1], time, partner, cursor)
        del contacts
        yield Timeline(leg + 1, float(span), False, start, time, partner, *_NO_TIES)


def _with_room(array: Array, used: int, more: int) -> Array:
    if used + more <= array.size:
        return array
    roomier: Array = np.empty_like(array, shape=3 * (used + more))
    roomier[:used] = array[:used]
    return roomier


@bare_kernel
def _file_by_person(
    contacts: Contacts, start: Ints, time: Floats, partner: Int32s, cursor: Ints
) -> None:
    """Write both ends of each contact, from the entry start[0] on."""
    cursor[:] = 0
    for row in range(contacts.time.size):
        cursor[contacts.source[row]] += 1
        cursor[contacts.target[row]] += 1
    for i in range(cursor.size):
        start[i + 1], cursor[i] = start[i] + cursor[i], start[i]
    for row in range(contacts.time.size):
        ahead = min(row + 8, contacts.time.size - 1)
        for i in (contacts.source[ahead], contacts.target[ahead]):
            prefetch(time, cursor[i])
            prefetch(partner, cursor[i])
        i, j = contacts.source[row], contacts.target[row]
        time[cursor[i]] = time[cursor[j]] = contacts.time[row]
        partner[cursor[i]] = 2 * j + contacts.new[row]
        partner[cursor[j]] = 2 * i + contacts.new[row]
        cursor[i] += 1
        cursor[j] += 1


@inlined
def slice_of(line: Timeline, i: int, moment: float) -> Any:
    """Return where in `guide` a moment of the log lies, for person i."""
    low, share = line.start[at(i)], smaller(larger(moment * line.per_length, 0.0), 1 - 2.0**-30)
    return low + int((line.start[at(i + 1)] - low) * share)


@bare_kernel
def _file_by_slice(line: Timeline) -> None:
    for i in range(line.start.size - 1):
        entry, high = line.start[i], line.start[i + 1]
        for place in range(line.start[i], high):
            while entry < high and slice_of(line, i, line.time[entry]) < place:
                entry += 1
            line.guide[place] = entry


@bare_kernel
def _link_ties(line: Timeline, latest: Ints, met: Floats) -> None:
    """Link each person's entries by partner, and mark those of a pair's first moment."""
    for i in range(latest.size):
        for entry in range(line.start[i], line.start[i + 1]):
            j = line.partner[entry] >> 1
            before = latest[j] if latest[j] >= line.start[i] else -1
            line.previous[entry], latest[j] = before, entry
            if before < 0:
                met[j] = line.time[entry]
            else:
                line.following[before] = entry
            line.partner[entry] |= line.time[entry] == met[j]
