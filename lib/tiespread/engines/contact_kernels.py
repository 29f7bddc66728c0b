"""The contact engine: any disease, on contacts that are given in advance.

A new case looks up the first contact of its infectious period, and skips geometrically to those
that transmit. They wait in a heap, in order of time. On a log at a high λ, that would mean many
hits on a few partners. So it goes tie by tie instead, and queues only each tie's first useful hit.

A run passes through one leg of the timeline at a time. Its whole state is in a few arrays,
so it can wait there while the next leg is generated.
"""

import math
from typing import Any

from numba.cpython.unsafe.numbers import trailing_zeros

from ..support import compiled
from ..support.checks import Ints, Records
from ..support.compiled import at, bare_kernel, first_after, inlined, larger, prefetch, smaller
from . import cases
from .batch import NEW_TIE, OLD_TIE, Rules, write_record
from .cases import DONE, NEEDS_LEG, NEEDS_RECORDS, ContactState, failures
from .draws import uniform
from .timeline import SCAN, Timeline, slice_of

# From this λ on, it is quicker to look at each contact, or each tie of a log, than to skip.
_DENSE = 0.2
# Fewer entries than this stay in the cache.
_CACHED = 20_000
SHORTLIST = 32


@inlined
def _put(state: ContactState, place: int, time: float, source: int, code: int) -> None:
    hit = state.heap[at(place)]
    hit["time"], hit["source"], hit["code"] = time, source, code
    state.place[at(code >> 1 & ~(code >> 31))] = place


@inlined
def _rise(state: ContactState, hole: int, time: float, source: int, code: int) -> None:
    while hole:
        parent = state.heap[at(hole - 1 >> 1)]
        if parent["time"] <= time:
            break
        _put(state, hole, parent["time"], parent["source"], parent["code"])
        hole = hole - 1 >> 1
    _put(state, hole, time, source, code)


@inlined
def _remove_first(state: ContactState) -> None:
    """Sink the hole to the bottom, which needs no branch, and put the last hit there."""
    tally, heap, hole = state.tally[0], state.heap, 0
    tally["hits"] -= 1
    count = tally["hits"]
    while 2 * hole + 1 < count:
        child = 2 * hole + 1
        child += heap[at(child + 1)]["time"] < heap[at(child)]["time"]
        moved = heap[at(child)]
        _put(state, hole, moved["time"], moved["source"], moved["code"])
        hole = child
    if hole < count:
        last = heap[at(count)]
        _rise(state, hole, last["time"], last["source"], last["code"])


@inlined
def _useful(state: ContactState, j: int, time: float) -> Any:
    gate = state.gates[at(j)]
    return (gate["until"] < time) & (time <= gate["soonest"])


@inlined
def _push(
    line: Timeline, rules: Rules, state: ContactState, time: float, i: int, code: int
) -> None:
    """Queue a useful hit. Where immunity lasts, it takes the place of the target's later one."""
    tally, j = state.tally[0], code >> 1
    hole, queued = tally["hits"], False
    if rules.lasting:
        gate = state.gates[at(j)]
        if time == gate["soonest"]:  # Each of the hits of one moment is as likely to stay.
            state.rivals[j] += 1
            if uniform(tally) * state.rivals[j] < 1:
                _put(state, state.place[j], time, i, code)
            return
        queued, gate["soonest"], state.rivals[at(j)] = gate["soonest"] < math.inf, time, 1
        hole += (state.place[at(j)] - hole) * queued
        if line.time.size > _CACHED and line.guide.size:
            prefetch(line.guide, slice_of(line, j, time - tally["offset"]))
    tally["hits"] += 1 - queued
    _rise(state, hole, time, i, code)


@inlined
def _entries_around(line: Timeline, i: int, moment: float) -> Any:
    """Return bounds on a log's first entry after a moment. The second slice is for rounding."""
    place = slice_of(line, i, moment)
    return line.guide[at(place)], min(line.guide[at(place + 2)], line.start[at(i + 1)])


@inlined
def _prefetch_next(line: Timeline, state: ContactState) -> None:
    """Start loading the contacts of the likely next case. This does not affect the result."""
    tally, hit = state.tally[0], state.heap[0]
    if line.time.size > _CACHED and line.guide.size and hit["code"] >= 0:
        first = line.guide[at(slice_of(line, hit["code"] >> 1, hit["time"] - tally["offset"]))]
        for entry in range(first, first + SCAN, 16):
            prefetch(line.time, entry)
            prefetch(line.time, entry + 8)
            for column in (line.partner, line.previous, line.following):
                prefetch(column, entry)


@inlined
def _follow_tie(
    line: Timeline, rules: Rules, state: ContactState, i: int, j: int, entry: int, hit: int
) -> None:
    """Queue the tie's first useful hit, from this entry on. The entry `hit` transmits."""
    tally, gate = state.tally[0], state.gates[at(j)]
    offset, last = tally["offset"], smaller(state.spells[at(i)]["end"], gate["soonest"])
    while line.time[at(entry)] + offset <= last:
        time = line.time[at(entry)] + offset
        if time > gate["until"] and (entry == hit) | (uniform(tally) < tally["lam"]):
            code = line.partner[at(entry)] if rules.lasting else ~entry
            _push(line, rules, state, time, i, code)
            return
        entry = line.following[at(entry)]


@inlined
def _tie_by_tie(
    line: Timeline, rules: Rules, state: ContactState, i: int, hit: int, high: int
) -> None:
    """Follow each useful tie from its first entry: the one whose previous lies before `hit`."""
    end, offset, count = state.spells[at(i)]["end"], state.tally[0]["offset"], 0
    for block in range(hit, high, SCAN):
        firsts = compiled.bits_up_to(SCAN, line.previous, block, high - block, 0, hit - 1)
        while firsts:
            entry = block + trailing_zeros(firsts)
            firsts &= firsts - 1  # Drops the lowest bit.
            gate = state.gates[at(line.partner[at(entry)] >> 1)]
            earliest = larger(line.time[at(entry)] + offset, gate["until"])
            state.shortlist[at(count)] = entry
            count += earliest <= smaller(end, gate["soonest"])
    for index in range(count):
        entry = state.shortlist[at(index)]
        _follow_tie(line, rules, state, i, line.partner[at(entry)] >> 1, entry, hit)


@inlined
def _by_person(
    line: Timeline, rules: Rules, state: ContactState, i: int, hit: int, high: int
) -> None:
    """The entry `hit` transmits. Useful ones are shortlisted first, which needs no branch."""
    tally = state.tally[0]
    offset, first, dense = tally["offset"], hit, tally["lam"] >= _DENSE
    while hit < high:
        count = 0
        while (hit < high) & (count < SHORTLIST):
            state.shortlist[at(count)] = hit
            count += _useful(state, line.partner[at(hit)] >> 1, line.time[at(hit)] + offset)
            hit += 1 if dense else 1 + failures(tally)
        for index in range(count):
            entry = state.shortlist[at(index)]
            time, code = line.time[at(entry)] + offset, line.partner[at(entry)]
            transmits = (uniform(tally) < tally["lam"]) | (entry == first) | (not dense)
            if transmits & _useful(state, code >> 1, time):
                _push(line, rules, state, time, i, code)


@inlined
def _queue(line: Timeline, rules: Rules, state: ContactState, i: int) -> None:
    """Queue what person i transmits in this leg."""
    tally, spell = state.tally[0], state.spells[at(i)]
    offset, begin, end = tally["offset"], spell["begin"], spell["end"]
    state.carried[at(tally["carried"])] = i
    tally["carried"] += end >= (tally["leg"] + 1) * line.span
    row = i if line.cyclic else tally["leg"] * state.gates.size + i
    first = last = line.start[at(row)], line.start[at(row + 1)]
    if line.guide.size:
        first = _entries_around(line, i, begin - offset)
        last = _entries_around(line, i, end - offset)
    skip, by_tie = failures(tally), line.guide.size and tally["lam"] >= _DENSE
    if not by_tie and first[0] + skip >= last[1]:
        return  # Many cases of a small outbreak end here, before any search.
    hit = first_after(line.time, first[0], first[1], offset, begin) + skip
    high = first_after(line.time, last[0], last[1], offset, end)
    if by_tie:
        _tie_by_tie(line, rules, state, i, hit, high)
    else:
        _by_person(line, rules, state, i, hit, high)


@inlined
def _spread(line: Timeline, rules: Rules, state: ContactState, run: Any) -> Any:
    tally = state.tally[0]
    while not state.stop[0]:
        if tally["waiting"]:
            tally["waiting"] -= 1
            j = state.waiting[at(tally["waiting"])]
        elif tally["hits"]:
            hit = state.heap[0]
            time, i, code = hit["time"], hit["source"], hit["code"]
            if time > tally["horizon"]:
                break
            if rules.tree and tally["records"] == state.records.size:
                return NEEDS_RECORDS
            _remove_first(state)
            _prefetch_next(line, state)
            entry, code = ~code, code if code >= 0 else line.partner[~code]
            j = code >> 1
            susceptible = state.gates[at(j)]["until"] < time
            # The tree also needs the other contacts that transmit to someone in the same moment.
            if rules.tree and (susceptible or state.spells[j]["since"] == time):
                new = code & 1 and tally["offset"] == 0
                write_record(state, run, time - run["began"], i, j, NEW_TIE if new else OLD_TIE)
            spreads = susceptible and cases.infect(rules, state, run, j, time, False)
            if entry >= 0:
                _follow_tie(line, rules, state, i, j, line.following[entry], -1)
            if not spreads:
                continue
        elif tally["carried"] and (tally["leg"] + 1) * line.span <= tally["horizon"]:
            if not line.cyclic and tally["leg"] + 1 == line.legs:
                return NEEDS_LEG
            tally["leg"] += 1
            tally["offset"] = tally["leg"] * line.span * line.cyclic
            tally["waiting"], tally["carried"] = tally["carried"], 0
            for index in range(tally["waiting"]):
                state.waiting[index] = state.carried[index]
            continue
        else:
            break
        _queue(line, rules, state, j)
    return DONE


@inlined
def _clear_heap(line: Timeline, state: ContactState) -> None:
    tally = state.tally[0]
    for index in range(tally["hits"]):
        code = state.heap[index]["code"]
        state.gates[(code if code >= 0 else line.partner[~code]) >> 1]["soonest"] = math.inf
    tally["hits"] = 0


@bare_kernel
def finish_runs(
    line: Timeline, rules: Rules, state: ContactState, runs: Records, pool: Ints
) -> tuple[int, int]:
    """Return how many runs are finished, and what the next one is waiting for."""
    tally = state.tally[0]
    for index in range(runs.size):
        run = runs[index]
        if not tally["running"]:
            if rules.first_cases and tally["records"] + rules.first_count > state.records.size:
                return index, NEEDS_RECORDS
            cases.begin_run(line, rules, state, run, pool)
        need = _spread(line, rules, state, run)
        if need != DONE or state.stop[0]:
            return index, need
        if not cases.end_run(rules, state, run):
            return index, NEEDS_RECORDS
        _clear_heap(line, state)
        cases.clear_cases(state, run)
    return runs.size, DONE
