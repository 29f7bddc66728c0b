"""The finite-age theories refuse where simulated outbreaks show them wrong, and only there."""

import itertools
import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import tiespread as ts
from tiespread.aging import messages, threshold

MU, N = 0.01, 2000
LAW = ts.PowerLaw(nu=2.4, eps=0.01)
pytestmark = pytest.mark.filterwarnings("error")


def network(graph, static=True, beta=3, a=0.05):
    edges = nx.convert_node_labels_to_integers(graph).edges
    return ts.Network.from_edges(edges, np.full(len(graph), a), ts.Memory(beta=beta), static=static)


def regular(k=8, hub_ties=0):
    graph = nx.random_regular_graph(k, N, seed=1)
    graph.add_edges_from((0, node) for node in range(1, hub_ties + 1))
    return graph


def ring(rewired):
    return network(nx.watts_strogatz_graph(N, 8, rewired, seed=0))


def cliques(**options):
    return network(nx.caveman_graph(200, 10), **options)


def one_busy_node(activity):
    return ts.grow([activity] + [0.01] * (N - 1), ts.Memory(beta=0), steps=0)


def grown(n):
    return ts.grow(LAW.sample(n, seed=0), ts.Memory(beta=1), mean_degree=6, seed=1)


def busy(a, mean_degree):
    return ts.grow(np.full(N, a), ts.Memory(beta=2), mean_degree=mean_degree, seed=1)


def sizes(net, lam):
    return ts.outbreaks(net, ts.SIR(lam=lam, mu=MU), runs=400, seed=1).size


def unchecked(module, call):
    """Return the number that the theory would give if it refused nothing."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "refuse_for", lambda *_, **__: None)
        return call()


@pytest.mark.parametrize("aging", [True, False])
@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (cliques, "no outbreak can pass 10 nodes"),
        (lambda: grown(50), "no outbreak can pass 50 nodes"),
        (lambda: cliques(static=False), "high clustering"),
        (lambda: network(nx.connected_caveman_graph(200, 10)), "high clustering"),
        (lambda: network(nx.grid_2d_graph(20, 20, periodic=True)), "high clustering"),
        (lambda: ring(0.1), "high clustering"),
        (lambda: network(nx.star_graph(1999)), "dominant hub"),
        (lambda: network(nx.star_graph(1999), static=False), "node 0 is a dominant hub"),
    ],
    ids=["cliques", "few", "growing cliques", "joined", "lattice", "ring", "star", "growing star"],
)
def test_a_threshold_is_refused_with_its_cause(make, cause, aging):
    with pytest.raises(ValueError, match=f"{cause}.*simulated_threshold"):
        ts.finite_age_threshold(make(), "SIR", mu=MU, aging=aging)


def test_one_clique_does_not_pass_for_the_whole_network():
    graph = nx.disjoint_union(regular(3), nx.complete_graph(20))
    graph.add_edge(0, N)
    net = network(graph)

    def theory():
        return ts.finite_age_threshold(net, "SIR", mu=MU)

    assert sizes(net, 1.5 * unchecked(threshold, theory) * MU).max() < 100
    with pytest.raises(ValueError, match="high clustering"):
        theory()


def test_a_tree_that_spreads_below_the_threshold_of_the_cycles_is_refused():
    tree = nx.balanced_tree(12, 3)
    graph = nx.disjoint_union(tree, nx.random_regular_graph(3, 200, seed=0))
    net = network(graph, a=[0.5] * len(tree) + [0.05] * 200)

    def theory():
        return ts.finite_age_threshold(net, "SIR", mu=MU)

    assert sizes(net, 0.7 * unchecked(threshold, theory) * MU).max() > net.n / 4
    with pytest.raises(ValueError, match="a tree of ties"):
        theory()


def test_no_threshold_is_right_where_no_outbreak_grows():
    for graph in (nx.path_graph(2000), nx.disjoint_union_all([nx.star_graph(9)] * 200)):
        net = network(graph)
        assert ts.finite_age_threshold(net, "SIR", mu=MU) == math.inf
        assert sizes(net, 1).max() < 100


@pytest.mark.parametrize(
    ("make", "mu", "cause"),
    [
        (lambda: ring(0.5), MU, None),
        (lambda: ring(0.3), MU, "high clustering"),
        (lambda: cliques(static=False, beta=0.6), MU, None),  # New ties soon outnumber them.
        (lambda: network(regular(hub_ties=1000)), MU, None),
        (lambda: network(regular(3, hub_ties=1000)), MU, "dominant hub"),
        (lambda: one_busy_node(0.3), MU, None),
        (lambda: one_busy_node(1), MU, "dominant hub"),
        (lambda: network(regular(6), a=0.6), 0.5, None),
        (lambda: network(regular(4), a=1), 1, "a step is so long"),
    ],
)
def test_a_threshold_is_refused_just_where_it_misses_the_simulated_peak(make, mu, cause):
    net = make()

    def theory():
        return ts.finite_age_threshold(net, "SIR", mu=mu)

    peak = ts.simulated_threshold(net, "SIR", mu=mu, precision=0.03, seed=1).lam / mu
    if cause is None:
        assert theory() == pytest.approx(peak, rel=0.05)
    else:
        assert unchecked(threshold, theory) != pytest.approx(peak, rel=0.05)
        with pytest.raises(ValueError, match=cause):
            theory()


@pytest.mark.parametrize("make", [ts.grow, ts.effective_network])
def test_the_models_own_networks_are_not_refused(make):
    for seed, (beta, degree) in enumerate(itertools.product((0, 0.4, 2.2), (6, 20, 120))):
        a = LAW.sample(1000, seed=seed)
        net = make(a, ts.Memory(beta=beta), mean_degree=degree, seed=seed)
        sir = ts.finite_age_threshold(net, "SIR", mu=0.015, aging=False)
        assert ts.ibmf_threshold(net) < 1.01 * ts.pair_threshold(net) < 1.02 * sir


def test_the_sis_theory_refuses_clusters_and_hubs_among_grown_ties():
    net = ts.grow(LAW.sample(10_000, seed=0), ts.Memory(beta=1), mean_degree=20, seed=1)
    ts.finite_age_threshold(net, "SIS", mu=0.015)
    clustered = np.array(nx.watts_strogatz_graph(net.n, 20, 0.01, seed=0).edges)
    with pytest.raises(ValueError, match="high clustering"):
        ts.finite_age_threshold(replace(net, edges=clustered), "SIS", mu=0.015)
    with_hub = np.vstack([net.edges, [(0, node) for node in range(1, 500)]])
    with pytest.raises(ValueError, match="gives no node over"):
        ts.finite_age_threshold(replace(net, edges=with_hub), "SIS", mu=0.015)


def test_long_steps_are_refused_without_a_network_too():
    def theory(a):
        memory = ts.Memory(beta=4)
        return ts.large_network_threshold([a, a], memory, "SIR", mu=a, mean_degree=4)

    with pytest.raises(ValueError, match=r"dividing the activities and mu by 3 "):
        theory(1)
    assert theory(1 / 3) < math.inf


def test_a_large_network_is_not_small():
    with pytest.raises(ValueError, match="got n=50"):
        ts.large_network_threshold(LAW, ts.Memory(beta=1), "SIR", mu=MU, mean_degree=6, n=50)


@pytest.mark.parametrize(
    ("make", "lam", "mu", "cases", "cause"),
    [
        (lambda: grown(2000), 0.75, 0.015, 1, "from 1 first case"),
        (lambda: grown(2000), 0.75, 0.015, 60, None),
        (lambda: grown(2000), 0.2, 0.015, 1, None),  # It only fades.
        (lambda: grown(2000), 0.45, 0.015, 10, "initial="),  # At the threshold, with a flat curve.
        (lambda: grown(100), 0.6, 0.015, 1, "from 1 first case"),
        (lambda: grown(100), 0.6, 0.015, 30, None),
        (lambda: busy(0.6, 4), 0.8, 0.5, 100, "a step is so long"),
        (lambda: busy(0.6, 20), 0.8, 0.5, 100, None),
        (lambda: ring(0.3), 0.2, MU, 80, "high clustering"),
        (lambda: ring(0.3), 0.03, MU, 80, None),  # Too weak to get round a triangle.
        (cliques, 0.2, MU, 200, "high clustering"),
        (lambda: network(nx.star_graph(1999)), 0.2, MU, 200, None),  # A tree.
    ],
)
def test_an_outbreak_is_refused_just_where_it_misses_the_simulated_mean(
    make, lam, mu, cases, cause
):
    net, sir = make(), ts.SIR(lam=lam, mu=mu)
    count = 4000 if cases == 1 else 300
    runs = ts.outbreaks(net, sir, fraction=cases / net.n, runs=count, prevalence=True, seed=0)
    simulated = [runs.size.mean() / net.n, runs.mean_prevalence().max()]

    def theory():
        times = np.arange(round(200 / mu))
        curve = ts.finite_age_prevalence(net, sir, times, initial=cases / net.n)
        return [curve.recovered[-1], curve.prevalence.max()]

    if cause is None:
        assert theory() == pytest.approx(simulated, rel=0.05)
    else:
        assert unchecked(messages, theory) != pytest.approx(simulated, rel=0.05)
        with pytest.raises(ValueError, match=f"{cause}.*Simulate it with outbreaks"):
            theory()
