import matplotlib.figure
import networkx as nx
import numpy as np
import pytest

import tiespread as ts
from solvable import complete_graph_susceptibility, top_of
from tiespread.estimation import measurement

LAW = ts.PowerLaw(nu=2.4, eps=0.01)
A = LAW.sample(2000, seed=0)
MEMORYLESS = ts.grow(A, ts.Memory(beta=0), steps=0)
STATIC = ts.effective_network(A, ts.Memory(beta=1), mean_degree=20, seed=1)
UNIT = 0.015 * ts.memoryless_threshold(LAW)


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
    net = ts.effective_network(np.full(300, 0.01), ts.Memory(beta=0), mean_degree=299)
    found = ts.simulated_threshold(net, "SIS", mu=0.002, steps=4_000_000, precision=0.008, seed=1)
    exact = top_of(lambda ratio: complete_graph_susceptibility(ratio, 300), 1, 1.25)
    assert found.method == "susceptibility" and found.ratio_high - found.ratio <= 0.008
    assert found.ratio == pytest.approx(exact, abs=0.012)


def test_the_reproduction_number_is_one_at_the_exact_threshold():
    net = ts.grow(LAW.sample(50_000, seed=0), ts.Memory(beta=0), steps=0)
    found = ts.simulated_threshold(
        net, "SIR", mu=0.015, method="reproduction", runs=20_000, precision=0.003, seed=1
    )
    assert found.ratio == pytest.approx(1, abs=0.005) and found.ratio_high - found.ratio <= 0.003


def test_the_reproduction_number_on_a_regular_graph():
    # Each tie has w = 2a/k, and k - 1 ties lead on: R = (k - 1)λw/(λw + μ(1 - λw)).
    edges = nx.random_regular_graph(4, 30_000, seed=1).edges
    net = ts.Network.from_edges(edges, np.full(30_000, 0.02), ts.Memory(beta=1), static=True)
    found = ts.simulated_threshold(
        net, "SIR", mu=0.002, method="reproduction", precision=0.01, seed=1
    )
    x, curve = found.curve.lam * 0.01, found.curve
    assert (abs(curve.value - 3 * x / (x + 0.002 * (1 - x))) < 5 * curve.error + 0.002).all()
    assert found.lam == pytest.approx(0.002 / 0.01 / 2.002, rel=0.015)


def test_a_threshold_comes_in_three_units():
    found = ts.simulated_threshold(MEMORYLESS, "SIR", mu=0.015, method="reproduction", seed=1)
    ratios = np.array([found.ratio_low, found.ratio, found.ratio_high])
    assert [found.lam_low, found.lam, found.lam_high] == pytest.approx(ratios * UNIT)
    assert [found.low, found.value, found.high] == pytest.approx(ratios * UNIT / 0.015)
    assert f"lam = {found.lam:.4g}" in repr(found)


def test_the_fit_uses_none_of_the_searchs_runs_and_the_curve_has_both_sides(monkeypatch):
    searched, measure = [], measurement.measure

    def noted(search, pilot, bracket):
        searched.extend(pilot.sums)
        for sums in pilot.sums.values():
            sums[..., 1:3] *= 1000
        return measure(search, pilot, bracket)

    options = {"mu": 0.015, "runs": 8000, "seed": 1}
    found = ts.simulated_threshold(MEMORYLESS, "SIS", **options)
    monkeypatch.setattr("tiespread.estimation.find.measure", noted)
    monkeypatch.setattr(
        "tiespread.estimation.peak_search.PeakSearch.second_bracket", lambda *_: None
    )
    assert ts.simulated_threshold(MEMORYLESS, "SIS", **options).value == found.value
    curve = found.curve
    assert searched and curve.lam[0] < 0.7 * found.lam and curve.lam[-1] > 1.25 * found.lam
    assert curve.endemic[0] == 0 and curve.endemic[-1] > 5 * curve.endemic_error[-1]


def test_early_cut_offs_leave_the_lifespan_as_it_is():
    net = ts.grow(LAW.sample(10_000, seed=0), ts.Memory(beta=1), mean_degree=20, seed=1)
    curve = ts.simulated_threshold(net, "SIS", mu=0.015, runs=24_000, seed=1).curve
    runs = ts.outbreaks(net, ts.SIS(lam=curve.lam[-1], mu=0.015), runs=4000, futures=8, seed=2)
    died = runs.lifespan[~runs.endemic]
    error = np.hypot(curve.error[-1], died.std() / died.size**0.5)
    assert curve.value[-1] == pytest.approx(died.mean(), abs=4 * error)
    assert curve.endemic[-1] == pytest.approx(runs.endemic.mean(), abs=0.03)


@pytest.mark.parametrize(
    ("model", "method"),
    [("SIR", "variability"), ("SIR", "reproduction"), ("SIS", "susceptibility")],
)
def test_separate_small_groups_have_no_threshold(model, method):
    size = 10 if method != "reproduction" else 50
    edges = nx.disjoint_union_all([nx.complete_graph(size)] * (2000 // size)).edges
    net = ts.Network.from_edges(edges, np.full(2000, 0.05), ts.Memory(beta=1), static=True)
    effort = {"steps": 100_000} if model == "SIS" else {"runs": 8000}
    found = ts.simulated_threshold(net, model, mu=0.01, method=method, seed=1, **effort)
    assert np.isnan([found.value, found.lam_low]).all()
    if model == "SIR":
        assert found.status == "no large outbreaks" and "small groups" in repr(found)


def test_networks_that_differ_are_named_as_the_limit():
    def pool(spread):
        return [
            ts.grow(np.full(2000, 0.02 * scale), ts.Memory(beta=0), steps=0)
            for scale in 1 + spread * np.array([-1, -0.3, 0.3, 1])
        ]

    options = {"mu": 0.015, "method": "reproduction", "precision": 0.02, "seed": 1}
    assert "more networks would help" in repr(ts.simulated_threshold(pool(0.1), "SIR", **options))
    assert ts.simulated_threshold(pool(0), "SIR", **options).notes == ()


@pytest.mark.parametrize("model", ["SIS", "SIR"])
def test_a_start_from_many_nodes_is_refused(model):
    for many in ({"fraction": 0.1}, {"start": range(200)}):
        with pytest.raises(ValueError, match=r"200 of 2,000 people moves .* Leave out start"):
            ts.simulated_threshold(MEMORYLESS, model, mu=0.015, **many)


def test_workers_do_not_change_the_result_and_each_network_starts_at_its_own_hub():
    nets = [
        ts.grow(np.roll(A, shift), ts.Memory(beta=1), mean_degree=6, seed=1) for shift in range(4)
    ]
    options = {"mu": 0.015, "start": "most_active", "runs": 800, "seed": 1}
    one, three = (ts.simulated_threshold(nets, "SIR", workers=w, **options) for w in (1, 3))
    assert np.array_equal(one.curve.value, three.curve.value)
    assert (one.curve.runs[one.curve.fitted] == 800).all() and one.networks == 4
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


def test_a_users_grid_is_all_that_is_simulated():
    lams = UNIT * np.array([0.6, 0.8, 1, 1.2, 1.4])
    found = ts.simulated_threshold(MEMORYLESS, "SIS", mu=0.015, lams=lams, runs=8000, seed=1)
    assert np.array_equal(found.curve.lam, lams)
    fine = ts.simulated_threshold(MEMORYLESS, "SIS", mu=0.015, precision=0.02, seed=2)
    assert found.low < fine.value < found.high


@pytest.mark.parametrize(
    ("networks", "model", "options", "message"),
    [
        (MEMORYLESS, "SI", {}, "model='SI'"),
        (MEMORYLESS, "SIR", {"method": "lifespan"}, "'variability' or 'reproduction' for SIR"),
        (MEMORYLESS, "SIR", {"method": "reproduction", "start": "most_active"}, "must be 'random'"),
        (MEMORYLESS, "SIR", {"method": "reproduction", "fraction": 0.1}, "fraction must be None"),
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
