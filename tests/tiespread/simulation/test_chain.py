"""Quasi-stationary runs that are short, or continued."""

import sys

import numpy as np
import pytest

import solvable
import tiespread as ts
from tiespread.engines.chain import Chain
from tiespread.paper.observables import susceptibility
from tiespread.simulation.setup import setup_of

N, ACTIVITY, MU = 300, 0.02, 0.01


def chain(ratio, seed, mean_degree=N - 1, **options):
    memory = ts.Memory(beta=0)
    net = ts.effective_network([ACTIVITY] * N, memory, mean_degree=mean_degree, seed=0)
    rules = setup_of(net, ts.SIS(lam=1, mu=MU), fraction=0.1, **options).rules
    return Chain(net, rules, ratio * MU / (2 * ACTIVITY), np.random.default_rng(seed))


@pytest.mark.parametrize("ratio", [0.8, 1.2, 3])
def test_a_continued_run_is_the_same_as_an_unbroken_one(ratio):
    blocks, options = [1, 777, 30_000, 0, 500_000, 9000], {"mean_degree": 8, "immune": range(20)}
    whole, broken = chain(ratio, 1, **options), chain(ratio, 1, **options)
    expected = whole.advance(blocks)
    assert np.array_equal([broken.advance([steps])[0] for steps in blocks], expected)
    assert (expected[:, 3].sum() > 0) == (ratio < 2)


def test_a_run_that_keeps_few_of_its_states_still_has_the_exact_law(monkeypatch):
    monkeypatch.setattr(sys.modules[Chain.__module__], "_KEPT_NODES", 1500)
    run = chain(1.2, 1)
    sums = np.array([run.advance([100_000])[0] for _ in range(41)])[1:].sum(axis=0)
    assert sums[3] > 20 and len(run._past) < 60
    exact = solvable.complete_graph_susceptibility(1.2, N)
    assert susceptibility(sums) == pytest.approx(exact, rel=0.06)


COMPLETE = ts.effective_network([ACTIVITY] * N, ts.Memory(beta=0), mean_degree=N - 1)


def short_run(ratio, seed):
    disease = ts.SIS(lam=ratio * MU / (2 * ACTIVITY), mu=MU)
    return ts.quasi_stationary(COMPLETE, disease, steps=2000, burn_in=0, seed=seed)


@pytest.mark.parametrize("ratio", [0.95, 1.05, 1.15])
def test_short_runs_are_not_trapped_among_small_states(ratio):
    runs = [short_run(ratio, seed) for seed in range(40)]
    mean = np.arange(1, N + 1) @ solvable.complete_graph_law(ratio, N)
    chi = solvable.complete_graph_susceptibility(ratio, N)
    assert N * np.mean([run.prevalence for run in runs]) == pytest.approx(mean, rel=0.06)
    assert np.mean([run.susceptibility for run in runs]) == pytest.approx(chi, rel=0.08)
