"""Many outbreaks on one network."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import checks, limits
from ..checks import Seed
from ..model import SIR, SIS
from ..network import Network
from ..network.forecast import check_links
from ..network.graph import forecast_of
from ..network.kernels import Records
from ..progress import progress_bar
from ..threads import map_on_threads, worker_count
from . import batch
from .batch import Rules
from .event import run_batch
from .literal import check_node_steps, run_literally
from .results import Outbreaks, prevalence_curves, transmission_tree

_LINKS_AT_ONCE = 1e8
# Even a tiny future costs as much to set up as a few runs of the literal loop.
_RUNS_A_FUTURE = 40


def outbreaks(
    network: Network,
    model: SIS | SIR,
    *,
    start: str | int | Sequence[int] | ArrayLike | None = None,
    fraction: float | None = None,
    runs: int = 1000,
    seed: Seed = None,
    stop_at: float | Literal["auto"] | None = "auto",
    max_steps: int | None = None,
    futures: int | None = None,
    prevalence: bool = False,
    tree: bool = False,
    engine: Literal["event", "literal"] = "event",
    workers: int | None = None,
    progress: bool | None = None,
) -> Outbreaks:
    """Run outbreaks from the network's present age. It goes on growing unless it is static.

    Contacts follow equation (1.2). In a step, each contact between an infectious and a susceptible
    node transmits with probability λ, and each infectious node then recovers with probability μ.

    Args:
        network: It is not changed.
        model: ``SIS(...)`` or ``SIR(...)``.
        start: ``"random"`` (the default), ``"most_active"``, or node indices.
        fraction: Instead of ``start``, infect this share of the nodes, drawn anew for each run.
        runs: How many outbreaks, up to 2·10⁷.
        seed: The same seed gives the same result, for any number of workers.
        stop_at: End an SIS run once it has reached this share of the nodes. The default is 0.5,
            and ``None`` lifts the cut-off. SIR has none.
        max_steps: Censor a run after this many steps. The default is 3,000 infectious periods,
            or fewer if the network would gain about 10⁸ links by then.
        futures: How many futures of the network the runs share. The default is one for 40
            runs, fewer on a large network, and at least 4. ``Outbreaks.mean_interval`` allows for
            the sharing; ``futures=runs`` makes the runs independent, and is slower.
        prevalence: Keep each run's infected share over time.
        tree: Keep who infected whom. This and ``prevalence`` are each limited to 5·10⁷
            entries over all runs, and the call ends as soon as one has more.
        engine: ``"event"``, or ``"literal"`` for the plain loop: the same law, far slower.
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
    checks.instance("network", network, Network)
    if not isinstance(model, SIS | SIR):
        checks.refuse("model", model, "SIS(lam=..., mu=...) or SIR(lam=..., mu=...)")
    runs = checks.integer("runs", runs, 1, limits.MAX_RUNS)
    literal = checks.choice("engine", engine, ("event", "literal")) == "literal"
    first_nodes, first_count = batch.first_infected(network, start, fraction)
    rules = Rules(
        immunity=isinstance(model, SIR),
        mu=model.mu,
        top_lam=model.lam,
        first_nodes=first_nodes,
        first_count=first_count,
        stop_size=_stop_size(model, stop_at, network.n),
        max_steps=batch.step_limit(network, model.mu, max_steps),
        prevalence=bool(prevalence),
        tree=bool(tree),
    )
    check_work(network, rules, runs, literal=literal, capped=max_steps is not None)
    futures = _future_count(network, runs, futures, literal)
    workers = workers_that_fit(network, rules, worker_count(workers))

    rng = checks.generator(seed)
    table = batch.new_runs(np.full(runs, model.lam), rng)
    future_seeds = rng.integers(2**63, size=futures)
    bounds = np.arange(futures + 1) * runs // futures
    # Threads that share a future each grow it again from its seed.
    pieces = 16 * workers if literal else workers if futures < workers else 1
    even = np.arange(pieces + 1) * runs // pieces
    parts = np.unique(even) if literal else np.union1d(bounds, even)
    future = np.repeat(np.arange(futures), np.diff(bounds))
    ledger = batch.Ledger(rules)
    with progress_bar(runs, "outbreaks", progress) as bar:

        def work(part: tuple[int, int]) -> Records:
            chosen = table[slice(*part)]
            if literal:
                return run_literally(network, rules, chosen, bar.update, ledger)
            future_seed = int(future_seeds[future[part[0]]])
            return run_batch(network, rules, chosen, future_seed, bar.update, ledger)

        kept = [part for part in map_on_threads(work, pairwise(parts), workers) if part.size]
    records = np.concatenate(kept) if kept else np.empty(0, batch.RECORD)

    lifespan = table["lifespan"]
    return Outbreaks(
        model=model,
        lifespan=lifespan,
        size=table["size"].astype(np.int64),
        infections=table["infections"],
        endemic=table["status"] == batch.ENDEMIC,
        censored=table["status"] == batch.ALIVE,
        future=np.zeros(runs, np.int64) if network.static else future,
        max_steps=rules.max_steps,
        prevalence=prevalence_curves(records, lifespan, first_count, network.n)
        if prevalence
        else None,
        tree=transmission_tree(records, rng) if tree else None,
    )


def _stop_size(model: SIS | SIR, stop_at: object, n: int) -> int:
    automatic = isinstance(stop_at, str) and stop_at == "auto"
    if stop_at is None or (automatic and isinstance(model, SIR)):
        return n + 1
    if isinstance(model, SIR):
        checks.refuse("stop_at", stop_at, "None for SIR, which has no coverage cut-off")
    share = 0.5 if automatic else checks.number("stop_at", stop_at, 0, 1, open_low=True)
    return math.ceil(share * n * (1 - 1e-15))


def affordable_futures(network: Network) -> int:
    """Return how many futures can be set up in about a second."""
    # The constant stands for the Python that runs between the kernels of each future.
    return 2_000_000 // (network.n + len(network.edges) + 500)


def _future_count(network: Network, runs: int, futures: int | None, literal: bool) -> int:
    if futures is None:
        if literal:
            return runs
        cheap = min(runs // _RUNS_A_FUTURE, affordable_futures(network))
        return min(runs, 16 if network.static else max(4, cheap))
    if network.static:
        checks.refuse("futures", futures, "None on a static network, which has one future")
    if literal and futures != runs:
        checks.refuse("futures", futures, "None for the literal engine: each run has its own")
    return checks.integer("futures", futures, 1, runs)


def check_work(
    network: Network, rules: Rules, runs: int, *, literal: bool = False, capped: bool = False
) -> None:
    """Refuse at once what is bound to pass a limit. `capped` says that the user set max_steps."""
    endless = not rules.immunity and rules.stop_size > network.n
    name, value, steps = "mu", rules.mu, 1 / rules.mu
    if capped and (endless or rules.max_steps < steps):
        name, value, steps = "max_steps", rules.max_steps, rules.max_steps
    check_links(name, f"{value:g}", forecast_of(network).links_after(steps), "outbreaks")
    if runs * steps > limits.MAX_RUN_STEPS:
        raise ValueError(
            f"runs={runs} with {name}={value:g} needs about {runs * steps:.2g} steps; "
            f"the limit is {limits.MAX_RUN_STEPS:.0e}"
        )
    if steps > limits.MAX_STEPS:
        raise ValueError(
            f"{name}={value:g} makes a run last about {steps:.2g} steps; "
            f"the limit is {limits.MAX_STEPS:.0e}"
        )
    if literal:
        check_node_steps("runs", runs, runs * steps * network.n)
    if rules.prevalence:
        if rules.stop_size > network.n and rules.mu < 1:
            # With no cut-off, a run lasts at least until the last of its first nodes recovers.
            last_recovery = math.log(rules.first_count) / -math.log1p(-rules.mu)
            steps = max(steps, last_recovery)
        batch.check_records("prevalence=True", runs * (min(steps, rules.max_steps) + 1))


def workers_that_fit(network: Network, rules: Rules, workers: int) -> int:
    """Return how many futures may grow at once: weak memory makes each of them large."""
    # Near its threshold, long runs last a few N^(1/2) periods in SIS and a few N^(1/3) in SIR.
    periods = 6 * network.n ** (1 / 3) if rules.immunity else 3 * network.n ** (1 / 2)
    links = forecast_of(network).links_after(min(periods / rules.mu, rules.max_steps))
    return workers if network.static else max(1, min(workers, int(_LINKS_AT_ONCE / (links + 1))))
