"""A solver that does not converge raises, and NaN never passes for "no outbreak"."""

import math

import numpy as np
import pytest

import tiespread as ts
from model_logs import model_log
from tiespread.aging import branching, classes, threshold
from tiespread.logs.fitting import likelihood, starters
from tiespread.support import link_equation, solvers

LAW, MEMORY, MU = ts.PowerLaw(nu=2.4, eps=0.01), ts.Memory(beta=1), 0.015


def grown(n=1000):
    return ts.grow(LAW.sample(n, seed=0), MEMORY, mean_degree=20, seed=1)


def large(**options):
    return ts.large_network_threshold(LAW, MEMORY, "SIR", mu=MU, mean_degree=6, **options)


@pytest.mark.parametrize(
    "excess",
    [lambda lam: math.nan, lambda lam: -1 if lam < 0.5 else math.nan, lambda lam: 1],
    ids=["NaN", "NaN on the way", "never below zero"],
)
def test_a_search_without_a_root_raises(excess):
    with pytest.raises(RuntimeError, match="search for the threshold failed"):
        solvers.crossing(excess, 0.1)


@pytest.mark.parametrize(
    ("module", "limit", "call"),
    [
        (link_equation, "_NEWTON_STEPS", lambda: ts.abmf_threshold(LAW, MEMORY)),
        (
            solvers,
            "_NEWTON_STEPS",
            lambda: ts.stationary_prevalence(LAW, MEMORY, ts.SIS(lam=1, mu=MU)),
        ),
        (
            branching,
            "_MOST_GENERATIONS",
            lambda: ts.finite_age_threshold(grown(10_000), "SIS", mu=MU),
        ),
        (likelihood, "_NEWTON_STEPS", lambda: ts.fit_memory(model_log(200, 1, steps=300))),
        (
            starters,
            "_MOST_EM_STEPS",
            lambda: ts.fit_memory(model_log(200, 1, steps=300), directed=False),
        ),
    ],
)
def test_running_out_of_iterations_raises(monkeypatch, module, limit, call):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(RuntimeError, match="did not converge"):
        call()


def test_a_log_that_only_repeats_has_no_maximum_and_says_so():
    source, target = np.array([(0, 1), (2, 3)] * 300).T
    log = ts.ContactLog(time=np.arange(600.0), source=source, target=target, labels=tuple("abcd"))
    assert ts.fit_memory(log).status == "not identified"


def test_the_sir_growth_factor_turns_to_a_direct_solver(monkeypatch):
    expected = large()
    monkeypatch.setattr(branching, "_MOST_GENERATIONS", 1)
    assert large() == pytest.approx(expected, rel=1e-6)


def test_degrees_that_cannot_be_followed_raise(monkeypatch):
    def exploding(self, *, relative):
        return np.array([1 + self.mean**2] * 3)

    start = classes.classes_of(grown())
    monkeypatch.setattr(classes.Classes, "_rates", exploding)
    with pytest.raises(RuntimeError, match="growth of the degrees"):
        start.after(np.array([100.0]), math.inf)


def test_nan_does_not_become_infinity(monkeypatch):
    monkeypatch.setattr(threshold, "aging_threshold", lambda *_: math.nan)
    for call in (lambda: large(n=1000), lambda: ts.finite_age_threshold(grown(), "SIR", mu=MU)):
        with pytest.raises(RuntimeError, match="NaN"):
            call()
