"""R in a group of any size, against closed forms, a matrix of the ties and a branching process."""

import itertools
import math
import os
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy import optimize

import tiespread as ts
from branching import branching_r
from tiebook import ROOT

DAY = 86_400
SHARED = Path(os.environ.get("TIESPREAD_LOGS", ROOT.parent / "shared" / "data"))
# A case meets each of a daily log's rows exactly three times.
THREE_DAYS = ts.Disease(lam=0, infectious=ts.Period("3 days", shape=math.inf))
QUICK = {"seed": 1, "workers": 1}


def daily_log(n=24, rows=150, weight=None):
    """Some people, and some pairs, meet far more than others."""
    rng = np.random.default_rng(0)
    pull = np.geomspace(1, 6, n)
    source, target = rng.choice(n, (2, rows), p=pull / pull.sum())
    time, labels = np.sort(rng.uniform(0, DAY, rows)), [f"p{i:02}" for i in range(n)]
    return ts.ContactLog(time=time, source=source, target=target, labels=labels, weight=weight)


def matrix_r(log, lam, *, passes=3, one_way=False, susceptibility=1):
    """The leading eigenvalue of the matrix from each tie to the next, with no way back."""
    exposure = np.zeros((log.n, log.n))
    np.add.at(exposure, (log.source, log.target), 1 if log.weight is None else log.weight)
    exposure = exposure if one_way else exposure + exposure.T
    np.fill_diagonal(exposure, 0)
    chance = (1 - (1 - lam) ** (passes * exposure)) * susceptibility
    i, j = chance.nonzero()
    follows = (j[:, None] == i) & (i[:, None] != j)
    return np.linalg.eigvals(follows * chance[i, j]).real.max()


@pytest.mark.parametrize("wanted", [0.9, 1.8, 3])
def test_calibration_in_a_small_group_is_that_of_the_ties(wanted):
    log = daily_log()
    found = ts.calibrate(log, THREE_DAYS, R0=wanted, repeat="1 day", **QUICK)
    exact = optimize.brentq(lambda lam: matrix_r(log, lam) - wanted, 0.001, 1, rtol=1e-4)
    assert found.lam == pytest.approx(exact, rel=0.025)
    assert replace(found, lam=0) == THREE_DAYS


def test_r_carries_weights_direction_and_those_who_cannot_be_infected():
    log = daily_log(weight=np.random.default_rng(1).choice([0, 0.5, 4], 150))
    options = {"immune": ["p23"], "susceptibility": {"p21": 0}, "one_way": True, "repeat": "1 day"}
    found = ts.simulated_threshold(log, THREE_DAYS, method="reproduction", **options, **QUICK)
    others = ~np.isin(np.arange(log.n), [21, 23])
    ends = (found.lam_low * 0.99, found.lam_high * 1.01)
    low, high = (matrix_r(log, lam, one_way=True, susceptibility=others) for lam in ends)
    assert low < 1 < high < low + 0.1


def test_r_carries_isolation():
    log, plan = daily_log(), ts.Isolation(delay="1 day", duration="2 days")
    found = ts.calibrate(log, THREE_DAYS, R0=1.5, isolation=plan, repeat="1 day", **QUICK)
    assert matrix_r(log, found.lam, passes=1) == pytest.approx(1.5, rel=0.02)


def test_r_with_tracing_in_a_small_group_is_that_of_a_larger_one():
    plan = ts.Isolation(detected=0.4, delay=6, duration=500, traced=1, lookback=8)
    disease = ts.Disease(lam=0, infectious=ts.Period(16, math.inf))

    def threshold(n):
        def contacts(rng):
            for step in itertools.count(1, 50):
                times = np.repeat(step + np.arange(50), n // 10)
                yield times, *rng.integers(n, size=(2, times.size))

        model = ts.ContactModel(n, contacts)
        return ts.simulated_threshold(
            model, disease, isolation=plan, method="reproduction", **QUICK
        )

    small, large = threshold(200), threshold(3000)
    margin = math.hypot(small.lam_high - small.lam, large.lam_high - large.lam)
    # Among 200, 1.4% of the contacts are with oneself, one's infector, or someone met before.
    assert abs(small.lam / 1.014 - large.lam) < margin < 0.05 * large.lam


def test_calibration_with_nights_and_a_latent_period_is_that_of_a_branching_process():
    log = daily_log()
    log = replace(log, time=log.time / 3)  # Eight hours of work.
    flu = ts.Disease(lam=0, latent=ts.Period("12 h", shape=3), infectious="1 day")
    lam = ts.calibrate(log, flu, R0=1.8, repeat="1 day", **QUICK).lam
    r = branching_r(log, DAY, lam, lambda rng: (rng.gamma(3, DAY / 6), rng.exponential(DAY)))
    assert r[3:].mean() == pytest.approx(1.8, rel=0.03)


def test_r_with_large_hubs():
    hubs, n = 10, 5000
    loud, quiet = 0.5, 0.002
    mu = 0.02
    a = np.where(np.arange(n) < hubs, loud, quiet)
    net = ts.grow(a, ts.Memory(beta=0), steps=0)
    found = ts.simulated_threshold(net, "SIR", mu=mu, method="reproduction", **QUICK)
    # A case is (its infector's kind, its own), and it never meets that infector again.
    counts, activity = np.array([hubs, n - hubs]), np.array([loud, quiet])
    meetings = np.zeros((2, 2, 2, 2))
    for infector, own, other in itertools.product(range(2), repeat=3):
        others = counts[other] - (other == own) - (other == infector)
        meetings[infector, own, own, other] = others * (activity[own] + activity[other]) / n
    exact = mu / np.linalg.eigvals(meetings.reshape(4, 4)).real.max()
    assert found.lam == pytest.approx(exact, rel=0.035)


def test_r_leaves_short_loops_out_among_thousands_too():
    # A ring on which each knows six: five ties lead on, although most lead to the same people.
    edges = nx.watts_strogatz_graph(4000, 6, 0, seed=0).edges
    net = ts.Network.from_edges(edges, np.full(4000, 0.06), ts.Memory(beta=1), static=True)
    found = ts.simulated_threshold(net, "SIR", mu=0.02, method="reproduction", runs=1000, **QUICK)
    x, curve = found.curve.lam * 0.02, found.curve
    assert (abs(curve.value - 5 * x / (x + 0.02 * (1 - x))) < 5 * curve.error + 0.01).all()
    assert found.status == "no large outbreaks"


def test_waning_immunity_leaves_r0_as_it_is():
    options = {"R0": 1.8, "repeat": "1 day", "precision": 0.1, "seed": 1}
    lasting = ts.calibrate(daily_log(), THREE_DAYS, workers=1, **options)
    waning = ts.calibrate(daily_log(), replace(THREE_DAYS, immunity="1 h"), workers=3, **options)
    assert waning == replace(lasting, immunity="1 h")


def test_a_log_with_a_rush_has_no_one_r():
    rng = np.random.default_rng(0)
    time = np.concatenate([rng.uniform(0, 8 * DAY, 6000), rng.uniform(0, 100 * DAY, 12_000)])
    source, target = rng.integers(100, size=(2, time.size))
    log = ts.ContactLog(time=time, source=source, target=target, labels=list(map(str, range(100))))
    disease, options = ts.Disease(lam=0, infectious="1 day"), {"repeat": "100 days", **QUICK}
    with pytest.raises(ValueError, match=r"no one R.*log\.split"):
        ts.calibrate(log, disease, R0=1.2, precision=0.1, **options)
    found = ts.simulated_threshold(log, disease, method="reproduction", **options)
    assert found.status == "no one R" and np.isnan(found.lam) and "log.split" in repr(found)
    steady = log.split("8 days")[1]
    found = ts.simulated_threshold(steady, disease, method="reproduction", repeat=True, **QUICK)
    assert found.status == "peak"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"R0": 9}, r"not reached even at lam=1, which gives about 7\.[7-9]"),
        ({"R0": 100}, r"not reached even at lam=1\. "),
        ({"R0": 0}, "R0=0"),
        ({"R0": 2, "precision": 0}, "precision=0"),
        ({"R0": 2, "repeat": None}, "still going at the end.*repeat="),
        (
            {"R0": 2, "isolation": ts.Isolation(duration="1 h", traced=1, lookback="1 h")},
            "without tracing",
        ),
    ],
)
def test_what_cannot_be_calibrated_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        ts.calibrate(daily_log(), THREE_DAYS, **{"repeat": "1 day", **QUICK} | options)


def test_the_hospital_has_the_r_of_its_branching_process():
    file = SHARED.parent / "more-data" / "hospital_lyon_contacts.dat.gz"
    if not file.is_file():
        pytest.skip("set TIESPREAD_LOGS to a folder that has the real logs")
    ward = ts.read_contacts(file).split("4 days")[0]
    disease = ts.Disease(lam=0, latent=ts.Period("3 days", 4), infectious=ts.Period("5 days", 4))
    found = ts.simulated_threshold(ward, disease, method="reproduction", repeat="4 days", **QUICK)
    assert found.lam == pytest.approx(0.00053, rel=0.03)
    found = ts.calibrate(ward, disease, R0=1.8, repeat="4 days", **QUICK)
    assert found.lam == pytest.approx(0.00104, rel=0.025)
