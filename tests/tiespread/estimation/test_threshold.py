import matplotlib.figure
import numpy as np
import pytest

import tiespread as ts
from tiespread.estimation.peak import fit_peak
from tiespread.stats import jackknife

LAW = ts.PowerLaw(nu=2.4, eps=0.01)
A = LAW.sample(2000, seed=0)
MEMORYLESS = ts.grow(A, ts.Memory(beta=0), steps=0)
STATIC = ts.effective_network(A, ts.Memory(beta=1), mean_degree=20, seed=1)
UNIT = 0.015 * ts.memoryless_threshold(LAW)


@pytest.mark.parametrize("spread", [0, 0.01])
def test_intervals_cover_a_known_peak(spread):
    rng, lams = np.random.default_rng(1), np.geomspace(0.28, 0.32, 5)
    covered = []
    for _ in range(600):
        x = np.log(lams / 0.3) - rng.normal(0, spread, (8, 1))
        groups = np.exp(-60 * x**2 + rng.normal(0, 0.04, x.shape))
        fit = fit_peak(lams, *jackknife(lambda rows: rows.mean(axis=0), groups))
        covered.append(abs(fit.lam - 0.3) <= fit.margin)
    assert 0.92 < np.mean(covered) < 0.985


@pytest.mark.parametrize(("model", "method"), [("SIS", "lifespan"), ("SIR", "variability")])
@pytest.mark.parametrize("mu", [0.015, 0.004])
def test_the_search_finds_the_memoryless_threshold(model, method, mu):
    net = ts.grow(A, ts.Memory(beta=0), steps=0)
    found = ts.simulated_threshold(net, model, mu=mu, seed=1, precision=0.05)
    assert (found.status, found.method) == ("peak", method)
    assert found.low < found.value < found.high <= found.value + 0.05 * found.memoryless
    # At this size a peak lies a few percent from the infinite-size threshold.
    assert found.ratio == pytest.approx(1, abs=0.1)


def test_the_susceptibility_peaks_just_above_the_threshold_of_a_complete_graph():
    net = ts.effective_network(np.full(500, 0.05), ts.Memory(beta=0), mean_degree=499)
    found = ts.simulated_threshold(net, "SIS", mu=0.01, seed=1, precision=0.02)
    # The exact chain in continuous time, whose quasi-stationary law is its slowest mode.
    sick, ratios, chi = np.arange(1, 501), np.linspace(1, 1.25, 26), []
    for ratio in ratios:
        up = ratio * sick * (500 - sick) / 499
        rates = np.diag(up[:-1], -1) + np.diag(sick[1:], 1) - np.diag(up + sick)
        law, green = np.ones(500), np.linalg.inv(-rates)
        for _ in range(40):
            law = green @ law / (green @ law).sum()
        chi.append(law @ sick**2 / (law @ sick) - law @ sick)
    assert found.method == "susceptibility"
    assert found.ratio == pytest.approx(ratios[np.argmax(chi)], abs=0.035)


def test_workers_do_not_change_the_result_and_each_network_starts_at_its_own_hub():
    nets = [
        ts.grow(np.roll(A, shift), ts.Memory(beta=1), mean_degree=6, seed=1) for shift in range(4)
    ]
    options = {"mu": 0.015, "start": "most_active", "runs": 800, "seed": 1}
    one, three = (ts.simulated_threshold(nets, "SIR", workers=w, **options) for w in (1, 3))
    assert np.array_equal(one.curve.value, three.curve.value)
    assert (one.curve.runs == 800).all() and one.networks == 4
    pooled = ts.simulated_threshold(nets, "SIS", lams=np.linspace(0.1, 0.2, 5), **options)
    alone = ts.outbreaks(nets[1], ts.SIS(lam=0.2, mu=0.015), start="most_active", seed=2)
    assert pooled.curve.value[-1] == pytest.approx(alone.lifespan.mean(), rel=0.25)


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"mu": 0.015, "lams": UNIT * np.linspace(0.3, 0.7, 5)}, "edge of range"),
        ({"mu": 0.1}, "beyond lambda = 1"),
        ({"mu": 0.015, "lams": UNIT * np.linspace(0.5, 0.5001, 5), "runs": 400}, "no clear peak"),
        ({"mu": 0.015, "max_steps": 200}, "too many censored"),
    ],
)
@pytest.mark.parametrize("model", ["SIS", "SIR"])
def test_a_missing_peak_is_reported_and_never_given_a_value(model, options, status):
    found = ts.simulated_threshold(MEMORYLESS, model, seed=1, **options)
    assert found.status == status and status in repr(found)
    assert np.isnan([found.value, found.low, found.high]).all()
    assert found.curve.censored.any() == ("max_steps" in options)
    axes = found.plot(matplotlib.figure.Figure().subplots())
    assert [text.get_text() for text in axes.texts] == [status]


def test_a_coarse_grid_gets_an_interval_as_wide_as_its_spacing():
    lams = UNIT * np.array([0.6, 0.8, 1, 1.2, 1.4])
    found = ts.simulated_threshold(MEMORYLESS, "SIS", mu=0.015, lams=lams, runs=8000, seed=1)
    assert np.array_equal(found.curve.lam, lams)
    assert (found.high - found.low) / found.memoryless >= 0.2


@pytest.mark.parametrize(
    ("networks", "model", "options", "message"),
    [
        (MEMORYLESS, "SI", {}, "model='SI'"),
        (MEMORYLESS, "SIR", {"method": "lifespan"}, "'variability' for SIR"),
        (MEMORYLESS, "SIS", {"method": "susceptibility"}, "on a growing network"),
        (MEMORYLESS, "SIS", {"steps": 5000}, "steps must be None"),
        (MEMORYLESS, "SIS", {"lams": [0.1, 0.2]}, "5 to 1,000"),
        (MEMORYLESS, "SIS", {"lams": [0.1, 0.2, 0.3, 0.4, 2]}, r"lams\[4\]=2"),
        (MEMORYLESS, "SIS", {"precision": 0}, "precision=0"),
        (STATIC, "SIS", {"start": "most_active"}, "start must be None"),
        ([MEMORYLESS, STATIC], "SIS", {}, "all static or all growing"),
        ([], "SIS", {}, "one or more"),
    ],
)
def test_bad_searches_are_refused(networks, model, options, message):
    with pytest.raises(ValueError, match=message):
        ts.simulated_threshold(networks, model, mu=0.015, **options)
