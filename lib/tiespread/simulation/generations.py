"""R, the generation time and the growth rate, from who infected whom."""

import math
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

import numpy as np
from scipy import optimize, special

from ..support import checks
from ..support.aliases import Floats, Ints
from ..support.output import DataFrame, frame
from ..support.stats import Measured, ratio_of_sums
from .cut_short import TOLERATED
from .tree import TransmissionTree

# Early generations are those that spread before this share of the people has been infected.
_EARLY_SHARE = 0.1
_USUAL_GENERATIONS = ((2, 3), (1, 2), (1, 1))
# A case has done nearly all its spreading this many mean courses after its infection.
_COURSES_TO_FINISH = 3


class _Early(NamedTuple):
    """The early cases in each run; and the run and the interval of each case that they cause."""

    cases: Ints
    run: Ints
    interval: Ints | Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Generations:
    """The cases of a set of outbreaks, by generation.

    Attributes:
        use: The name of the user's call, for errors.
        stopped_at: When each run was stopped with people still infected, or else infinity.
        course: The mean time from infection to recovery.
    """

    use: str
    tree: TransmissionTree
    first_count: int
    people: int
    future: Ints
    stopped_at: Floats
    course: float

    def reproduction(self) -> DataFrame:
        tree = self.tree
        runs = self.future.size
        finished = self._finished_generations()
        if not finished:
            self._refuse_unfinished(0)
        order = np.argsort(tree.generation, kind="stable")
        ends = np.cumsum(np.bincount(tree.generation, minlength=1))
        runs_by_generation = np.split(tree.run[order], ends)[1:]
        cases = np.full(runs, self.first_count)
        rows = []
        for born in runs_by_generation[:finished]:
            offspring = np.bincount(born, minlength=runs)
            found = ratio_of_sums(offspring, cases, self.future)
            row = {"cases": cases.sum(), "R": found.value, "low": found.low, "high": found.high}
            rows.append(row)
            cases = offspring
        return frame(rows).clip(lower=0).rename_axis("generation")

    def generation_time(self, generations: tuple[int, int] | None) -> Measured:
        early = self._early(generations)
        total = np.bincount(early.run, early.interval, self.future.size)
        count = np.bincount(early.run, minlength=self.future.size)
        return ratio_of_sums(total, count, self.future)

    def growth_rate(self, generations: tuple[int, int] | None) -> Measured:
        """Solve the Euler-Lotka equation: Σ exp(-r·interval) is the number of cases."""
        cases, run, interval = self._early(generations)
        scale = interval.mean()
        log_cases = math.log(cases.sum())

        def excess(scaled_rate: float) -> float:
            return float(special.logsumexp(-scaled_rate * interval / scale) - log_cases)

        # Each weight lies between those of the shortest and of the longest interval.
        log_r = math.log(run.size / cases.sum())
        bound = (abs(log_r) + 1) / interval.min() * scale
        rate = optimize.brentq(excess, -bound, bound, maxiter=2000) / scale

        # The error of the sum, over its slope in r.
        weight = np.exp(-rate * interval)
        balance = ratio_of_sums(np.bincount(run, weight, cases.size), cases, self.future)
        reach = (balance.high - balance.value) * cases.sum() / float(weight @ interval)
        return Measured(float(rate), float(rate - reach), float(rate + reach))

    def _early(self, generations: tuple[int, int] | None) -> _Early:
        tree = self.tree
        choices = _USUAL_GENERATIONS if generations is None else [_checked(generations)]
        # How many had been infected by the time of each infection.
        infected = self.first_count + np.arange(tree.run.size) - np.searchsorted(tree.run, tree.run)
        for first, last in choices:
            caused = (first < tree.generation) & (tree.generation <= last + 1)
            spent = infected[caused].mean() / self.people if caused.any() else 1
            if spent <= _EARLY_SHARE:
                break
        which = f"generation {first}" if first == last else f"generations {first} to {last}"
        if not caused.any():
            raise ValueError(
                f"{self.use} needs cases of {which} who infected others, and there are none. "
                "Raise runs, or lower generations"
            )
        if spent > _EARLY_SHARE:
            raise ValueError(
                f"{self.use} would be too low, since the outbreak runs short of people: "
                f"{spent:.0%} had been infected by the time that {which} spread. It needs a larger "
                "group or a lower lam. reproduction() gives R from the first case on"
            )
        finished = self._finished_generations()
        if finished <= min(last, tree.generation.max()):
            self._refuse_unfinished(finished)
        chosen = (first <= tree.generation) & (tree.generation <= last)
        cases = np.bincount(tree.run[chosen], minlength=self.future.size)
        return _Early(cases, tree.run[caused], tree.interval[caused])

    def _finished_generations(self) -> int:
        """Return how many generations, from the first cases on, had the time to spread."""
        tree = self.tree
        needed = _COURSES_TO_FINISH * self.course
        unfinished = self.stopped_at[tree.run] - tree.step < needed
        cases = np.bincount(tree.generation, minlength=1)
        share = np.bincount(tree.generation, unfinished, minlength=1) / np.maximum(cases, 1)
        share[0] = np.mean(self.stopped_at < needed)
        spoilt = np.flatnonzero(share > TOLERATED)
        return int(spoilt[0]) if spoilt.size else cases.size

    def _refuse_unfinished(self, generation: int) -> NoReturn:
        raise ValueError(
            f"{self.use} would miss infections, since runs were stopped while over "
            f"{TOLERATED:.0%} of generation {generation} could still spread. Let them go on: "
            "with repeat=True on a log, stop_at=None, or a larger max_steps or max_time"
        )


def _checked(generations: tuple[int, int]) -> tuple[int, int]:
    if np.shape(generations) != (2,):
        checks.refuse("generations", generations, "a pair: the first and the last")
    first = checks.integer("generations[0]", generations[0], 1)
    last = checks.integer("generations[1]", generations[1], first)
    return first, last
