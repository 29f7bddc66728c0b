"""Who is apart when, and whom a detection traces, in the general kernel."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..support.aliases import Floats, Int32s, Ints, Records
from ..support.compiled import at, inlined, smaller
from .agenda import TRACED, Agenda, add_event
from .draws import Stage, uniform
from .timeline import NEW, Timeline, entries_between, leg_at, other_of, partner_at

# `previous` is the same person's absence before this one, or _NONE.
_ABSENCE = np.dtype([("start", "f8"), ("person", "i4"), ("previous", "i4")])
_NONE = -1
_UNLISTED = -1.0


class Plan(NamedTuple):
    """The fields of an `Isolation` on the engine's clock. By default nobody is detected."""

    detected: float = 0.0
    delay: Stage = Stage(0.0, math.inf, False)
    duration: float = 0.0
    traced: float = 0.0
    strangers: float = 0.0
    lookback: float = 0.0
    tracing_delay: float = 0.0


class Absences(NamedTuple):
    """Every time that someone went apart in this run, and work space for one detection.

    Attributes:
        table: The absences, in order of time.
        length: Its one entry counts them. Past the table's size, absences were lost.
        latest: Each person's latest absence.
        listed: The people whom the detection has listed.
        chance: For each person, the chance that it traces them.
    """

    table: Records
    length: Ints
    latest: Int32s
    listed: Int32s
    chance: Floats


def new_absences(n: int, room: int) -> Absences:
    return Absences(
        table=np.empty(room, _ABSENCE),
        length=np.zeros(1, np.int64),
        latest=np.full(n, _NONE, np.int32),
        listed=np.empty(n, np.int32),
        chance=np.full(n, _UNLISTED),
    )


@inlined
def is_apart(absences: Absences, duration: float, i: int, time: float) -> Any:
    """Tracing asks about the past, so this first goes back to an absence that began earlier."""
    index = absences.latest[at(i)]
    while index != _NONE and absences.table[at(index)]["start"] >= time:
        index = absences.table[at(index)]["previous"]
    return index != _NONE and time <= absences.table[at(index)]["start"] + duration


@inlined
def set_apart(absences: Absences, duration: float, i: int, time: float) -> Any:
    """Return how much longer the person is now apart, since overlapping absences merge."""
    previous = absences.latest[at(i)]
    index = absences.length[0]
    absences.length[0] += 1
    if index < absences.table.size:
        absence = absences.table[at(index)]
        absence["start"] = time
        absence["person"] = i
        absence["previous"] = previous
        absences.latest[at(i)] = index
    if previous == _NONE:
        return duration
    return smaller(duration, time - absences.table[at(previous)]["start"])


@inlined
def clear_absences(absences: Absences) -> None:
    for absence in absences.table[: absences.length[0]]:
        absences.latest[absence["person"]] = _NONE
    absences.length[0] = 0


@inlined
def list_contacts(
    line: Timeline, plan: Plan, absences: Absences, i: int, after: float, now: float
) -> Any:
    """List whom person i met in (after, now], whatever the weight or direction. Return how many."""
    chance = absences.chance
    count = 0
    for leg in range(leg_at(line, after), int(now / line.span) + 1):
        entries = entries_between(line, chance.size, i, leg, after, now)
        for entry in range(entries.start, entries.stop):
            time = line.time[at(entry)] + entries.offset
            partner = partner_at(line, entry, entries.offset)
            j = other_of(partner)
            if chance[at(j)] == plan.traced:
                continue  # No further contact changes that.
            if is_apart(absences, plan.duration, i, time):
                continue
            if is_apart(absences, plan.duration, j, time):
                continue
            if chance[at(j)] == _UNLISTED:
                absences.listed[count] = j
                count += 1
            chance[at(j)] = plan.strangers if partner & NEW else plan.traced
    return count


@inlined
def trace_listed(
    plan: Plan, absences: Absences, agenda: Agenda, tally: Any, count: int, now: float
) -> None:
    """Draw which of the listed are traced, and empty the list."""
    for index in range(count - 1, -1, -1):
        j = absences.listed[index]
        if uniform(tally) < absences.chance[j]:
            add_event(agenda, now + plan.tracing_delay, TRACED, j, 0)
        absences.chance[j] = _UNLISTED
