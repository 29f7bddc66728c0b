"""A few rough runs, which show where outbreaks take off and whether they grow large."""

import math
from typing import Any

import numpy as np

from ..engines.batch import NOBODY
from ..support.aliases import Floats, Records
from ..support.threads import stoppable
from .experiment import Experiment, seeded_batch

# A ladder of trial λ, in ln λ. The first spans the 30% by which memory moves the theory's guess.
_RUNGS = 7
_FIRST_SPACING = 0.1
_MAX_LADDERS = 12
_RUNS_A_COARSE_RUNG = 4
_RUNS_A_FINE_RUNG = 12

# Large outbreaks are looked for at this many times the threshold, for at most so many periods.
_WELL_ABOVE = 3
_PERIODS_TO_GROW = 100
_RUNS_A_TRY = 40


def take_off(experiment: Experiment, guess: float, width: float) -> float:
    """Return the ln λ at which outbreaks take off, to about `width`, on ever finer ladders."""
    centre = math.log(guess)
    spacing = max(_FIRST_SPACING, width)
    finest = 2 * width
    for _ in range(_MAX_LADDERS):
        top = min(0.0, centre + _RUNGS // 2 * spacing)
        ladder = top - spacing * np.arange(_RUNGS)
        is_fine = spacing <= 1.5 * finest
        runs = _RUNS_A_FINE_RUNG if is_fine else _RUNS_A_COARSE_RUNG
        grew = _share_that_grew(experiment, np.exp(ladder), runs)
        # Each rung at which outbreaks grow puts the take-off one spacing lower.
        centre = min(0.0, float(top + spacing * (0.5 - grew.sum())))
        all_grew = grew.min() >= 0.5
        none_grew = grew.max() <= 0.5
        if all_grew or (none_grew and top < 0):
            spacing *= 2  # The ladder missed.
        elif is_fine or none_grew:
            break
        else:
            spacing = max(spacing / 4, finest)
    return centre


def _share_that_grew(experiment: Experiment, lams: Floats, runs: int) -> Floats:
    """Trials start from so many nodes that this climbs from 0 to 1 in the critical window."""
    n = experiment.n
    scale = experiment.critical_scale
    lasting = experiment.rules.lasting
    large = math.ceil(min(1.5 * scale**2, n / 2))
    trials = _trials(
        experiment,
        np.repeat(lams, runs),
        periods=(6 if lasting else 2) * scale,
        first_nodes=NOBODY,
        first_count=math.ceil(min(scale * (3 if lasting else 1.5), n / 8)),
        stop_size=large,
    )
    grew = (trials["size"] >= large) | (trials["infections"] >= 2 * n)
    return np.asarray(grew.reshape(lams.size, runs).mean(axis=1))


def grows_large(experiment: Experiment, lam: float) -> bool:
    """Whether, well above this λ, one case can lead to more than a critical outbreak's size.

    Curves also peak where small groups fill up, and that is no epidemic threshold.
    """
    large = math.ceil(experiment.n ** (2 / 3))
    lams = np.full(_RUNS_A_TRY, min(_WELL_ABOVE * lam, 1.0))
    changes: dict[str, Any] = {"stop_size": large}
    if experiment.rules.first_count > 1:
        changes |= {"first_nodes": NOBODY, "first_count": 1}
    # Even at the threshold, about one run in N^(1/3) gets there.
    for _ in range(math.ceil(experiment.n ** (1 / 3))):
        trials = _trials(experiment, lams, _PERIODS_TO_GROW, **changes)
        if (trials["size"] >= large).any():
            return True
    return False


def _trials(experiment: Experiment, lams: Floats, periods: float, **changes: Any) -> Records:
    """Return a run at each λ, of at most so many courses of an infection."""
    trials, seed = seeded_batch(lams, experiment.rng)
    length = float(np.ceil(periods / experiment.rules.removal_rate))
    changes["max_time"] = min(length, experiment.rules.max_time)
    stoppable(lambda: experiment.run(experiment.setups[0], trials, seed, **changes))
    return trials
