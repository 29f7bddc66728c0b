"""Many outbreaks, on one network or one log."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..engines.batch import RecordLimit, draw_seeds, new_runs
from ..support import checks, limits
from ..support.bursts import Bursts
from ..support.checks import Ints, Records, Seed
from ..support.durations import Duration
from ..support.progress import progress_bar
from ..support.threads import map_on_threads, worker_count
from .collector import Collector
from .disease import Model
from .isolation import Isolation
from .log import Moment
from .results import Outbreaks
from .setup import Setup, setup_of
from .sources import AnyContacts

People = str | int | Iterable[str] | Iterable[int] | ArrayLike

_OF_THE_CALL = ("network", "runs", "seed", "futures", "workers", "progress")
# Even a tiny future costs as much to set up as a few runs of the literal loop.
_RUNS_A_FUTURE = 40
_SETUP_A_SECOND = 2_000_000  # In nodes and ties.
# On a log, a run can take less time than fetching its record from memory, or than its share of
# the Python between two batches.
_RUNS_IN_CACHE = 48_000


def outbreaks(
    network: AnyContacts,
    model: Model,
    *,
    start: People | None = None,
    fraction: float | None = None,
    immune: People | None = None,
    isolation: Isolation | None = None,
    susceptibility: ArrayLike | Mapping[Any, float] | None = None,
    bursts: Bursts | None = None,
    repeat: Duration | None = None,
    start_time: Moment | None = None,
    runs: int = 1000,
    seed: Seed = None,
    stop_at: float | Literal["auto"] | None = "auto",
    max_steps: int | None = None,
    max_time: Duration | None = None,
    futures: int | None = None,
    prevalence: bool | Duration = False,
    tree: bool = False,
    engine: Literal["auto", "event", "contacts", "literal"] = "auto",
    workers: int | None = None,
    progress: bool | None = None,
) -> Outbreaks:
    """Run outbreaks on a network, from its present age, or on the contacts of a log.

    A network goes on growing by equation (1.2) unless it is static. In a step, each contact
    between an infectious and a susceptible node transmits with probability λ, and each infectious
    node then recovers with probability μ. In a log each row is one contact, in both directions, so
    a sensor's long meetings count for more; ``fit_memory(log).meetings()`` has one row a meeting.

    Args:
        network: A ``Network``, a ``ContactLog`` or a ``ContactModel``. It is not changed.
        model: ``SIS(...)``, ``SIR(...)`` or a ``Disease``. On a log, ``mu`` is a chance a second.
        start: ``"random"`` (the default), ``"most_active"``, or the first cases: node indices, or
            names in a log. The most active person of a log has the most rows.
        fraction: Instead of ``start``, infect this share of the nodes, drawn anew for each run.
        immune: Node indices or names. These have contacts as before, and are never infected.
            ``fraction`` and ``stop_at`` are shares of the others.
        isolation: An ``Isolation``, which also traces contacts. ``time_apart`` gives its cost.
        susceptibility: A factor in [0, 1] on the chance of being infected in a contact: one for
            all, one a person, or a mapping of names or nodes, in which the others have 1.
        bursts: On a network, the distribution of the gaps between a node's activations. Time then
            has no steps, so ``SIS`` and ``SIR`` are infectious for an exponential time of mean 1/μ.
        repeat: Play a log again and again, with a cycle of this length, such as "2 weeks". By
            default it plays once, and a run that outlives it is censored.
        start_time: On a log: ``"random"`` (the default), ``"first_contact"`` of a first case, or
            seconds on the log's clock, or a date such as "2024-03-01 09:00" (UTC unless it says).
        runs: How many outbreaks, up to 2·10⁷.
        seed: The same seed gives the same result, for any number of workers.
        stop_at: If immunity does not last, end a run once it has reached this share of the nodes.
            ``None`` lifts the cut-off. The default is 0.5, after which the run goes on for one mean
            immune period, so that a single wave is not called endemic.
        max_steps: Censor a run after this many steps. The default is 3,000 times the mean course
            of an infection, or less if by then the network would gain about 10⁸ links, or the
            contact engine would hold 5·10⁷ contacts.
        max_time: The same on a log, as a duration.
        futures: How many futures of the network the runs share. The default is one for 40
            runs, fewer on a large network, and at least 4. ``Outbreaks.mean_interval`` allows for
            the sharing; ``futures=runs`` makes the runs independent, and is slower.
        prevalence: Keep each run's infected share over time: after each step, or on a log ten
            times in an infectious period, or at the spacing given here, such as "6 h".
        tree: Keep who infected whom. This and ``prevalence`` are each limited to 5·10⁷
            entries over all runs, and the call ends as soon as one has more.
        engine: ``"event"`` is the quickest, for the paper's model. ``"contacts"`` takes all that
            goes beyond it. ``"literal"`` is the plain loop. All simulate the same model.
        workers: The number of threads; by default, all cores.
        progress: Show a bar; by default only in a terminal or a notebook, after a second.

    Returns:
        An ``Outbreaks``, with each run's size and lifespan.

    Example:
        >>> pair = ts.grow([1, 1], ts.Memory(beta=1), steps=0)  # Two contacts in every step.
        >>> runs = ts.outbreaks(pair, ts.SIR(lam=0.5, mu=1), runs=10_000, futures=4, seed=1)
        >>> print(f"{runs.size.mean():.2f}")  # 1 + (1 - 0.5²)
        1.75
    """
    # All other arguments make up the setup, which carries them to the kernels.
    options = {name: value for name, value in locals().items() if name not in _OF_THE_CALL}
    setup, runs = setup_of(network, **options), checks.integer("runs", runs, 1, limits.MAX_RUNS)
    rules, futures = setup.rules, _future_count(setup, runs, futures)
    if stop_at == "auto" and not rules.lasting:
        setup = setup.changed(grace=rules.immunity.scale)
    several_drawn = rules.first_count > max(rules.first_nodes.size, 1)
    if tree and several_drawn and runs * rules.first_count <= limits.MAX_RECORDS:
        setup = setup.changed(first_cases=True)
    setup.check_work(runs, capped=setup.source.limit is not None)
    workers = setup.workers_that_fit(worker_count(workers))

    rng = checks.generator(seed)
    seeds = draw_seeds(runs, rng)
    future_seeds = rng.integers(2**63, size=futures)
    bounds = np.arange(futures + 1) * runs // futures
    limit, collector = RecordLimit(setup.rules), Collector(setup, seeds)
    with progress_bar(runs, "outbreaks", progress) as bar:

        def work(part: tuple[int, int]) -> Records:
            future_seed = int(future_seeds[np.searchsorted(bounds, part[0], "right") - 1])
            table = new_runs(model.lam, seeds[slice(*part)], part[0])
            records = setup.run(table, future_seed, bar.update, limit)
            collector.take(table, slice(*part))
            return records

        records = map_on_threads(work, pairwise(_batches(setup, bounds, workers)), workers)
    future = np.broadcast_to(np.int64(0), runs)
    if setup.has_futures:
        future = np.repeat(np.arange(futures), np.diff(bounds))
    kept = [part for part in records if part.size] or records[:1]
    return collector.outbreaks(model, isolation, future, np.concatenate(kept), rng)


def _future_count(setup: Setup, runs: int, futures: int | None) -> int:
    source, engine = setup.source, setup.engine
    if futures is not None and not setup.has_futures:
        checks.refuse("futures", futures, f"None on {source.kind}, whose contacts are fixed")
    if not engine.shares_futures:
        if futures not in (None, runs):
            checks.refuse("futures", futures, "None for the literal engine: each run has its own")
        return runs
    if futures is not None:
        return checks.integer("futures", futures, 1, runs)
    if not setup.has_futures:
        return min(runs, engine.static_batches)
    return min(runs, max(4, min(runs // _RUNS_A_FUTURE, _SETUP_A_SECOND // source.setup_cost)))


def _batches(setup: Setup, bounds: Ints, workers: int) -> Ints:
    """Return where batches of runs begin and end, given where their futures do."""
    runs = int(bounds[-1])
    if setup.engine.shares_futures and setup.source.random:
        # Threads that share a future each grow it again from its seed.
        count = workers if bounds.size <= workers else 1
        return np.union1d(bounds, np.arange(count + 1) * runs // count)
    count = max(16 * workers if workers > 1 else 1, runs // max(_RUNS_IN_CACHE, setup.source.n))
    return np.unique(np.arange(count + 1) * runs // count)
