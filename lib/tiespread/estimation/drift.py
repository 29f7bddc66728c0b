"""Whether a log has one R: the same in all of its stretches, and from generation to generation."""

from dataclasses import replace

import numpy as np

from ..support.aliases import Floats, Ints
from ..support.stats import jackknife, standard_error
from ..support.threads import stoppable
from .experiment import Experiment, seeded_batch
from .methods import ReproductionOnCopies

NO_ONE_R_ADVICE = (
    "This log has no one R: it drifts from one generation of cases to the next. That happens if "
    "most contacts fall into a rush, or if pauses outlast most cases. Take a steady stretch with "
    "log.split."
)

_RUNS = 16_000
_PARTS = 16
# In ln R. A drift counts if it is this large, and so many times its standard error.
_MOST_BY_STRETCH = 0.04
_MOST_BY_GENERATION = 0.03
_SURE = 3.5


def drifts(estimator: ReproductionOnCopies, experiment: Experiment, lam: float) -> bool:
    """Whether R at this λ would be another if outbreaks were followed for longer."""
    runs, seed = seeded_batch(np.full(estimator.runs_for(_RUNS), lam), experiment.rng)
    cases = stoppable(lambda: estimator.cases(experiment, experiment.setups[0], runs, seed))

    def sums(generations: tuple[int, int], part: Ints) -> Floats:
        """Return these generations' parents and offspring, in each part of the runs."""
        weights = replace(estimator, generations=generations).weights(cases)
        return np.column_stack([np.bincount(part[cases.run], each, _PARTS) for each in weights])

    rank_of_start = np.argsort(np.argsort(runs["began"], kind="stable"))
    stretch = rank_of_start * _PARTS // runs.size
    if _cost_of_quiet_stretches(sums(estimator.generations, stretch)) > _MOST_BY_STRETCH:
        return True

    first, last = estimator.generations
    middle = (first + last) // 2
    dealt = np.arange(runs.size) % _PARTS
    halves = np.stack([sums((first, middle), dealt), sums((middle, last), dealt)], axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        change, without_a_part = jackknife(_change_between_halves, halves)
        error = standard_error(without_a_part)
    return bool(abs(change) > _MOST_BY_GENERATION and abs(change) > _SURE * error)


def _cost_of_quiet_stretches(by_stretch: Floats) -> float:
    """Return by how much ln R would fall if outbreaks had to pass through all of the log.

    R is measured on runs that start anywhere, and those in a busy stretch have the most cases. A
    long line of cases also meets the quiet stretches, so it grows by the mean of their ln R.
    """
    parents, offspring = by_stretch.T
    r = (offspring + 1) / (parents + 2)  # A stretch with no late cases has a low R.
    return float(np.log(np.average(r, weights=parents + 2)) - np.log(r).mean())


def _change_between_halves(halves: Floats) -> Floats:
    parents, offspring = halves.sum(axis=0).T
    early, late = offspring / parents
    return np.asarray(np.log(late / early))
