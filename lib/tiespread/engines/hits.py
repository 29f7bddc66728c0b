"""The plain kernel's queue: a binary heap of hits, with the earliest on top.

Where immunity lasts, only a person's earliest hit matters. So each person has at most one in the
heap, at `place`, and an earlier one replaces it. `rivals` counts the hits of that same moment.
"""

import math
from typing import Any

import numpy as np

from ..support.compiled import at, inlined
from .cases import ContactState
from .draws import uniform
from .timeline import Timeline, other_of

# `code` is the entry's `partner_code`. If its tie may transmit again, it is `tie_code(entry)`.
HIT = np.dtype([("time", "f8"), ("source", "i4"), ("code", "i4")])


@inlined
def tie_code(entry: int) -> Any:
    """Return a number below 0 that stands for an entry. Of that number, return the entry."""
    return -1 - entry


@inlined
def follows_tie(code: int) -> Any:
    return code < 0


@inlined
def partner_of(line: Timeline, code: int) -> Any:
    """Return the `partner_code` of either kind of hit."""
    return line.partner[tie_code(code)] if follows_tie(code) else code


@inlined
def _put(state: ContactState, place: int, time: float, source: int, code: int) -> None:
    hit = state.heap[at(place)]
    hit["time"], hit["source"], hit["code"] = time, source, code
    # With hits that follow ties nobody reads `place`, so they can write to person 0's.
    state.place[at(other_of(max(code, 0)))] = place


@inlined
def _rise(state: ContactState, hole: int, time: float, source: int, code: int) -> None:
    """Move a hole up past all later hits, and put this one there."""
    while hole:
        above = (hole - 1) >> 1
        parent = state.heap[at(above)]
        if parent["time"] <= time:
            break
        _put(state, hole, parent["time"], parent["source"], parent["code"])
        hole = above
    _put(state, hole, time, source, code)


@inlined
def add_hit(state: ContactState, lasting: bool, time: float, source: int, code: int) -> None:
    """Queue a hit that can infect. If immunity is `lasting`, it replaces the target's later one."""
    tally = state.tally[0]
    hole = tally["hits"]
    replaces = False
    if lasting:
        j = other_of(code)
        gate = state.gates[at(j)]
        if time == gate["soonest"]:  # Each of the hits of one moment is as likely to stay.
            state.rivals[j] += 1
            if uniform(tally) * state.rivals[j] < 1:
                _put(state, state.place[j], time, source, code)
            return
        replaces = gate["soonest"] < math.inf
        hole += (state.place[at(j)] - hole) * replaces  # Their place if so, without a branch.
        gate["soonest"] = time
        state.rivals[at(j)] = 1
    tally["hits"] += not replaces
    _rise(state, hole, time, source, code)


@inlined
def remove_earliest(state: ContactState) -> None:
    """Sink the hole at the top to the bottom, which needs no branch, and put the last hit there."""
    heap = state.heap
    state.tally[0]["hits"] -= 1
    count = state.tally[0]["hits"]
    hole = 0
    while 2 * hole + 1 < count:
        child = 2 * hole + 1
        child += heap[at(child + 1)]["time"] < heap[at(child)]["time"]  # The earlier of the two.
        moved = heap[at(child)]
        _put(state, hole, moved["time"], moved["source"], moved["code"])
        hole = child
    if hole < count:
        last = heap[at(count)]
        _rise(state, hole, last["time"], last["source"], last["code"])


@inlined
def clear_hits(line: Timeline, state: ContactState) -> None:
    tally = state.tally[0]
    for index in range(tally["hits"]):
        j = other_of(partner_of(line, state.heap[index]["code"]))
        state.gates[j]["soonest"] = math.inf
    tally["hits"] = 0
