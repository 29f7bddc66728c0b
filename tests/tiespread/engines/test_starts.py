"""When a run on a log begins."""

import numpy as np
from scipy import stats

import tiespread as ts
from laws import LEVEL
from small_logs import LENGTH, log_with
from tiespread.engines.batch import RecordLimit, draw_seeds, new_runs
from tiespread.simulation.setup import setup_of


def test_a_random_start_is_uniform_outside_the_holes():
    setup = setup_of(log_with(50), ts.Disease(lam=0, infectious="1 s"))
    setup = setup.changed(holes=np.array([[1.0, 4.0], [5.0, 9.0]]))
    runs = new_runs(0, draw_seeds(5000, np.random.default_rng(1)))
    setup.run(runs, 0, lambda _: None, RecordLimit(setup.rules))

    edges = [0, 1, 4, 5, 9, LENGTH]
    counts, _ = np.histogram(runs["began"], edges)
    assert counts.sum() == runs.size
    assert not counts[1::2].any()
    law = stats.rv_histogram(([1, 0, 1, 0, 1], edges), density=True)
    assert stats.kstest(runs["began"], law.cdf).pvalue > LEVEL
