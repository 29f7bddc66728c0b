"""A run on given contacts: its state, its first cases, each infection, and its end.

`contact_kernels` and `isolation_kernels` differ only in how they find whom a case infects.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..support.checks import Int32s, Ints, Records
from ..support.compiled import at, inlined, larger, smaller
from .batch import ALIVE, COUNT, ENDEMIC, EXTINCT, FIRST_CASE, Rules, write_record
from .draws import candidate, duration, exponential, uniform
from .timeline import Timeline

DONE, NEEDS_LEG, NEEDS_RECORDS = range(3)
# A start that is no time.
AT_RANDOM, AT_FIRST_CONTACT = math.inf, -math.inf

# `code` is as an entry's `partner`, or ~entry if its tie may transmit again.
HIT = np.dtype([("time", "f8"), ("source", "i4"), ("code", "i4")])
# A hit can infect only if until < time <= soonest. `soonest` is the earliest hit in the heap, and
# is kept only where immunity lasts.
GATE = np.dtype([("until", "f8"), ("soonest", "f8")])
# Infected at `since`, and infectious in (begin, end].
SPELL = np.dtype([("since", "f8"), ("begin", "f8"), ("end", "f8")])
# `waiting` cases have yet to queue this leg's hits, and `carried` ones outlast it. `last` is the
# latest recovery, and the run stops after `horizon`: as endemic, if that is its `cut_off`.
TALLY = np.dtype(
    [("seed", "u8")]
    + [(name, "f8") for name in ("lam", "gap", "offset", "horizon", "cut_off", "last")]
    + [(name, "i8") for name in ("running", "leg", "hits", "waiting", "carried", "records")]
)


class ContactState(NamedTuple):
    """Work space. A finished run leaves it as it found it.

    Where immunity lasts, a person has one hit in the heap, at `place`. It was drawn among `rivals`
    of the same moment.
    """

    tally: Records
    gates: Records
    spells: Records
    heap: Records
    touched: Int32s
    waiting: Int32s
    carried: Int32s
    place: Int32s
    rivals: Int32s
    shortlist: Int32s
    change: Int32s
    records: Records
    stop: Int32s


@inlined
def failures(tally: Any) -> Any:
    """Return how many contacts fail before one transmits."""
    return int(smaller(exponential(tally) * tally["gap"], 2.0**40))


@inlined
def _point(rules: Rules, state: ContactState, run: Any, time: float) -> Any:
    """Return the first point of the prevalence curve that is not before this time."""
    point = np.ceil((time - run["began"]) / rules.step)
    return at(min(point, state.change.size - 1))


@inlined
def infect(rules: Rules, state: ContactState, run: Any, j: int, time: float, first: bool) -> Any:
    """Return whether the new case may infect others."""
    tally, gate, spell = state.tally[0], state.gates[at(j)], state.spells[at(j)]
    state.touched[at(run["size"])] = j
    run["size"] += gate["until"] == -math.inf
    run["infections"] += 1
    if run["size"] >= min(rules.stop_size, run["cut_off"]):
        moment = max(time + rules.grace, run["began"] + rules.infectious.whole)
        tally["cut_off"] = min(tally["cut_off"], moment)
        tally["horizon"] = min(tally["horizon"], moment)
    if not first and (run["size"] > rules.parents or time - run["began"] > rules.parent_time):
        spell["since"], gate["until"] = time, math.inf
        return False
    begin = time if first else time + duration(tally, rules.latent)
    end = begin + duration(tally, rules.infectious)
    gate["until"] = end + duration(tally, rules.immunity)
    tally["last"] = larger(tally["last"], end)
    spell["since"], spell["begin"], spell["end"] = time, begin, end
    if first:  # It is infectious in the very moment of the start.
        spell["since"], spell["begin"] = -math.inf, time - larger(abs(time) * 2.0**-52, 1e-300)
    if rules.prevalence:
        state.change[_point(rules, state, run, time)] += 1
        state.change[_point(rules, state, run, end)] -= 1
    return True


@inlined
def _random_start(line: Timeline, rules: Rules, tally: Any) -> Any:
    """Draw a moment of the log as if its holes were cut out, and then put them back."""
    holes = rules.holes
    length = smaller(line.span, rules.end)
    for hole in range(len(holes)):
        length -= holes[hole, 1] - holes[hole, 0]
    moment = uniform(tally) * length
    for hole in range(len(holes)):
        if moment > holes[hole, 0]:
            moment += holes[hole, 1] - holes[hole, 0]
    return moment


@inlined
def begin_run(line: Timeline, rules: Rules, state: ContactState, run: Any, pool: Ints) -> None:
    tally, count, gates = state.tally[0], rules.first_count, state.gates
    tally["seed"] = run["seed"]
    if tally["lam"] != run["lam"] or not tally["lam"]:
        tally["lam"], tally["gap"] = run["lam"], -1.0 / math.log1p(-run["lam"])
    began, drawn = math.inf, 0
    while drawn < count:
        i = candidate(tally, pool, count, drawn, gates.size)
        if gates[at(i)]["soonest"] > 0:  # Until all are drawn, 0 marks those who are.
            gates[at(i)]["soonest"], state.waiting[at(drawn)] = 0, i
            drawn += 1
            if rules.start == AT_FIRST_CONTACT and line.start[i] < line.start[i + 1]:
                began = min(began, line.time[line.start[i]])
    if rules.start == AT_RANDOM:
        began = _random_start(line, rules, tally)
    elif began == math.inf:
        began = 0.0 if rules.start == AT_FIRST_CONTACT else rules.start
    run["began"], run["first_case"] = began, state.waiting[0]
    tally["running"], tally["waiting"], tally["last"] = 1, count, began
    tally["leg"] = tally["carried"] = tally["offset"] = 0
    tally["horizon"], tally["cut_off"] = smaller(began + rules.max_time, rules.end), math.inf
    for index in range(count):
        i = state.waiting[at(index)]
        gates[at(i)]["soonest"] = math.inf
        infect(rules, state, run, i, began, True)
        if rules.first_cases:
            write_record(state, run, 0, -1, i, FIRST_CASE)


@inlined
def _count_infected(rules: Rules, state: ContactState, run: Any) -> Any:
    """Record the changes of the number infected, if there is room for all of them."""
    tally, infected = state.tally[0], 0
    last = np.int64(_point(rules, state, run, tally["last"]))
    if tally["records"] + min(last, 2 * run["infections"]) + 1 > state.records.size:
        return False
    length = run["lifespan"] / rules.step
    for point in range(last + 1):
        infected += state.change[point]
        if (state.change[point] or not point) and (point <= length or run["status"] == EXTINCT):
            write_record(state, run, point, -1, infected, COUNT)
        state.change[point] = 0
    return True


@inlined
def end_run(rules: Rules, state: ContactState, run: Any) -> Any:
    """Write down how the run ended. Return whether its records had room."""
    tally = state.tally[0]
    run["lifespan"] = smaller(tally["last"], tally["horizon"]) - run["began"]
    unfinished = ENDEMIC if tally["horizon"] == tally["cut_off"] else ALIVE
    died = tally["last"] <= tally["horizon"]
    run["status"] = died * EXTINCT + (not died) * unfinished  # A branch would be mispredicted.
    return not rules.prevalence or _count_infected(rules, state, run)


@inlined
def clear_cases(state: ContactState, run: Any) -> None:
    # A counted loop would be unrolled, and so have more branches to mispredict.
    index, state.touched[at(run["size"])] = 0, -1
    while state.touched[at(index)] >= 0:
        gate = state.gates[at(state.touched[at(index)])]
        gate["until"], gate["soonest"] = -math.inf, math.inf
        index += 1
    state.tally[0]["running"] = 0
