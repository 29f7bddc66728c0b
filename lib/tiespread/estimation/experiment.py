"""The runs behind a threshold: trials that show where outbreaks take off, and a curve's sums.

The sums come in groups and parts, each of which can be left out.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ..engines.batch import NOBODY, RecordLimit, draw_seeds, new_runs
from ..engines.chain import Chain
from ..simulation.setup import Setup
from ..support.checks import Floats, Records
from ..support.stats import jackknife, standard_error
from ..support.threads import map_on_threads, stoppable
from .fit import Sample

GROUPS_OF_ONE_NETWORK = 8

# A ladder of trial λ, in ln λ. The first spans the 30% by which memory moves the theory's guess.
_RUNGS = 7
_FIRST_SPACING = 0.1
_MAX_LADDERS = 12
# Large outbreaks are looked for at this many times the threshold, for at most so many periods.
_WELL_ABOVE = 3
_PERIODS_TO_GROW = 100

# Each group's effort at one λ is dealt into parts. Parts differ by noise alone, and groups also by
# their networks.
PARTS = 8
# What a part keeps, after the observable's three sums.
RUNS, CENSORED, ENDEMIC, INFECTIONS = range(3, 7)


def seeded_batch(lams: Floats, rng: np.random.Generator) -> tuple[Records, int]:
    """Return one unstarted run for each λ, and the seed of their future."""
    return new_runs(lams, draw_seeds(lams.size, rng)), int(rng.integers(2**62))


class Experiment:
    """Networks or a log, with their outbreaks' rules.

    Attributes:
        rules: The first setup's. The others differ only in who is immune or infected first.
        groups: Each network is a group. A single network makes several, on futures of their own.
        plays_once: Whether the contacts run out, so that a run can outlive them.
        lone: Whether runs start from one random node, so that nearly all of them end at once.
        critical_scale: The cases at a time, and the generations, of an outbreak that just feels N.
        report: Hears how many more runs are done.
    """

    def __init__(self, setups: Sequence[Setup], rng: np.random.Generator, workers: int) -> None:
        self.setups, self.rng, self.workers = setups, rng, workers
        self.n, self.rules = setups[0].people, setups[0].rules
        self.groups = list(setups) * (GROUPS_OF_ONE_NETWORK if len(setups) == 1 else 1)
        self.memoryless = float(np.mean([setup.source.memoryless() for setup in setups]))
        self.plays_once = self.rules.end < math.inf
        self.lone = self.rules.first_count == 1 and not self.rules.first_nodes.size
        self.critical_scale = float(self.n ** (1 / 3 if self.rules.lasting else 1 / 2))
        self.report: Callable[[int], object] = lambda runs: None

    def run(self, setup: Setup, runs: Records, seed: int, **changes: Any) -> Records:
        """Finish `runs` in place under the rules with these changes, and return their records."""
        setup, futures = setup.changed(top_lam=float(runs["lam"].max()), **changes), 1
        if setup.has_futures:
            # Small networks can afford several futures, and differ most between them.
            futures = max(min(30_000 // setup.source.setup_cost, runs.size // 500), 1)
        records = [
            setup.run(runs[future::futures], seed + future, self.report, RecordLimit(setup.rules))
            for future in range(futures)
        ]
        return np.concatenate(records)

    def take_off(self, guess: float, width: float) -> float:
        """Return the ln λ at which outbreaks take off, to about `width`, on ever finer ladders."""
        centre, spacing, finest = math.log(guess), max(_FIRST_SPACING, width), 2 * width
        for _ in range(_MAX_LADDERS):
            ladder = min(0.0, centre + _RUNGS // 2 * spacing) - spacing * np.arange(_RUNGS)
            share = self._share_that_grew(np.exp(ladder), 12 if spacing <= 1.5 * finest else 4)
            centre = min(0.0, float(ladder[0] + spacing * (0.5 - share.sum())))
            if share.min() >= 0.5 or (share.max() <= 0.5 and ladder[0] < 0):
                spacing *= 2  # The ladder missed.
            elif spacing <= 1.5 * finest or share.max() <= 0.5:
                break
            else:
                spacing = max(spacing / 4, finest)
        return centre

    def _share_that_grew(self, lams: Floats, runs: int) -> Floats:
        """Trials start from so many nodes that this climbs from 0 to 1 in the critical window."""
        n, scale, lasting = self.n, self.critical_scale, self.rules.lasting
        large = math.ceil(min(1.5 * scale**2, n / 2))
        trials = self._trials(
            np.repeat(lams, runs),
            (6 if lasting else 2) * scale,
            first_nodes=NOBODY,
            first_count=math.ceil(min(scale * (3 if lasting else 1.5), n / 8)),
            stop_size=large,
        )
        grew = (trials["size"] >= large) | (trials["infections"] >= 2 * n)
        return np.asarray(grew.reshape(lams.size, runs).mean(axis=1))

    def grows_large(self, lam: float) -> bool:
        """Whether, well above this λ, one case can lead to more than a critical outbreak's size.

        Curves also peak where small groups fill up, and that is no epidemic threshold.
        """
        large, lams = math.ceil(self.n ** (2 / 3)), np.full(40, min(_WELL_ABOVE * lam, 1.0))
        one_case = {"first_nodes": NOBODY, "first_count": 1} if self.rules.first_count > 1 else {}
        # Even at the threshold, about one run in N^(1/3) gets there.
        for _ in range(math.ceil(self.n ** (1 / 3))):
            trials = self._trials(lams, _PERIODS_TO_GROW, stop_size=large, **one_case)
            if (trials["size"] >= large).any():
                return True
        return False

    def _trials(self, lams: Floats, periods: float, **changes: Any) -> Records:
        trials, seed = seeded_batch(lams, self.rng)
        length = float(np.ceil(periods / self.rules.removal_rate))
        changes["max_time"] = min(length, self.rules.max_time)
        stoppable(lambda: self.run(self.setups[0], trials, seed, **changes))
        return trials


class GroupWork(NamedTuple):
    """What one group is to simulate: an effort at each λ.

    `above` is how far each ln λ lies above take-off, or 0. `chains` holds the group's
    quasi-stationary runs by their λ, which a later top-up continues.
    """

    experiment: Experiment
    setup: Setup
    rng: np.random.Generator
    chains: dict[float, Chain]
    lams: list[float]
    efforts: list[int]
    above: list[float]


@dataclass(kw_only=True)
class Sampler:
    """Effort is in runs a λ, or in steps for the susceptibility, over all groups.

    `simulate` gives one group's sums as parts × λ × kinds of sum, and `curve` pools an array of
    groups × parts × λ × kinds into one value a λ.
    """

    experiment: Experiment
    simulate: Callable[[GroupWork], Floats]
    curve: Callable[[Floats], Floats]
    take_off: float = math.inf
    sums: dict[float, Floats] = field(default_factory=dict)
    effort: dict[float, int] = field(default_factory=dict)
    chains: dict[int, dict[float, Chain]] = field(default_factory=lambda: defaultdict(dict))

    def fresh(self) -> "Sampler":
        return replace(self, sums={}, effort={}, chains=defaultdict(dict))

    def joined(self, closer: "Sampler") -> "Sampler":
        """Return this curve with another's points in place of its own, over the other's range."""
        low, high = min(closer.sums), max(closer.sums)
        outside = {lam: sums for lam, sums in self.sums.items() if not low <= lam <= high}
        effort = {lam: self.effort[lam] for lam in outside}
        return replace(self, sums=outside | closer.sums, effort=effort | closer.effort)

    def top_up(self, wanted: dict[float, int]) -> None:
        """Bring each λ to at least its wanted effort."""
        experiment, groups = self.experiment, self.experiment.groups
        lams = [lam for lam, effort in wanted.items() if effort > self.effort.get(lam, 0)]
        if not lams:
            return
        efforts = [math.ceil((wanted[lam] - self.effort.get(lam, 0)) / len(groups)) for lam in lams]
        above = [max(math.log(lam) - self.take_off, 0) for lam in lams]
        work = [
            GroupWork(experiment, groups[group], rng, self.chains[group], lams, efforts, above)
            for group, rng in enumerate(experiment.rng.spawn(len(groups)))
        ]
        found = map_on_threads(self.simulate, work, groups[0].workers_that_fit(experiment.workers))
        by_lam = np.moveaxis(np.array(found), 2, 0)
        for lam, effort, sums in zip(lams, efforts, by_lam, strict=True):
            self.sums[lam] = self.sums.get(lam, 0) + sums
            self.effort[lam] = self.effort.get(lam, 0) + effort * len(groups)

    def table(self, lams: Sequence[float]) -> Floats:
        return np.stack([self.sums[lam] for lam in lams], axis=2)

    def totals(self, lams: Sequence[float]) -> Floats:
        """Return the sums over all groups and parts, as λ × kinds of sum."""
        return np.asarray(self.table(lams).sum(axis=(0, 1)))

    def sample(self, lams: Sequence[float]) -> Sample:
        """Return ln(curve) at these λ, with NaN wherever the curve is not positive."""
        table = self.table(lams)
        with np.errstate(divide="ignore", invalid="ignore"):
            value, by_group = jackknife(self.curve, table)
            _, by_part = jackknife(lambda p: self.curve(p.swapaxes(0, 1)), table.swapaxes(0, 1))
            noise = standard_error(np.log(by_part))
            usable = np.isfinite(noise) & (noise > 0) & (by_group > 0).all(axis=0)
            return Sample(
                x=np.log(lams),
                y=np.where(usable, np.log(value), np.nan),
                leave_one_out=np.log(by_group),
                noise=noise,
                effort=np.array([self.effort[lam] for lam in lams], np.float64),
            )
