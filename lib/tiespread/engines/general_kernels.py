"""The contact engine's general kernel: unequal people, cases and contacts, and isolation.

A run is one queue of events, taken in order of time. When a case becomes infectious, it draws its
*hits*: the contacts that would transmit, by the rule in `transmission`. A hit can still be blocked,
by someone who is apart or by a low susceptibility. So every hit is queued, and judged when its time
comes. Detections, and the tracing that they set off, are events in the same queue.

A run that needs more contacts, or more room, starts again from its seed once they are there. It
then draws the same numbers, so no run is chosen by its outcome.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..support.aliases import Floats, Ints, Records
from ..support.compiled import at, bare_kernel, inlined, larger
from . import cases, isolation
from .agenda import DETECTED, HIT, SPREAD, Agenda, Event, add_event, new_agenda, take_event
from .batch import Rules
from .cases import DONE, NEEDS_LEG, NEEDS_RECORDS, NEEDS_ROOM, ContactState
from .draws import duration, uniform
from .isolation import Absences, Plan, is_apart, new_absences
from .timeline import INCOMING, Timeline, entries_between, leg_at, other_of, partner_at
from .transmission import Case, Transmission, draw_case, next_hit


class Modifiers(NamedTuple):
    """All that sets a run apart from one in which each contact transmits with probability λ."""

    transmission: Transmission
    plan: Plan = Plan()


class Work(NamedTuple):
    """Work space beyond a `ContactState`. `factor` is that of each person's latest infection."""

    agenda: Agenda
    absences: Absences
    factor: Floats


def new_work(n: int, room: int) -> Work:
    """Return work space with room for so many events, and as many absences."""
    return Work(new_agenda(room), new_absences(n, room), np.empty(n))


@inlined
def _new_case(
    line: Timeline, mods: Modifiers, work: Work, tally: Any, i: int, onset: float, spreads: bool
) -> None:
    """Queue what follows once person i is infectious: their hits, and perhaps their detection."""
    work.factor[at(i)], has_symptoms = draw_case(mods.transmission, tally)
    if spreads and work.factor[at(i)] > 0:
        add_event(work.agenda, onset, SPREAD, i, leg_at(line, onset))
    if has_symptoms and uniform(tally) < mods.plan.detected:
        add_event(work.agenda, onset + duration(tally, mods.plan.delay), DETECTED, i, 0)


@inlined
def _queue_hits(
    line: Timeline,
    rule: Transmission,
    state: ContactState,
    work: Work,
    i: int,
    case: Case,
    leg: int,
) -> None:
    """Queue the hits of person i in one leg, and the look at the next leg if they last so long."""
    tally = state.tally[0]
    spell = state.spells[at(i)]
    entries = entries_between(line, state.gates.size, i, leg, spell["begin"], spell["end"])
    entry = next_hit(line, rule.profile, tally, case, entries, entries.start)
    while entry < entries.stop:
        time = line.time[at(entry)] + entries.offset
        wrong_way = rule.one_way and line.partner[at(entry)] & INCOMING != 0
        partner = partner_at(line, entry, entries.offset)
        if not wrong_way and cases.is_susceptible(state.gates, other_of(partner), time):
            add_event(work.agenda, time, HIT, i, partner)
        entry = next_hit(line, rule.profile, tally, case, entries, entry + 1)
    leg_end = (leg + 1) * line.span
    if spell["end"] >= leg_end:
        add_event(work.agenda, leg_end, SPREAD, i, leg + 1)


@inlined
def _is_blocked(mods: Modifiers, absences: Absences, tally: Any, hit: Event) -> Any:
    j = other_of(hit.detail)
    return (
        is_apart(absences, mods.plan.duration, hit.person, hit.time)
        or is_apart(absences, mods.plan.duration, j, hit.time)
        or uniform(tally) >= mods.transmission.susceptibility[at(j)]
    )


@inlined
def _strike(
    line: Timeline,
    rules: Rules,
    mods: Modifiers,
    state: ContactState,
    work: Work,
    run: Any,
    hit: Event,
) -> None:
    """Infect the target of a hit that was not blocked, if they are still susceptible."""
    tally = state.tally[0]
    j = other_of(hit.detail)
    if rules.tree:
        cases.record_hit(state, run, hit.time, hit.person, hit.detail)
    if not cases.is_susceptible(state.gates, j, hit.time):
        return
    spreads = cases.infect(rules, state, run, j, hit.time, False)
    # To measure R, only the first `rules.parents` cases spread. Later ones can still be detected.
    onset = state.spells[at(j)]["begin"] if spreads else hit.time + duration(tally, rules.latent)
    _new_case(line, mods, work, tally, j, onset, spreads)


@inlined
def _is_out_of_room(work: Work) -> Any:
    agenda, absences = work.agenda, work.absences
    return agenda.length[0] > agenda.heap.size or absences.length[0] > absences.table.size


@inlined
def _spread(
    line: Timeline, rules: Rules, mods: Modifiers, state: ContactState, work: Work, run: Any
) -> Any:
    """Take the events in order of time. Return DONE, or what the run needs."""
    tally = state.tally[0]
    plan = mods.plan
    traces = plan.traced > 0 or plan.strangers > 0
    while not _is_out_of_room(work):
        if not work.agenda.length[0] or state.stop[0]:
            return DONE
        event = take_event(work.agenda)
        time, kind, i, _ = event
        # A run that outlasts its limit stops there. One that is over still sees its detections.
        if time > tally["horizon"] and tally["last"] > tally["horizon"]:
            return DONE
        if kind == SPREAD:
            leg = event.detail
            if leg >= line.legs and not line.cyclic:
                return NEEDS_LEG
            spell = state.spells[at(i)]
            onset = larger(spell["begin"], run["began"])
            case = Case(onset, spell["end"] - onset, rules.infectious.whole, work.factor[at(i)])
            _queue_hits(line, mods.transmission, state, work, i, case, leg)
        elif kind == HIT:
            if not _is_blocked(mods, work.absences, tally, event):
                _strike(line, rules, mods, state, work, run, event)
        else:  # Someone is DETECTED or TRACED, and goes apart.
            if kind == DETECTED and traces:
                if int(time / line.span) >= line.legs and not line.cyclic:
                    return NEEDS_LEG
                # A contact in the very moment of the start is listed too.
                after = max(time - plan.lookback, np.nextafter(run["began"], -math.inf))
                count = isolation.list_contacts(line, plan, work.absences, i, after, time)
                isolation.trace_listed(plan, work.absences, work.agenda, tally, count, time)
            run["time_apart"] += isolation.set_apart(work.absences, plan.duration, i, time)
    return NEEDS_ROOM


@bare_kernel
def finish_runs(
    line: Timeline,
    rules: Rules,
    mods: Modifiers,
    state: ContactState,
    work: Work,
    runs: Records,
    pool: Ints,
) -> tuple[int, int]:
    """Return how many runs are finished, and what the next one is waiting for."""
    tally = state.tally[0]
    for index in range(runs.size):
        run = runs[index]
        earlier_records = tally["records"]
        run["size"] = run["infections"] = run["time_apart"] = 0
        cases.begin_run(line, rules, state, run, pool)
        for i in state.waiting[: rules.first_count]:
            _new_case(line, mods, work, tally, i, run["began"], True)

        need = _spread(line, rules, mods, state, work, run)
        records_fit = tally["records"] <= state.records.size
        if need == DONE and not (records_fit and cases.end_run(rules, state, run)):
            need = NEEDS_RECORDS

        cases.clear_cases(state, run)
        isolation.clear_absences(work.absences)
        work.agenda.length[0] = 0
        if need != DONE or state.stop[0]:
            state.change[:] = 0
            tally["records"] = earlier_records
            return index, need
    return runs.size, DONE
