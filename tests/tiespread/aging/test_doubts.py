"""The theories warn where outbreaks show them wrong, and stay silent on the model's networks."""

import itertools
import math
import warnings
from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np
import pytest

import tiespread as ts

MU, N = 0.01, 4000
MEMORY = ts.Memory(beta=3)
LAW = ts.PowerLaw(nu=2.4, eps=0.01)
THEORIES = {
    "SIR": partial(ts.finite_age_threshold, model="SIR", mu=MU),
    "snapshot": partial(ts.finite_age_threshold, model="SIR", mu=MU, aging=False),
    "pairs": ts.pair_threshold,
}
each_theory = pytest.mark.parametrize("theory", THEORIES.values(), ids=THEORIES)
pytestmark = pytest.mark.filterwarnings("error")


def network(graph, static=True):
    edges = nx.convert_node_labels_to_integers(graph).edges
    return ts.Network.from_edges(edges, np.full(len(graph), 0.05), MEMORY, static=static)


def sizes(net, lam, runs=400):
    return ts.outbreaks(net, ts.SIR(lam=lam, mu=MU), runs=runs, seed=1).size


def regular(hub_ties=0):
    graph = nx.random_regular_graph(8, N, seed=1)
    graph.add_edges_from((0, node) for node in range(1, hub_ties + 1))
    return graph


def rewired(share):
    return nx.watts_strogatz_graph(N, 8, share, seed=0)


@each_theory
def test_separate_cliques_have_no_threshold(theory):
    net = network(nx.caveman_graph(200, 10))
    assert sizes(net, 1).max() == 10
    with pytest.warns(UserWarning, match="no outbreak can pass 10 nodes") as caught:
        theory(net)
    assert [warning.filename for warning in caught] == [__file__]


@each_theory
@pytest.mark.parametrize(
    "make",
    [
        lambda: network(nx.caveman_graph(200, 10), static=False),
        lambda: network(nx.connected_caveman_graph(200, 10)),
        lambda: network(nx.grid_2d_graph(20, 20, periodic=True)),
    ],
    ids=["growing cliques", "joined cliques", "lattice without triangles"],
)
def test_short_cycles_are_doubted(theory, make):
    with pytest.warns(UserWarning, match="high clustering"):
        theory(make())


def test_one_clique_that_sets_the_threshold_is_doubted():
    graph = nx.disjoint_union(nx.random_regular_graph(3, N, seed=0), nx.complete_graph(20))
    graph.add_edge(0, N)
    net = network(graph)
    with pytest.warns(UserWarning, match="high clustering"):
        found = THEORIES["snapshot"](net)
    assert sizes(net, 1.5 * found * MU).max() < 100


@each_theory
def test_a_star_is_doubted(theory):
    net = network(nx.star_graph(1999))
    assert np.mean(sizes(net, 0.2) >= 1000) > 0.15
    with pytest.warns(UserWarning, match="dominant hub"):
        theory(net)


def test_no_threshold_is_not_doubted_where_no_outbreak_grows():
    for graph in (nx.path_graph(2000), nx.disjoint_union_all([nx.star_graph(9)] * 200)):
        net = network(graph)
        assert THEORIES["SIR"](net) == math.inf and sizes(net, 1).max() < 100


def test_the_sis_theory_doubts_clusters_that_pass_for_grown_ties():
    net = ts.grow(LAW.sample(10_000, seed=0), ts.Memory(beta=1), mean_degree=20, seed=1)
    ts.finite_age_threshold(net, "SIS", mu=0.015)
    ring = np.array(nx.watts_strogatz_graph(net.n, 20, 0.01, seed=0).edges)
    with pytest.warns(UserWarning, match="high clustering"):
        ts.finite_age_threshold(replace(net, edges=ring), "SIS", mu=0.015)


def take_off(graph):
    """Return the lam of the mean size N^(1/3) over the theory's, and whether that was doubted."""
    net = network(graph)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        lam = MU * THEORIES["snapshot"](net)
    factors = np.geomspace(0.85, 1.35, 7)
    means = [sizes(net, factor * lam, 4000).mean() for factor in factors]
    return np.interp(np.log(N) / 3, np.log(means), factors), bool(caught)


def test_the_limits_lie_where_outbreaks_leave_the_theory():
    control, doubted = take_off(regular())
    assert not doubted
    for graph, expected, least, most in [
        (rewired(0.6), False, 0.97, 1.04),
        (rewired(0.4), True, 1.04, math.inf),
        (regular(hub_ties=600), False, 0.97, 1.2),
        (regular(hub_ties=1000), True, 1.2, math.inf),
    ]:
        factor, doubted = take_off(graph)
        assert doubted == expected and least < factor / control < most


@pytest.mark.parametrize("make", [ts.grow, ts.effective_network])
def test_the_models_own_networks_raise_no_doubt(make):
    for seed, (beta, degree) in enumerate(itertools.product((0, 0.4, 2.2), (6, 20, 120))):
        a = LAW.sample(1000, seed=seed)
        net = make(a, ts.Memory(beta=beta), mean_degree=degree, seed=seed)
        sir = ts.finite_age_threshold(net, "SIR", mu=0.015, aging=False)
        assert ts.ibmf_threshold(net) < 1.01 * ts.pair_threshold(net) < 1.02 * sir
