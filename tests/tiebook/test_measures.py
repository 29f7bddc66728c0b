"""The chapters' live measurements, against known answers."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import tiespread as ts
from tiebook import measures

MEMORY = ts.Memory(beta=1)


@pytest.mark.parametrize("total", [0, 1, 40])
def test_count_interval_leaves_two_and_a_half_percent_in_each_tail(total):
    mean, low, high = measures.count_interval(np.array([total, 0, 0, 0]))
    assert mean == total / 4
    assert stats.poisson.cdf(total, 4 * high) == pytest.approx(0.025)
    assert stats.poisson.sf(total - 1, 4 * low) == pytest.approx(0.025 if total else 1)


def test_a_planted_cluster_of_active_nodes_is_found():
    a = np.r_[0.9, np.full(4, 0.5), np.full(495, 0.01)]
    ties = [*itertools.combinations(range(5), 2), *((i, i + 1) for i in range(5, 499))]
    found = measures.reservoir_structure([ts.Network.from_edges(ties, a, MEMORY)] * 2)
    assert found["value"].tolist() == pytest.approx([0.5 / a.mean(), 6, 10, 10])
    assert (found["low"] > 10 * found["chance"]).all()


def test_random_ties_give_the_counts_of_chance():
    a = np.linspace(0.01, 0.5, 1000)
    graphs = [nx.fast_gnp_random_graph(1000, 0.02, seed=seed) for seed in range(100)]
    found = measures.reservoir_structure(
        [ts.Network.from_edges(g.edges, a, MEMORY) for g in graphs]
    )
    assert found["chance"].between(found["low"], found["high"]).all()
    assert found.loc["ties among the top 1%", "chance"] == pytest.approx(45 * 0.02, rel=0.05)
