"""Thresholds on logs, and with m contacts, immune people, other diseases and bursts."""

import numpy as np
import pytest
from scipy import stats

import tiespread as ts
from tiespread.estimation.fit import Sample, fit_peak
from tiespread.estimation.methods import (
    CENSORED,
    CENSORED_INFECTIONS,
    ESTIMATORS,
    INFECTIONS,
    KINDS,
    RUNS,
)
from tiespread.estimation.preparation import prepared

A, MU = 0.01, 0.01
QUICK = {"method": "reproduction", "seed": 1, "precision": 0.02}


def mixed(n=8000, m=1):
    return ts.grow(np.full(n, A), ts.Memory(beta=0), steps=0, m=m)


def near(found, lam, slack=0.015):
    """Within twice the interval, plus the method's own offset at this size."""
    reach = found.lam_high - found.lam_low
    return abs(found.lam - lam) < reach + slack * lam and reach < 0.1 * lam


def test_m_contacts_divide_the_threshold():
    found = ts.simulated_threshold(mixed(m=3), "SIR", mu=MU, **QUICK)
    assert near(found, MU / (2 * A * 3))
    assert found.memoryless == pytest.approx(1 / (2 * A * 3))


def test_immune_people_raise_it_by_their_share():
    lists = [range(0, 8000, 4), range(2000)]
    found = ts.simulated_threshold([mixed()] * 4, "SIR", mu=MU, immune=lists * 2, **QUICK)
    assert near(found, MU / (2 * A) / 0.75)


def test_only_the_mean_infectious_period_matters_when_well_mixed():
    disease = ts.Disease(lam=0, latent=150, infectious=ts.Period(1 / MU, shape=4))
    found = ts.simulated_threshold(mixed(), disease, **QUICK)
    assert near(found, MU / (2 * A))
    assert found.model == "SEIR"


def test_bursts_lower_it_as_the_theory_says():
    net, bursts = mixed(), ts.Bursts(stats.gamma(0.1))
    found = ts.simulated_threshold(net, "SIR", mu=MU, bursts=bursts, **QUICK)
    assert near(found, MU * ts.abmf_threshold(net.activities, net.memory, bursts=bursts, mu=MU))
    assert found.lam_high < 0.8 * MU / (2 * A)


def test_a_quasi_stationary_run_never_infects_the_immune():
    net = ts.effective_network([A] * 600, ts.Memory(beta=0), mean_degree=599)
    options = {"steps": 50_000, "seed": 1, "immune": range(150)}
    found = ts.quasi_stationary(net, ts.SIS(lam=1, mu=0.005), **options)
    assert found.prevalence == pytest.approx(0.75 - 0.25, abs=0.01)


@pytest.fixture(scope="module")
def log():
    return ts.simulate_contacts(mixed(3000), steps=5000, step="1 h", seed=1)


FLU = ts.Disease(lam=0, latent="1 day", infectious="100 h")


def test_a_well_mixed_log_has_the_well_mixed_threshold(log):
    found = ts.simulated_threshold(log, FLU, repeat="30 weeks", **QUICK)
    assert near(found, MU / (2 * A), 0.03)
    assert found.ratio == pytest.approx(1, abs=0.05)


def test_the_peak_on_a_log_is_that_of_plain_outbreaks(log):
    early, options = log.split("1 week")[0], {"repeat": "1 week", "start": "most_active"}
    disease = ts.Disease(lam=0, infectious="3 weeks")
    found = ts.simulated_threshold(early, disease, seed=1, **options)
    lams = found.lam * np.array([0.7, 1, 1.4])
    sizes = [
        ts.outbreaks(early, ts.Disease(lam=lam, infectious="3 weeks"), seed=2, **options).size
        for lam in lams
    ]
    assert np.argmax([size.std() / size.mean() for size in sizes]) == 1


def test_a_log_without_a_threshold_says_why(log):
    once = ts.simulated_threshold(log, FLU, seed=1, runs=500)
    assert once.status == "too many censored"
    assert "repeat=True plays the log again" in repr(once)
    brief = ts.Disease(lam=0, infectious="10 h")
    found = ts.simulated_threshold(log, brief, repeat="30 weeks", seed=1)
    assert found.status == "beyond lambda = 1"
    assert np.isnan(found.lam)


def test_a_sweep_takes_own_activities_m_and_bursts(tmp_path):
    shared = {"model": "SIR", "beta": 0, "mean_degree": 0, "mu": MU, "networks": 2, "m": 2}
    shared |= {"method": "reproduction", "precision": 0.03}
    points = [
        ts.Point(activities=np.full(3000, a), bursts=bursts, **shared)
        for a, bursts in ((A, None), (2 * A, None), (A, ts.Bursts(stats.gamma(0.1))))
    ]
    table = ts.sweep(points, tmp_path).thresholds
    assert table.lam[:2].tolist() == pytest.approx([0.25, 0.125], rel=0.08)
    assert table.lam[2] < 0.21
    stored = ts.load_sweep(tmp_path).thresholds
    assert stored.bursts[2].startswith("gamma(0.1) ")
    assert (stored.n.tolist(), stored.m.tolist()) == ([3000] * 3, [2] * 3)
    assert stored.point.nunique() == 3
    assert stored.nu.isna().all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ts.simulated_threshold(mixed(50), FLU, mu=0.1), "own infectious period"),
        (lambda: ts.simulated_threshold(mixed(50), "SIR"), "mu must be"),
        (lambda: ts.simulated_threshold(mixed(50), "SIR", mu=1, immune=[[1], [2]]), "each of"),
        (lambda: ts.simulated_threshold([mixed(50), mixed(50, 2)], "SIR", mu=1), "same for all"),
        (lambda: ts.finite_age_threshold(mixed(50, 2), "SIR", mu=1), "1 for this theory"),
        (lambda: ts.pair_threshold(mixed(50, 2)), "1 for this theory"),
        (lambda: ts.Point(model="SIR", beta=0, mean_degree=0, activities=[1, 1], nu=3), "left out"),
    ],
)
def test_what_cannot_be_honoured_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_broad_peak_that_is_even_in_ln_lam_is_placed_without_bias():
    x = np.linspace(-0.45, 0.7, 5)
    y = -np.log1p(x**2 / 2)
    sample = Sample(x=x, y=y, leave_one_out=np.array([y]), noise=np.ones(5), effort=np.ones(5))
    assert abs(fit_peak(sample, broad=True).x) < 0.001 < 0.01 < abs(fit_peak(sample).x)


@pytest.mark.parametrize(("top", "outside"), [(0.8, 0), (1.6, 200)])
def test_a_peak_is_beyond_the_bracket_only_if_the_curve_still_rises_at_its_end(top, outside):
    # A peak just inside has a steep side, and a flat one that noise can tilt upwards.
    x, rng, ones = np.log(np.geomspace(0.3, 1, 5)), np.random.default_rng(1), np.ones(5)
    fits = []
    for _ in range(200):
        y = -np.log1p((x - np.log(top)) ** 2 / 3) + rng.normal(0, 0.02 if top < 1 else 0.005, 5)
        noise = ones * (0.02 if top < 1 else 0.005)
        sample = Sample(x=x, y=y, leave_one_out=np.array([y]), noise=noise, effort=ones)
        fits.append(fit_peak(sample, broad=True))
    assert sum(fit.place == 1 and fit.sloping for fit in fits) > 10
    assert sum(fit.outside for fit in fits) == outside


def test_a_log_that_plays_once_must_hold_the_large_outbreaks(log):
    # Only 5 runs of 1,000 outlive the log, but they are the large ones.
    totals = np.zeros((1, KINDS))
    totals[0, [RUNS, CENSORED, INFECTIONS]] = 1000, 5, 10_000
    _, experiment, _ = prepared(log, FLU)
    for cases, spoilt in ((400, False), (600, True)):
        totals[0, CENSORED_INFECTIONS] = cases
        assert ESTIMATORS["variability"].censored(totals, experiment) == spoilt


def test_a_peak_far_above_take_off_is_no_threshold(monkeypatch):
    monkeypatch.setattr("tiespread.estimation.find.take_off", lambda *_: np.log(0.5) - 0.35)
    found = ts.simulated_threshold(mixed(), "SIS", mu=MU, runs=4000, seed=1)
    assert found.status == "late peak" and np.isnan(found.lam)
    assert "already occur near lam = 0.352" in repr(found)
