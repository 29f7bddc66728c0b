"""Drive the literal loop of `paper`, so that it takes and gives what the other engines do."""

from typing import Any

import numpy as np

from ..paper.literal import INFECTED, RECOVERED, SUSCEPTIBLE, Epidemic, Outbreak, literal_outbreak
from ..paper.network import Network
from ..support import checks
from ..support.checks import Records
from ..support.threads import raise_if_stopped
from . import batch
from .batch import COUNT, FIRST_CASE, NEW_TIE, OLD_TIE, RECORD, Batch, check_records

_RECORDS_AT_ONCE = 50_000  # Tuples take far more room than arrays.


def run_literally(network: Network, work: Batch) -> Records:
    """Finish a batch, each run on a future of its own, and return its records."""
    rules, runs, _, report, limit = work
    shared = (rules.mu, rules.lasting, rules.stop_size, int(rules.max_time))
    others = np.flatnonzero(checks.susceptible(rules.immune, network.n))
    records, counted = [], 0
    found: list[Any] = []
    rng = np.random.default_rng(0)  # A new one for each run would be slow to hand to a kernel.
    for index, run in enumerate(runs):
        rng.bit_generator.state = np.random.PCG64(run["seed"]).state
        first = rules.first_nodes
        if not first.size:
            first = rng.choice(others, rules.first_count, replace=False)
        state = np.full(network.n, SUSCEPTIBLE)
        state[rules.immune], state[first], run["first_case"] = RECOVERED, INFECTED, first[0]
        epidemic = Epidemic(run["lam"], *shared, rules.prevalence, rules.tree)
        outbreak = literal_outbreak(network, state, epidemic, rng)
        raise_if_stopped()
        found += _filed(outbreak, run, rules.stop_size)
        found += [(0, run["id"], -1, i, FIRST_CASE) for i in first if rules.first_cases]
        if len(found) > _RECORDS_AT_ONCE or index == runs.size - 1:
            check_records("prevalence=True or tree=True", len(found))
            limit.add(limit.entries(runs[counted : index + 1]))
            records.append(np.array(found, RECORD))
            found, counted = [], index + 1
        report(1)
    return np.concatenate(records)


def _filed(outbreak: Outbreak, run: Any, stop_size: int) -> list[tuple[int, ...]]:
    """Write an outbreak into its run, and return its records."""
    run["lifespan"], run["size"], run["infections"], infected, transmissions, counts = outbreak
    going = batch.ENDEMIC if outbreak.size >= stop_size else batch.ALIVE
    run["status"] = going if infected else batch.EXTINCT
    label = int(run["id"])
    hits = [(step, label, i, j, NEW_TIE if new else OLD_TIE) for step, i, j, new in transmissions]
    return [*hits, *((step, label, -1, count, COUNT) for step, count in counts)]
