"""The general kernel's events, which wait in a binary heap and come out in order of time."""

from typing import Any, NamedTuple

import numpy as np

from ..support.aliases import Ints, Records
from ..support.compiled import at, inlined

# The kinds of event. Those of one moment come out in this order.
SPREAD, HIT, DETECTED, TRACED = range(4)

_STORED_EVENT = np.dtype([("time", "f8"), ("kind", "i8"), ("person", "i8"), ("detail", "i8")])


class Event(NamedTuple):
    """The `detail` of SPREAD is the leg to look at, and that of HIT a `partner_code`."""

    time: float
    kind: int
    person: int
    detail: int


class Agenda(NamedTuple):
    """The first length[0] places of `heap` are in use. Past its size, events were lost."""

    heap: Records
    length: Ints


def new_agenda(room: int) -> Agenda:
    return Agenda(np.empty(room, _STORED_EVENT), np.zeros(1, np.int64))


@inlined
def _read(heap: Records, place: int) -> Any:
    stored = heap[at(place)]
    return Event(stored["time"], stored["kind"], stored["person"], stored["detail"])


@inlined
def _write(heap: Records, place: int, event: Event) -> None:
    stored = heap[at(place)]
    stored["time"], stored["kind"], stored["person"], stored["detail"] = event


@inlined
def add_event(agenda: Agenda, time: float, kind: int, person: int, detail: int) -> None:
    """Count an event. If there is room, let it rise from the bottom to its place."""
    heap = agenda.heap
    event = Event(time, kind, person, detail)
    hole = agenda.length[0]
    agenda.length[0] += 1
    if hole >= heap.size:
        return
    while hole > 0:
        parent = (hole - 1) // 2
        if _read(heap, parent) <= event:
            break
        _write(heap, hole, _read(heap, parent))
        hole = parent
    _write(heap, hole, event)


@inlined
def take_event(agenda: Agenda) -> Any:
    """Remove and return the earliest event. The heap's last one sinks from the top."""
    heap = agenda.heap
    earliest = _read(heap, 0)
    agenda.length[0] -= 1
    length = agenda.length[0]
    last = _read(heap, length)
    hole = 0
    while 2 * hole + 1 < length:
        child = 2 * hole + 1
        if child + 1 < length and _read(heap, child + 1) < _read(heap, child):
            child += 1
        if last <= _read(heap, child):
            break
        _write(heap, hole, _read(heap, child))
        hole = child
    _write(heap, hole, last)
    return earliest
