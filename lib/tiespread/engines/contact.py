"""Drive the contact engine, on contacts that are indexed a leg at a time."""

import math
from collections.abc import Iterator

import numpy as np

from ..support import limits
from ..support.checks import Records
from ..support.threads import raise_if_stopped, stop_flag
from . import cases, contact_kernels, isolation_kernels
from .batch import RECORD, Batch, Rules, first_pool, more_records
from .cases import ContactState
from .isolation_kernels import Control
from .timeline import Timeline

# Raise this whenever a seed gives other outbreaks on a log. On networks, see ENGINE_VERSION.
LOG_ENGINE_VERSION = 2
_RUNS_A_REPORT = 100


def run_on_contacts(
    timelines: Iterator[Timeline], n: int, batch: Batch, control: Control | None
) -> Records:
    """Finish a batch, one run after another, and return its records.

    Each timeline is the last with one more leg, and is asked for when a run outlives that one.
    """
    rules, runs, _, report, limit = batch
    line = next(timelines)
    state = _with_heap(_new_state(rules, n), line)
    pool, done = first_pool(rules, n), 0
    while done < runs.size:
        next_runs = runs[done : done + max(_RUNS_A_REPORT, 8 * done)]
        work = (line, rules, state, next_runs, pool)
        if control is None:
            count, need = contact_kernels.finish_runs(*work)
        else:
            count, need = isolation_kernels.finish_runs(*work, control)
        raise_if_stopped()
        limit.add(limit.entries(next_runs[:count]))
        report(count)
        done += count
        if need == cases.NEEDS_LEG:
            # The plain kernel begins its run again, so a long one gets several legs at once.
            for _ in range(1 if control is None else 1 + line.legs // 8):
                line = next(timelines)
            state = _with_heap(state, line)
        elif need == cases.NEEDS_RECORDS:
            state = state._replace(records=more_records(state.records))
    return state.records[: state.tally[0]["records"]]


def _new_state(rules: Rules, n: int) -> ContactState:
    gates = np.empty(n, cases.GATE)
    gates["until"], gates["soonest"] = -math.inf, math.inf
    gates["until"][rules.immune] = math.inf
    points = min(rules.max_time / rules.step, limits.MAX_RECORDS) * rules.prevalence
    return ContactState(
        tally=np.zeros(1, cases.TALLY),
        gates=gates,
        spells=np.full(n, -math.inf, cases.SPELL),
        heap=np.empty(0, cases.HIT),
        touched=np.empty(n + 1, np.int32),
        waiting=np.empty(n, np.int32),
        carried=np.empty(n + 1, np.int32),
        place=np.zeros(n, np.int32),
        rivals=np.empty(n, np.int32),
        shortlist=np.empty(n + contact_kernels.SHORTLIST, np.int32),
        change=np.zeros(int(points) + 3, np.int32),
        records=np.empty(0, RECORD),
        stop=stop_flag(),
    )


def _with_heap(state: ContactState, line: Timeline) -> ContactState:
    """The heap is empty between legs, and holds each of a leg's entries at most once."""
    n = state.gates.size
    entries = int(line.start[line.legs * n] - line.start[(line.legs - 1) * n])
    if state.heap.size > entries:
        return state
    return state._replace(heap=np.empty(entries * 5 // 4 + 1, cases.HIT))
