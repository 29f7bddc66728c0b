"""The contact engine's plain kernel: any disease, where each contact transmits with probability λ.

A *hit* is a contact of an infectious person that would transmit. A new case looks up the first
contact of its infectious period, and skips geometrically from hit to hit. Those that are *useful*,
since they can still infect, wait in a heap. The earliest is taken out, infects its target, and so
on. On a log at a high λ, that would mean many hits on a few partners. So a case goes tie by tie
instead, and queues only each tie's first useful hit.

A run passes through one leg of the timeline at a time. Its whole state is in a few arrays, so it
can wait there while the next leg is generated.

A processor loses time on each branch that it guesses wrongly. So conditions that are as good as
random are joined by & and |, and a list grows by `count += condition`.
"""

from typing import Any

from numba.cpython.unsafe.numbers import trailing_zeros

from ..support import compiled
from ..support.aliases import Ints, Records
from ..support.compiled import at, bare_kernel, first_after, inlined, larger, prefetch, smaller
from . import cases
from .batch import Rules
from .cases import DONE, ENDLESS_SKIP, NEEDS_LEG, NEEDS_RECORDS, ContactState
from .draws import exponential, uniform
from .hits import add_hit, clear_hits, follows_tie, partner_of, remove_earliest, tie_code
from .timeline import NEW, SCAN, Timeline, other_of, slice_of

# From this λ on, it is quicker to look at each contact, or each tie of a log, than to skip.
_DENSE = 0.2
# Fewer entries than this stay in the cache.
_CACHED = 20_000
# So many useful entries are collected before any of them is queued.
SHORTLIST = 32
_NO_ENTRY = -1


@inlined
def _failures(tally: Any) -> Any:
    """Return how many contacts fail before one is a hit."""
    return int(smaller(exponential(tally) * tally["gap"], ENDLESS_SKIP))


@inlined
def _is_useful(gates: Records, partner: int, time: float) -> Any:
    gate = gates[at(other_of(partner))]
    return (gate["until"] < time) & (time <= gate["soonest"])


@inlined
def _is_large_log(line: Timeline) -> Any:
    """Only there does it pay to start loading what will be read soon. No result depends on it."""
    return line.time.size > _CACHED and line.guide.size > 0


@inlined
def _prefetch_next_case(line: Timeline, state: ContactState) -> None:
    hit = state.heap[0]
    if _is_large_log(line) and not follows_tie(hit["code"]):
        moment = hit["time"] - state.tally[0]["offset"]
        first = line.guide[at(slice_of(line, other_of(hit["code"]), moment))]
        for entry in range(first, first + SCAN, 16):
            prefetch(line.time, entry)
            prefetch(line.time, entry + 8)
            for column in (line.partner, line.previous, line.following):
                prefetch(column, entry)


@inlined
def _queue_hit(
    line: Timeline, lasting: bool, state: ContactState, time: float, i: int, code: int
) -> None:
    if lasting and _is_large_log(line):
        prefetch(line.guide, slice_of(line, other_of(code), time - state.tally[0]["offset"]))
    add_hit(state, lasting, time, i, code)


@inlined
def _follow_tie(
    line: Timeline, lasting: bool, state: ContactState, i: int, j: int, entry: int, sure_hit: int
) -> None:
    """Queue the first useful hit of i on j, from this entry of their tie on."""
    tally = state.tally[0]
    gate = state.gates[at(j)]
    offset = tally["offset"]
    latest = smaller(state.spells[at(i)]["end"], gate["soonest"])
    while line.time[at(entry)] + offset <= latest:
        time = line.time[at(entry)] + offset
        if time > gate["until"] and (entry == sure_hit) | (uniform(tally) < tally["lam"]):
            code = line.partner[at(entry)] if lasting else tie_code(entry)
            _queue_hit(line, lasting, state, time, i, code)
            return
        entry = line.following[at(entry)]


@inlined
def _tie_by_tie(
    line: Timeline, lasting: bool, state: ContactState, i: int, first_hit: int, stop: int
) -> None:
    """Follow each useful tie among the entries from `first_hit` to before `stop`."""
    offset = state.tally[0]["offset"]
    end = state.spells[at(i)]["end"]
    count = 0
    for block in range(first_hit, stop, SCAN):
        # A bit for each entry that opens its tie: the tie's previous one lies before `first_hit`.
        openers = compiled.bits_up_to(SCAN, line.previous, block, stop - block, 0, first_hit - 1)
        while openers:
            entry = block + trailing_zeros(openers)
            openers &= openers - 1  # Drops the lowest bit.
            gate = state.gates[at(other_of(line.partner[at(entry)]))]
            earliest = larger(line.time[at(entry)] + offset, gate["until"])
            state.shortlist[at(count)] = entry
            count += earliest <= smaller(end, gate["soonest"])
    for index in range(count):
        entry = state.shortlist[at(index)]
        _follow_tie(line, lasting, state, i, other_of(line.partner[at(entry)]), entry, first_hit)


@inlined
def _contact_by_contact(
    line: Timeline, lasting: bool, state: ContactState, i: int, first_hit: int, stop: int
) -> None:
    """Queue the useful hits among the entries from `first_hit` to before `stop`.

    At a low λ it skips to the hits, and keeps the useful ones. At a high λ it finds the useful
    contacts, and then draws which of them are hits.
    """
    tally = state.tally[0]
    offset = tally["offset"]
    dense = tally["lam"] >= _DENSE
    ahead = first_hit
    while ahead < stop:
        count = 0
        while (ahead < stop) & (count < SHORTLIST):
            state.shortlist[at(count)] = ahead
            count += _is_useful(state.gates, line.partner[at(ahead)], line.time[at(ahead)] + offset)
            ahead += 1 if dense else 1 + _failures(tally)
        for index in range(count):
            entry = state.shortlist[at(index)]
            time = line.time[at(entry)] + offset
            partner = line.partner[at(entry)]
            is_hit = (uniform(tally) < tally["lam"]) | (entry == first_hit) | (not dense)
            if is_hit & _is_useful(state.gates, partner, time):
                _queue_hit(line, lasting, state, time, i, partner)


@inlined
def _entries_around(line: Timeline, row: int, moment: float) -> Any:
    """Return a lower and an upper bound on a row's first entry after a moment."""
    row_end = line.start[at(row + 1)]
    if not line.guide.size:
        return line.start[at(row)], row_end
    place = slice_of(line, row, moment)
    return line.guide[at(place)], min(line.guide[at(place + 2)], row_end)  # One more for rounding.


@inlined
def _queue_case(line: Timeline, lasting: bool, state: ContactState, i: int) -> None:
    """Queue what person i transmits in this leg, and carry them over if they outlast it."""
    tally = state.tally[0]
    spell = state.spells[at(i)]
    offset = tally["offset"]
    begin, end = spell["begin"], spell["end"]
    state.carried[at(tally["carried"])] = i
    tally["carried"] += end >= (tally["leg"] + 1) * line.span

    row = i if line.cyclic else tally["leg"] * state.gates.size + i
    begin_low, begin_high = _entries_around(line, row, begin - offset)
    end_low, end_high = _entries_around(line, row, end - offset)
    skip = _failures(tally)
    by_tie = line.guide.size > 0 and tally["lam"] >= _DENSE
    if not by_tie and begin_low + skip >= end_high:
        return  # Many cases of a small outbreak end here, before any search.
    first_hit = first_after(line.time, begin_low, begin_high, offset, begin) + skip
    stop = first_after(line.time, end_low, end_high, offset, end)
    if by_tie:
        _tie_by_tie(line, lasting, state, i, first_hit, stop)
    else:
        _contact_by_contact(line, lasting, state, i, first_hit, stop)


@inlined
def _enter_next_leg(line: Timeline, state: ContactState) -> None:
    """The cases that were carried over now wait to queue their hits."""
    tally = state.tally[0]
    tally["leg"] += 1
    tally["offset"] = tally["leg"] * line.span if line.cyclic else 0.0
    for index in range(tally["carried"]):
        state.waiting[index] = state.carried[index]
    tally["waiting"] = tally["carried"]
    tally["carried"] = 0


@inlined
def _spread(line: Timeline, rules: Rules, state: ContactState, run: Any) -> Any:
    """Take one case after another, and queue its hits. Return DONE, or what the run needs."""
    tally = state.tally[0]
    while not state.stop[0]:
        if tally["waiting"]:  # A first case, or one from the last leg.
            tally["waiting"] -= 1
            j = state.waiting[at(tally["waiting"])]
        elif tally["hits"]:  # The target of the earliest hit, if that infects.
            hit = state.heap[0]
            time, i, code = hit["time"], hit["source"], hit["code"]
            if time > tally["horizon"]:
                break
            if rules.tree and tally["records"] == state.records.size:
                return NEEDS_RECORDS
            remove_earliest(state)
            _prefetch_next_case(line, state)
            partner = partner_of(line, code)
            j = other_of(partner)
            if rules.tree:
                is_later_cycle = tally["offset"] != 0
                cases.record_hit(state, run, time, i, partner & ~NEW if is_later_cycle else partner)
            susceptible = cases.is_susceptible(state.gates, j, time)
            spreads = susceptible and cases.infect(rules, state, run, j, time, False)
            if follows_tie(code):
                following = line.following[tie_code(code)]
                _follow_tie(line, rules.lasting, state, i, j, following, _NO_ENTRY)
            if not spreads:
                continue
        elif tally["carried"] and (tally["leg"] + 1) * line.span <= tally["horizon"]:
            if not line.cyclic and tally["leg"] + 1 == line.legs:
                return NEEDS_LEG
            _enter_next_leg(line, state)
            continue
        else:
            break
        _queue_case(line, rules.lasting, state, j)
    return DONE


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
        clear_hits(line, state)
        cases.clear_cases(state, run)
    return runs.size, DONE
