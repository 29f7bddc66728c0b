"""Outbreaks with isolation, tracing and unequal risk: one queue of events, in order of time.

A hit is a contact that would transmit. Here it can still be blocked, by someone who is apart or
by a low susceptibility. So every hit is queued, and judged when its time comes.

A run that needs more contacts, or more room for records, starts again from its seed once they are
there. It then draws the same numbers, so no run is chosen by its outcome.
"""

import math
from heapq import heappop, heappush
from typing import Any, NamedTuple

import numpy as np

from ..support.checks import Floats, Ints, Records
from ..support.compiled import first_after, inlined, kernel
from . import cases
from .batch import NEW_TIE, OLD_TIE, Rules, write_record
from .cases import DONE, NEEDS_LEG, NEEDS_RECORDS, ContactState
from .draws import Stage, duration, uniform
from .timeline import Timeline

# An event is (time, kind, person, detail). The detail of SPREAD is the leg whose hits are to be
# queued, and that of HIT is twice the other person, plus 1 in the pair's first moment together.
SPREAD, HIT, DETECTED, TRACED = range(4)


class Control(NamedTuple):
    """Each person's susceptibility, and the fields of an `Isolation` on the engine's clock."""

    susceptibility: Floats
    detected: float = 0.0
    delay: Stage = Stage(0.0, math.inf, False)
    duration: float = 0.0
    traced: float = 0.0
    strangers: float = 0.0
    lookback: float = 0.0
    tracing_delay: float = 0.0


@inlined
def _leg_at(line: Timeline, time: float) -> Any:
    return int(max(np.ceil(time / line.span) - 1, 0.0))


@inlined
def _contacts(line: Timeline, n: int, i: int, leg: int, begin: float, end: float) -> Any:
    """Return person i's entries of one leg in (begin, end], and what to add to their times."""
    row, offset = (i, leg * line.span) if line.cyclic else (leg * n + i, 0.0)
    low = first_after(line.time, line.start[row], line.start[row + 1], offset, begin)
    return low, first_after(line.time, low, line.start[row + 1], offset, end), offset


@inlined
def _contact(line: Timeline, entry: int, offset: float) -> Any:
    """Return its time, the other person, and whether this is their first moment together."""
    other, new = line.partner[entry] >> 1, line.partner[entry] & 1
    return line.time[entry] + offset, other, new == 1 and offset == 0


@kernel
def finish_runs(
    line: Timeline, rules: Rules, state: ContactState, runs: Records, pool: Ints, control: Control
) -> tuple[int, int]:
    """Return how many runs are finished, and what the next one is waiting for."""
    tally, n = state.tally[0], state.gates.size
    # The lists' first items only tell the compiler their types, and are cleared before use.
    events: list[Any] = [(0.0, 0, 0, 0)]
    # An absence is (its start, the person, their absence before). `latest` leads to the last.
    absences, latest = [(0.0, 0, 0)], np.full(n, -1)
    listed, chance = [0], np.full(n, -1.0)

    def is_susceptible(i: int, time: float) -> bool:
        return bool(state.gates[i]["until"] < time)

    def is_apart(i: int, time: float) -> bool:
        last = latest[i]
        while last >= 0 and absences[last][0] >= time:
            last = absences[last][2]
        return bool(last >= 0 and time <= absences[last][0] + control.duration)

    def set_apart(run: Any, i: int, time: float) -> None:
        since_last = time - absences[latest[i]][0] if latest[i] >= 0 else math.inf
        run["time_apart"] += min(control.duration, since_last)
        absences.append((time, i, latest[i]))
        latest[i] = len(absences) - 1

    def queue(time: float, kind: int, i: int, detail: int) -> None:
        heappush(events, (time, kind, np.int64(i), np.int64(detail)))

    def new_case(i: int, infectious_from: float, spreads: bool) -> None:
        if spreads:
            queue(infectious_from, SPREAD, i, _leg_at(line, infectious_from))
        if uniform(tally) < control.detected:
            queue(infectious_from + duration(tally, control.delay), DETECTED, i, 0)

    def queue_hits(i: int, leg: int) -> None:
        spell = state.spells[i]
        entry, last, offset = _contacts(line, n, i, leg, spell["begin"], spell["end"])
        entry += cases.failures(tally)
        while entry < last:
            time, j, new = _contact(line, entry, offset)
            if is_susceptible(j, time):
                queue(time, HIT, i, 2 * j + new)
            entry += 1 + cases.failures(tally)
        if spell["end"] >= (leg + 1) * line.span:
            queue((leg + 1) * line.span, SPREAD, i, leg + 1)

    def judge_hit(run: Any, time: float, i: int, j: int, new: int) -> None:
        if is_apart(i, time) or is_apart(j, time) or uniform(tally) >= control.susceptibility[j]:
            return
        susceptible = is_susceptible(j, time)
        if rules.tree and (susceptible or state.spells[j]["since"] == time):
            write_record(state, run, time - run["began"], i, j, NEW_TIE if new else OLD_TIE)
        if susceptible and cases.infect(rules, state, run, j, time, False):
            new_case(j, state.spells[j]["begin"], True)
        elif susceptible:  # R = 1 follows only early cases, but a later one can be detected.
            new_case(j, time + duration(tally, rules.latent), False)

    def trace(run: Any, i: int, now: float) -> None:
        begin = max(now - control.lookback, np.nextafter(run["began"], -math.inf))
        for leg in range(_leg_at(line, begin), int(now / line.span) + 1):
            first, last, offset = _contacts(line, n, i, leg, begin, now)
            for entry in range(first, last):
                time, j, new = _contact(line, entry, offset)
                if chance[j] == control.traced or is_apart(i, time) or is_apart(j, time):
                    continue  # Listed for good already, or the contact did not take place.
                if chance[j] < 0:
                    listed.append(j)
                    chance[j] = control.strangers
                if not new:
                    chance[j] = control.traced
        while listed:
            j = listed.pop()
            if uniform(tally) < chance[j]:
                queue(now + control.tracing_delay, TRACED, j, 0)
            chance[j] = -1.0

    def spread(run: Any) -> int:
        while events and not state.stop[0]:
            time, kind, i, detail = heappop(events)
            # A run that outlasts its limit stops there. One that is over still sees its detections.
            if time > tally["horizon"] and tally["last"] > tally["horizon"]:
                break
            looks_back = kind == DETECTED and control.traced + control.strangers > 0
            leg = detail if kind == SPREAD else int(time / line.span) if looks_back else 0
            if leg >= line.legs and not line.cyclic:
                return NEEDS_LEG
            if kind == SPREAD:
                queue_hits(i, leg)
            elif kind == HIT:
                judge_hit(run, time, i, detail // 2, detail % 2)
            else:
                if looks_back:
                    trace(run, i, time)
                set_apart(run, i, time)
        return DONE

    listed.clear()
    for index, run in enumerate(runs):
        events.clear()
        while absences:
            latest[absences.pop()[1]] = -1
        records = tally["records"]
        run["size"] = run["infections"] = run["time_apart"] = 0
        cases.begin_run(line, rules, state, run, pool)
        for i in state.waiting[: rules.first_count]:
            new_case(i, run["began"], True)
        need = spread(run)
        fits = tally["records"] <= state.records.size
        if need == DONE and not (fits and cases.end_run(rules, state, run)):
            need = NEEDS_RECORDS
        cases.clear_cases(state, run)
        if need != DONE or state.stop[0]:
            state.change[:], tally["records"] = 0, records
            return index, need
    return runs.size, DONE
