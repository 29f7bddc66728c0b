"""Outbreaks by the literal loop, which take and give what those of the other engines do."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from ..paper.literal import Contact, Disease, spread
from ..support import limits
from ..support.aliases import Bools, Int32s, Ints, Records
from ..support.compiled import kernel
from ..support.people import everyone_but
from ..support.threads import raise_if_stopped, stop_flag
from . import batch
from .batch import COUNT, FIRST_CASE, NEW_TIE, OLD_TIE, RECORD, Batch, Rules, check_records
from .literal import Loop, blaming_the_rule, first_state, next_contacts

_RECORDS_AT_ONCE = 50_000  # Tuples take far more room than arrays.
_NEVER = -1


class _Outbreak(NamedTuple):
    """What became of a run. `size` counts nodes, and `still_ill` those who are at its end."""

    lifespan: int
    size: int
    infections: int
    still_ill: int
    records: list[tuple[int, int, int, int]]  # Step, source, target and kind, as in `RECORD`.


def run_literally(loop: Loop, work: Batch) -> Records:
    """Finish a batch, each run on a future of its own, and return its records."""
    rules = work.rules
    others = np.flatnonzero(everyone_but(rules.immune, loop.activities.size))
    kept: list[Records] = []
    pending: list[tuple[int, ...]] = []
    counted = 0  # The runs whose records are kept.
    rng = np.random.default_rng(0)  # A new one for each run would be slow to hand to a kernel.
    for done, run in enumerate(work.runs, start=1):
        rng.bit_generator.state = np.random.PCG64(run["seed"]).state
        first = rules.first_nodes
        if not first.size:
            first = rng.choice(others, rules.first_count, replace=False)
        pending += _finish(run, loop, rules, first, rng)
        if len(pending) > _RECORDS_AT_ONCE or done == work.runs.size:
            check_records("prevalence=True or tree=True", len(pending))
            work.limit.add(work.limit.entries(work.runs[counted:done]))
            kept.append(np.array(pending, RECORD))
            pending = []
            counted = done
        work.report(1)
    return np.concatenate(kept)


def _finish(run: Any, loop: Loop, rules: Rules, first: Ints, rng: Generator) -> list[Any]:
    """Finish one run in place, and return its records."""
    stop_size = min(rules.stop_size, int(run["cut_off"]))
    ill = np.zeros(loop.activities.size, bool)
    ill[first] = True
    with blaming_the_rule():
        outbreak = _outbreak(loop, rules, ill, run["lam"], stop_size, rng, stop_flag())
    raise_if_stopped()
    run["first_case"] = first[0]
    run["lifespan"] = outbreak.lifespan
    run["size"] = outbreak.size
    run["infections"] = outbreak.infections
    if not outbreak.still_ill:
        run["status"] = batch.EXTINCT
    else:
        run["status"] = batch.ENDEMIC if outbreak.size >= stop_size else batch.ALIVE
    label = int(run["id"])
    records = [(step, label, *rest) for step, *rest in outbreak.records]
    if rules.first_cases:
        records += [(0, label, -1, i, FIRST_CASE) for i in first]
    return records


@kernel
def _outbreak(
    loop: Loop, rules: Rules, ill: Bools, lam: float, stop_size: int, rng: Generator, stop: Int32s
) -> _Outbreak:
    town = first_state(loop, ill)
    disease = Disease(lam, rules.mu, rules.lasting)
    immune = np.zeros(town.n, np.bool_)
    for i in rules.immune:
        immune[i] = True
    cases = _who(ill)
    infected_in = np.full(town.n, _NEVER)  # The step of each node's latest infection.
    for i in cases:
        infected_in[i] = 0
    harmless = np.zeros(town.n, np.bool_)  # The cases beyond `rules.parents`.
    size = infections = len(cases)
    records = []

    for step in range(1, int(rules.max_time) + 1):
        contacts = next_contacts(town, loop, rng)
        if size > rules.parents or step > rules.parent_time:
            contacts = _without(harmless, contacts)
        were_ill = len(cases)
        cases, transmissions = spread(cases, ill, immune, contacts, disease, rng)

        for source, target, new in transmissions:
            if rules.tree:
                records.append((step, source, target, NEW_TIE if new else OLD_TIE))
            if infected_in[target] == step:
                continue
            if infected_in[target] == _NEVER:
                size += 1
            infections += 1
            infected_in[target] = step
            harmless[target] = size > rules.parents or step > rules.parent_time
        if not _any_but(harmless, cases):  # Nobody is left who could infect.
            cases.clear()
        if rules.prevalence and len(cases) != were_ill:
            records.append((step, -1, len(cases), COUNT))
        if not cases or size >= stop_size or stop[0] or len(records) > limits.MAX_RECORDS:
            break
    return _Outbreak(step, size, infections, len(cases), records)


@kernel
def _any_but(marked: Bools, people: list[int]) -> bool:
    for i in people:  # noqa: SIM110
        if not marked[i]:
            return True
    return False


# These two must stay apart from the kernel that calls the rule. From Python 3.12, Numba loses any
# error that follows a comprehension with an `if` in the same function.


@kernel
def _who(marked: Bools) -> list[int]:
    return [i for i in range(marked.size) if marked[i]]


@kernel
def _without(marked: Bools, contacts: list[Contact]) -> list[Contact]:
    return [one for one in contacts if not (marked[one.source] or marked[one.target])]
