"""The pair approximation against closed forms, and against its own equations for each pair."""

import math

import networkx as nx
import numpy as np
import pytest

import tiespread as ts

MEMORY = ts.Memory(beta=1)


def static(graph, activities):
    a = np.broadcast_to(activities, len(graph))
    return ts.Network.from_edges(graph.edges, a, MEMORY, static=True)


def test_a_regular_graph_is_critical_at_one_over_its_degree_less_one():
    net = static(nx.random_regular_graph(5, 500, seed=0), 0.5)
    assert ts.pair_threshold(net) == pytest.approx(1 / (0.2 * 4), rel=1e-6)


@pytest.mark.parametrize("leaves", [2, 30, 900])
def test_a_star_has_its_closed_form(leaves):
    # The critical rate on a tie is (1 + √(2N - 1))/(N - 1), with N leaves.
    w = 0.1 + 0.1 / leaves
    expected = (1 + math.sqrt(2 * leaves - 1)) / (leaves - 1) / w
    net = static(nx.star_graph(leaves), 0.1)
    assert ts.pair_threshold(net) == pytest.approx(expected, rel=1e-6)


def test_the_linear_equations_of_nodes_and_pairs_are_critical_there():
    graph = nx.gnm_random_graph(100, 200, seed=0)
    net = static(graph, np.random.default_rng(0).uniform(0, 0.3, 100))
    y = ts.pair_threshold(net) * ts.contact_rates(net).toarray()
    # The unknowns, in units of mu: P(i infected), then P(i susceptible and j infected).
    pairs = [*graph.edges, *((j, i) for i, j in graph.edges)]
    place = {pair: 100 + index for index, pair in enumerate(pairs)}
    jacobian = -np.eye(100 + len(pairs))
    for (i, j), row in place.items():
        jacobian[i, row] += y[i, j]
        jacobian[row, row] -= y[i, j] + 1  # The 1 and the next line: i recovers beside j.
        jacobian[row, j] += 1
        for other in set(graph[j]) - {i}:
            jacobian[row, place[j, other]] += y[j, other]
    assert np.linalg.eigvals(jacobian).real.max() == pytest.approx(0, abs=1e-6)


def test_without_memory_it_is_the_memoryless_threshold():
    a = ts.PowerLaw(nu=2.4, eps=0.01).sample(2000, seed=0)
    net = ts.grow(a, ts.Memory(beta=0), mean_degree=6, seed=0)
    assert ts.pair_threshold(net) == pytest.approx(1 / (a.mean() + np.mean(a**2) ** 0.5), rel=1e-6)


def test_separate_couples_have_no_threshold():
    assert ts.pair_threshold(static(nx.Graph([(0, 1), (2, 3)]), 0.1)) == math.inf
