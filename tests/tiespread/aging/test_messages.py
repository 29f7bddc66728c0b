"""Whole outbreaks against trees, closed forms, the memoryless equation and the literal loop."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import tiespread as ts
from tiespread.aging import messages
from tiespread.support import limits

LAW, MEMORY, MU = ts.PowerLaw(nu=2.4, eps=0.01), ts.Memory(beta=1), 0.015
SIR = ts.SIR(lam=0.75, mu=MU)
FOR_EVER = 1e12
unrefused = pytest.mark.usefixtures("unrefused")


def static(graph, activities):
    return ts.Network.from_edges(graph.edges, activities, MEMORY, static=True)


def grown(n=2000, memory=MEMORY, **options):
    return ts.grow(LAW.sample(n, seed=0), memory, mean_degree=6, seed=1, **options)


@unrefused
@pytest.mark.parametrize("mu", [1e-6, 0.02, 1])
def test_on_a_tree_each_node_is_reached_along_its_one_path(mu):
    tree = nx.random_labeled_tree(30, seed=0)
    net, lam = static(tree, np.random.default_rng(0).uniform(0.1, 0.5, 30)), min(20 * mu, 1)
    chance = lam * ts.contact_rates(net).toarray()
    psi = chance / (1 - (1 - chance) * (1 - mu))
    reached = [psi[path[:-1], path[1:]].prod() for path in nx.shortest_path(tree, 0).values()]
    curve = ts.finite_age_prevalence(net, ts.SIR(lam=lam, mu=mu), [FOR_EVER], initial=np.eye(30)[0])
    assert curve.recovered[0] == pytest.approx(np.mean(reached), rel=1e-3)


@unrefused
def test_a_pair_follows_the_law_of_its_two_waits():
    net, steps = static(nx.path_graph(2), [0.1, 0.2]), np.arange(100)
    curve = ts.finite_age_prevalence(net, ts.SIR(lam=0.1, mu=0.02), steps, initial=[1, 0])
    still_ill = stats.geom.sf(steps, 0.02)
    infected_at = stats.geom.pmf(steps, 0.03) * stats.geom.sf(steps - 1, 0.02)
    second = np.convolve(infected_at, still_ill)[:100]
    assert curve.prevalence == pytest.approx((still_ill + second) / 2, abs=0.005)
    assert curve.infected == pytest.approx([still_ill[-1], second[-1]], abs=0.005)


@pytest.mark.parametrize(
    ("lam", "mu"), [(0.1, 0.01), (0.5, 0.01), (1, 0.1), (0.001, 1e-4), (0.05, 1e-4)]
)
def test_long_strides_follow_the_recursion_of_a_regular_graph(lam, mu):
    k, initial, chance = 5, 0.05, lam * 2 * 0.2 / 5
    theta, phi, ill, expected = 1, initial, initial, []
    for _ in range(round(20 / mu)):
        expected.append(ill)
        later = theta - chance * phi
        phi = (1 - chance) * (1 - mu) * phi + (1 - initial) * (theta ** (k - 1) - later ** (k - 1))
        ill, theta = (1 - mu) * ill + (1 - initial) * (theta**k - later**k), later
    net = static(nx.random_regular_graph(k, 2000, seed=0), np.full(2000, 0.2))
    steps = np.arange(len(expected))
    curve = ts.finite_age_prevalence(net, ts.SIR(lam=lam, mu=mu), steps, initial=initial)
    assert curve.prevalence == pytest.approx(expected, abs=0.025 * max(expected))
    assert curve.recovered[-1] == pytest.approx(1 - (1 - initial) * theta**k, abs=1e-4)


@unrefused
@pytest.mark.parametrize("mu", [1e-4, 1e-9])
def test_strong_ties_in_loops_need_no_single_steps(monkeypatch, mu):
    net = static(nx.gnm_random_graph(2000, 1300, seed=0), np.full(2000, 0.3))
    sir, times = ts.SIR(lam=1, mu=mu), [5, 20, 50, 100, 300, 1000]
    found = ts.finite_age_prevalence(net, sir, [*times, FOR_EVER])
    monkeypatch.setattr(messages, "_CHANGE", 0)
    expected = ts.finite_age_prevalence(net, sir, times)
    assert found.prevalence[:-1] == pytest.approx(expected.prevalence, rel=0.02)
    final_size = expected.prevalence[-1] + expected.recovered[-1]
    assert found.recovered[-1] == pytest.approx(final_size, rel=1e-3)


def test_without_memory_it_is_the_memoryless_equation():
    a, memory, steps = LAW.sample(20_000, seed=0), ts.Memory(beta=0), np.arange(0, 1000, 20)
    found = ts.finite_age_prevalence(ts.grow(a, memory, steps=0), SIR, steps, initial=0.05)
    expected = ts.abmf_prevalence(a, memory, SIR, steps, initial=0.05)
    assert found.prevalence == pytest.approx(expected.prevalence, abs=0.004)
    assert found.recovered == pytest.approx(expected.recovered, abs=0.008)


@pytest.mark.parametrize(
    ("memory", "age"),
    [(MEMORY, 0), (ts.Memory(beta=np.tile([0.5, 2.0], 2500), c=np.repeat([1, 3], 2500)), 500)],
    ids=["newborn", "a memory a node"],
)
def test_it_follows_the_literal_loop_on_a_growing_network(memory, age):
    net = ts.grow(LAW.sample(5000, seed=0), memory, steps=age, seed=1)
    options = {"engine": "literal", "runs": 40, "prevalence": True, "seed": 2}
    runs = ts.outbreaks(net, SIR, fraction=0.05, **options)
    simulated = runs.mean_prevalence()
    curve = ts.finite_age_prevalence(net, SIR, np.arange(simulated.size), initial=0.05)
    assert curve.recovered[-1] == pytest.approx(runs.size.mean() / net.n, abs=0.01)
    assert curve.prevalence == pytest.approx(simulated, abs=0.05 * simulated.max())


def test_the_same_call_gives_the_same_result_and_other_times_nearly_so():
    net = grown()
    first, again, longer = (
        ts.finite_age_prevalence(net, SIR, times, initial=0.1)
        for times in ([0, 300], [0, 300], [0, 300, FOR_EVER])
    )
    assert first.to_frame().equals(again.to_frame())
    assert first.prevalence == pytest.approx(longer.prevalence[:2], rel=0.01)
    assert first.infected.mean() == pytest.approx(first.prevalence[-1])
    assert longer.prevalence[-1] == 0 and not longer.infected.any()


@unrefused
@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    n=st.sampled_from([2, 8, 40]),
    age=st.sampled_from([0, 30]),
    beta=st.sampled_from([0, 1, 4]),
    lam=st.sampled_from([0, 0.01, 1]),
    mu=st.sampled_from([1e-5, 0.01, 1]),
    initial=st.sampled_from([0, 0.001, 0.3, 1]),
)
def test_any_outbreak_keeps_its_books(n, age, beta, lam, mu, initial):
    net = ts.grow(np.linspace(1, 0, n), ts.Memory(beta=beta), steps=age, seed=0)
    times = [0, 0.5, 1, 10, 1000, FOR_EVER]
    curve = ts.finite_age_prevalence(net, ts.SIR(lam=lam, mu=mu), times, initial=initial)
    so_far = curve.prevalence + curve.recovered
    assert curve.prevalence[0] == pytest.approx(initial) and curve.prevalence[-1] == 0
    assert np.diff(so_far).min() > -1e-4 and so_far.max() < 1 + 1e-9
    if lam == 0 or initial in (0, 1):
        assert so_far == pytest.approx(initial)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("net", {"net": nx.path_graph(3)}),
        ("net.m", {"net": ts.grow([0.1] * 9, MEMORY, steps=0, m=2)}),
        ("disease", {"disease": ts.SIS(lam=0.5, mu=MU)}),
        ("disease.mu", {"disease": ts.SIR(lam=0.5, mu=1e-12)}),
        ("times", {"times": [2, 1]}),
        ("initial", {"initial": 1.5}),
        ("initial.shape", {"initial": [0.1, 0.2]}),
    ],
)
def test_bad_input_is_named(name, arguments):
    usual = {"net": ts.grow([0.1] * 9, MEMORY, steps=0), "disease": SIR, "times": [1]}
    with pytest.raises(ValueError, match=f"got {name}="):
        ts.finite_age_prevalence(**usual | arguments)


@pytest.mark.parametrize(("most", "when"), [(5000, "at step 0 "), (7000, r"at step \d{3} ")])
def test_too_many_ties_are_refused(monkeypatch, most, when):
    monkeypatch.setattr(limits, "MAX_MESSAGE_TIES", most)
    with pytest.raises(ValueError, match=f"at most {most:,} ties.*{when}"):
        ts.finite_age_prevalence(grown(), SIR, [FOR_EVER])
