"""Logs that start in mid-life."""

import math

import numpy as np
import pytest
from scipy import stats

import tiespread as ts
from model_logs import activities, model_log, undirected
from tiespread.engines.old_ties_kernels import degrees_at, first_beliefs, follow_contacts


@pytest.mark.parametrize(("beta", "c", "age"), [(1, 1, 6), (0.3, 1, 3), (1.5, 5, 1)])
def test_the_age_is_fitted_along_with_beta(beta, c, age):
    log = model_log(600, beta, c, steps=600, age=age)
    fit = ts.fit_memory(log, resamples=100)
    assert fit.status == "identified"
    for truth, interval in ((beta, fit.beta_interval), (c, fit.c_interval)):
        low, high = np.log(interval)
        three_errors = 0.75 * (high - low)
        assert math.log(truth) == pytest.approx((low + high) / 2, abs=three_errors)
    assert fit.beta == pytest.approx(beta, rel=0.25)
    assert fit.memory == ts.Memory(beta=fit.beta, c=fit.c)
    assert "When the log began" in repr(fit)


def test_old_ties_inflate_beta_if_they_are_ignored():
    log = model_log(200, 1, steps=1500, age=6)
    assert ts.fit_memory(log, old_ties=False).beta_interval[0] > 1.5
    low, high = ts.fit_memory(undirected(log), directed=False).beta_interval
    assert 0.5 < low < 1 < high < 1.7


@pytest.mark.parametrize(
    ("age", "steps", "directed", "reason"),
    [(40, 200, True, "never shows"), (6, 200, False, "too few contacts"), (60, 6, True, "short")],
)
def test_a_short_log_of_an_old_network_does_not_bound_beta(age, steps, directed, reason):
    fit = ts.fit_memory(model_log(300, 0.5, steps=steps, age=age), directed=directed, resamples=100)
    assert (fit.status, fit.beta_interval) == ("not identified", (0, math.inf))
    assert reason in fit.notes[0]


def test_contacts_of_one_step_are_no_sign_of_old_ties():
    net = ts.grow([0.5] * 3000, ts.Memory(beta=1), steps=0)
    fit = ts.fit_memory(ts.simulate_contacts(net, steps=40, seed=0), resamples=100)
    assert (fit.status, fit.notes) == ("identified", ())
    assert fit.beta_interval[0] < 1 < fit.beta_interval[1]


def test_fixed_ties_are_not_taken_for_a_young_network():
    rng = np.random.default_rng(0)
    source, target = rng.integers(80, size=(2, 600))[:, rng.integers(600, size=3000)]
    labels = tuple(map(str, range(80)))
    log = ts.ContactLog(time=np.arange(3000), source=source, target=target, labels=labels)
    assert ts.fit_memory(log, resamples=100).status == "not identified"


def test_the_master_equation_gives_the_degrees_of_a_grown_network():
    a, memory = np.array([0.002, 0.02]), ts.Memory(beta=1, c=2)
    net = ts.grow(np.tile(a, 5000), memory, mean_degree=5, seed=0)
    found = degrees_at(5.0, a, np.array([0.5, 0.5]), memory.p_new(np.arange(100)))
    for group in range(2):
        counted = np.bincount(net.degrees[group::2], minlength=found.shape[1]) / 5000
        assert np.abs(np.cumsum(counted - found[group])).max() < 0.025


def test_one_senders_likelihood_is_the_sum_over_all_hidden_histories():
    p, prior = ts.Memory(beta=1).p_new(np.arange(30)), stats.binom.pmf(np.arange(4), 3, 0.4)
    targets = [1, 1, 2, 3, 1, 4]
    first = np.array([True, False, True, True, False, True])

    def chance(contact, shown, hidden):
        if contact == first.size:
            return 1
        new = p[shown + hidden]
        each = (1 - new) / max(shown + hidden, 1)
        if not first[contact]:
            return each * chance(contact + 1, shown, hidden)
        to_old = hidden and each * hidden * chance(contact + 1, shown + 1, hidden - 1)
        return new * chance(contact + 1, shown + 1, hidden) + to_old

    n = 100_000  # So many that the others' contacts say nothing about person 0.
    beliefs = first_beliefs(prior[None], np.zeros(n, int))
    found = np.empty(6)
    follow_contacts(np.array([[0] * 6, targets]), first, True, activities(n), p, beliefs, found)
    expected = sum(prior[hidden] * chance(0, 0, hidden) for hidden in range(4))
    assert np.exp(found.sum()) == pytest.approx(expected, rel=1e-3)
