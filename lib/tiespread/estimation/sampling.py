"""Simulate a curve at given λ, in independent groups whose sums can be pooled."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..checks import Floats
from ..model import SIS
from ..network import Network
from ..simulation import batch
from ..simulation.event import run_batch
from ..simulation.quasi_stationary import Chain, susceptibility
from ..simulation.runs import affordable_futures, workers_that_fit
from ..threads import map_on_threads

GROUPS_OF_ONE_NETWORK = 8

# What a group keeps for one λ. The first three are the sums of 1, y and y², where y is a lifespan,
# a final size, or the number infected in a step.
COUNT, SUM, SQUARES, RUNS, CENSORED, INFECTIONS = range(6)


@dataclass(kw_only=True)
class Sampler:
    """Gathers sums by λ. Effort is counted in runs a λ, or in steps for the susceptibility."""

    networks: Sequence[Network]
    method: str
    rules: batch.Rules
    most_active: bool
    rng: np.random.Generator
    workers: int
    report: Callable[[int], object]
    sums: dict[float, Floats] = field(default_factory=dict)
    effort: dict[float, int] = field(default_factory=dict)

    @property
    def groups(self) -> Sequence[Network]:
        """Each network is a group. A single network makes several, on futures of their own."""
        return list(self.networks) * (GROUPS_OF_ONE_NETWORK if len(self.networks) == 1 else 1)

    @property
    def infections(self) -> float:
        return sum(float(sums[:, INFECTIONS].sum()) for sums in self.sums.values())

    def top_up(self, wanted: dict[float, int]) -> None:
        """Bring each λ to at least its wanted effort."""
        groups = self.groups
        missing = {lam: effort - self.effort.get(lam, 0) for lam, effort in wanted.items()}
        each = {lam: math.ceil(gap / len(groups)) for lam, gap in missing.items() if gap > 0}
        if not each:
            return
        measure = self._chains if self.method == "susceptibility" else self._outbreaks
        found = map_on_threads(
            lambda task: measure(*task, each),
            zip(groups, self.rng.spawn(len(groups)), strict=True),
            workers_that_fit(groups[0], self.rules, self.workers),
        )
        for lam, sums in zip(each, np.stack(found, axis=1), strict=True):
            self.sums[lam] = self.sums.get(lam, 0) + sums
            self.effort[lam] = self.effort.get(lam, 0) + each[lam] * len(groups)

    def table(self, lams: Sequence[float]) -> Floats:
        """Return the sums as an array of groups × λ × kinds of sum."""
        return np.stack([self.sums[lam] for lam in lams], axis=1)

    def curve(self, table: Floats) -> Floats:
        """Pool a table's groups into one value a λ."""
        total = table.sum(axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            mean = total[:, SUM] / total[:, COUNT]
            if self.method == "lifespan":
                return np.asarray(mean)
            if self.method == "variability":
                return np.asarray(np.sqrt(total[:, SQUARES] / total[:, COUNT] - mean**2) / mean)
        # χ is the fluctuation on one network, so differences between networks must stay out of it.
        if len(self.networks) > 1:
            return np.asarray(susceptibility(table).mean(axis=0))
        return susceptibility(total)

    def _outbreaks(
        self, network: Network, rng: np.random.Generator, each: dict[float, int]
    ) -> Floats:
        which = np.repeat(np.arange(len(each)), list(each.values()))
        runs = batch.new_runs(np.array(list(each))[which], rng)
        rules = replace(self.rules, top_lam=max(each))
        if self.most_active:  # Each network has its own.
            rules = replace(
                rules, first_nodes=batch.first_infected(network, "most_active", None)[0]
            )
        futures = 1 if network.static else min(affordable_futures(network) // 32, runs.size // 200)
        futures = max(futures, 1)
        for future, seed in enumerate(rng.integers(2**63, size=futures)):
            run_batch(network, rules, runs[future::futures], int(seed), self.report)
        # A censored run counts with the lifespan or size that it had reached.
        counted = runs["status"] != batch.ENDEMIC
        y = runs["lifespan" if self.method == "lifespan" else "size"] * counted.astype(np.float64)
        columns = (counted, y, y * y, None, runs["status"] == batch.ALIVE, runs["infections"])
        return np.stack([np.bincount(which, column) for column in columns], axis=1, dtype=float)

    def _chains(self, network: Network, rng: np.random.Generator, each: dict[float, int]) -> Floats:
        mu, rows = self.rules.mu, []
        for lam, steps in each.items():
            chain = Chain(network, SIS(lam=lam, mu=mu), self.rules.first_count, rng)
            # Some ten relaxation times at the peak, where they are longest.
            chain.advance(math.ceil(4 * math.sqrt(network.n) / mu))
            sums = chain.advance(steps)
            rows.append([*sums, 1, 0, sums[SUM] * mu])
            self.report(1)
        return np.array(rows)

    def took_off(self, lams: Floats, runs: int) -> Floats:
        """Return, for each λ, the share of trial runs that grew past the critical scale.

        They start from enough nodes that the share climbs from 0 to 1 across the critical window.
        """
        network, mu = self.networks[0], self.rules.mu
        n, immunity = network.n, self.rules.immunity
        scale = n ** (1 / 3 if immunity else 1 / 2)
        rules = replace(
            self.rules,
            top_lam=float(lams.max()),
            first_nodes=np.empty(0, np.int64),
            first_count=math.ceil(min(scale * (3 if immunity else 1.5), n / 8)),
            stop_size=math.ceil(min(1.5 * scale**2, n / 2)),
            max_steps=min(math.ceil((6 if immunity else 2) * scale / mu), self.rules.max_steps),
        )
        trials = batch.new_runs(np.repeat(lams, runs), self.rng)
        seed = int(self.rng.integers(2**63))
        map_on_threads(lambda _: run_batch(network, rules, trials, seed, self.report), [0], 1)
        grew = (trials["size"] >= rules.stop_size) | (trials["infections"] >= 2 * n)
        return np.asarray(grew.reshape(lams.size, runs).mean(axis=1))
