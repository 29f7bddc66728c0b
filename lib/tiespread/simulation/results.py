"""What a set of outbreaks gives back."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Bools, Floats, Ints
from ..model import SIR, SIS
from ..network.kernels import Records
from ..stats import half_width, standard_error
from .batch import COUNT, NEW_TIE, RING


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TransmissionTree(checks.ReadOnlyArrays):
    """One entry for each infection after the first nodes', ordered by run and step.

    Where several contacts transmitted to one node in one step, one of them is drawn.

    Attributes:
        run: The run that it belongs to.
        step: The step in which it happened, counted from 1.
        source: Who infected.
        target: Who was infected.
        new_tie: Whether that contact was the first between the two.
        backtrack: Whether the target is the node from which the source caught its infection.
    """

    run: Ints
    step: Ints
    source: Ints
    target: Ints
    new_tie: Bools
    backtrack: Bools

    def __repr__(self) -> str:
        if not self.run.size:
            return "TransmissionTree(no infections)"
        return (
            f"TransmissionTree({self.run.size:,} infections, {self.new_tie.mean():.1%} over new "
            f"ties, {self.backtrack.mean():.1%} back along the tie they came by)"
        )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Outbreaks(checks.ReadOnlyArrays):
    """A set of outbreaks. Each array has one entry a run.

    Attributes:
        model: The disease.
        lifespan: The steps until the run ended.
        size: The distinct nodes ever infected, the first included.
        infections: All infections, the first and repeated ones included.
        endemic: Whether an SIS run reached its coverage cut-off with someone still infected.
        censored: Whether the run was still going at ``max_steps``.
        future: Which future of the network the run saw. Runs that share one are correlated,
            most on a small, young network. So use ``mean_interval``, or resample whole futures.
        max_steps: The step limit that applied.
        prevalence: If asked for, one array a run: the infected share after 0, 1, 2... steps.
        tree: If asked for, who infected whom.
    """

    model: SIS | SIR
    lifespan: Ints
    size: Ints
    infections: Ints
    endemic: Bools
    censored: Bools
    future: Ints
    max_steps: int
    prevalence: tuple[Floats, ...] | None
    tree: TransmissionTree | None

    def mean_interval(self, values: ArrayLike) -> tuple[float, float]:
        """Return the 95% interval for the mean of ``values``, which has one number a run.

        It comes from leaving out each future in turn, so it allows for runs that share one. If
        all share one, it is the interval on that future. Like any interval from a sample's own
        spread, it is too short when a handful of runs decide the mean.

        Example:
            >>> net = ts.grow([0.2] * 100, ts.Memory(beta=1), mean_degree=6, seed=1)
            >>> runs = ts.outbreaks(net, ts.SIR(lam=0, mu=0.1), seed=2)
            >>> low, high = runs.mean_interval(runs.lifespan)
            >>> low < 10 < high  # The infectious period is 1/μ.
            True
        """
        given = np.asarray(values)
        values = checks.numbers("values", given * 1 if given.dtype == bool else given)
        if values.size != self.size.size:
            checks.refuse("len(values)", values.size, f"the number of runs, {self.size.size}")
        if values.size == 1:
            return -math.inf, math.inf
        group = self.future if self.future.any() else np.arange(values.size)
        sums, counts = np.bincount(group, values), np.bincount(group)
        error = standard_error((sums.sum() - sums) / (counts.sum() - counts))
        reach = float(half_width(error, counts.size))
        return float(values.mean()) - reach, float(values.mean()) + reach

    def mean_prevalence(self) -> Floats:
        """Return the infected share after 0, 1, 2... steps, averaged over all runs.

        A dead run counts as 0. The curve ends where the first endemic or censored run was stopped.

        Example:
            >>> pair = ts.grow([1, 1], ts.Memory(beta=1), steps=0)
            >>> ts.outbreaks(pair, ts.SIR(lam=1, mu=1), runs=4, prevalence=True).mean_prevalence()
            array([0.5, 0.5, 0. ])
        """
        if self.prevalence is None:
            raise ValueError("mean_prevalence needs outbreaks(..., prevalence=True)")
        stopped = self.endemic | self.censored
        total = np.zeros(
            1 + (self.lifespan[stopped].min() if stopped.any() else self.lifespan.max())
        )
        for curve in self.prevalence:
            total[: curve.size] += curve[: total.size]
        return total / self.size.size

    def __repr__(self) -> str:
        return (
            f"Outbreaks({self.size.size:,} runs of {self.model}, mean size {self.size.mean():.4g}, "
            f"mean lifespan {self.lifespan.mean():.4g}, {self.endemic.sum():,} endemic, "
            f"{self.censored.sum():,} censored)"
        )


def prevalence_curves(records: Records, lifespan: Ints, first: int, n: int) -> tuple[Floats, ...]:
    """Fill in the steps between the recorded changes."""
    changes = records[records["kind"] == COUNT]
    starts = np.concatenate([[0], np.cumsum(lifespan + 1)])
    counts = np.full(starts[-1], -1, np.int32)
    counts[starts[:-1]] = first
    counts[starts[changes["run"]] + changes["step"]] = changes["target"]
    known = np.flatnonzero(counts >= 0)
    share = checks.frozen(np.repeat(counts[known] / n, np.diff(known, append=counts.size)))
    return tuple(np.split(share, starts[1:-1]))


def _one_an_infection(hits: Records, rng: np.random.Generator) -> Records:
    # Sorting first makes the draw independent of how the runs were shared among threads.
    hits = hits[np.argsort(hits["run"], kind="stable")]
    hits = hits[np.lexsort((rng.random(hits.size), hits["target"], hits["step"], hits["run"]))]
    keys = np.stack([hits["run"], hits["step"], hits["target"]])
    return hits[np.diff(keys, prepend=-1).any(axis=0)]


def transmission_tree(records: Records, rng: np.random.Generator) -> TransmissionTree:
    rings = _one_an_infection(records[records["kind"] == RING], rng)
    hits = _one_an_infection(np.concatenate([records[records["kind"] < RING], rings]), rng)
    run, step, source, target = (
        hits[name].astype(np.int64) for name in ("run", "step", "source", "target")
    )
    # The source's own infection is the latest earlier entry of that run with it as the target.
    order = np.argsort(target, kind="stable")
    position = np.arange(hits.size)
    found = np.searchsorted((target * hits.size + position)[order], source * hits.size + position)
    parent = order[found - 1]
    caught = (target[parent] == source) & (run[parent] == run) & (parent < position)
    return TransmissionTree(
        run=run,
        step=step,
        source=source,
        target=target,
        new_tie=hits["kind"] == NEW_TIE,
        backtrack=caught & (source[parent] == target),
    )
