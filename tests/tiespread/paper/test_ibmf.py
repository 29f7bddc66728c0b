"""The sparse IBMF equation against its four sums written out pair by pair."""

import itertools

import numpy as np
import pytest
from scipy import integrate

import tiespread as ts

N = 12
ACTIVITIES = np.linspace(0, 0.6, N)
MEMORY = ts.Memory(beta=np.linspace(0, 2, N), c=1.5)
SOME_TIES = [(0, 1), (1, 2), (2, 0), (5, 2), (7, 3), (7, 8)]
NETWORKS = {
    "no ties": ts.Network.from_edges([], ACTIVITIES, MEMORY),
    "growing": ts.Network.from_edges(SOME_TIES, ACTIVITIES, MEMORY),
    "static": ts.Network.from_edges(SOME_TIES, ACTIVITIES, MEMORY, static=True),
    "full hub": ts.Network.from_edges([(4, j) for j in range(N) if j != 4], ACTIVITIES, MEMORY),
}
each_network = pytest.mark.parametrize("net", NETWORKS.values(), ids=NETWORKS)


def pair_rates(net):
    linked = net.adjacency().toarray()
    started = np.zeros((N, N))
    for i, j in itertools.permutations(range(N), 2):
        k = linked[i].sum()
        p = 0 if net.static or k == N - 1 else (1 + k / 1.5) ** -MEMORY.beta[i]
        started[i, j] = ACTIVITIES[i] * ((1 - p) / k if linked[i, j] else p / (N - k - 1))
    return started + started.T


@each_network
def test_rates_and_threshold(net):
    rates = pair_rates(net)
    assert ts.contact_rates(net).toarray() == pytest.approx(rates * net.adjacency().toarray())
    assert ts.ibmf_threshold(net) == pytest.approx(1 / np.linalg.eigvalsh(rates)[-1], rel=1e-9)


@each_network
@pytest.mark.parametrize("model", [ts.SIS, ts.SIR])
def test_integration(net, model):
    rates, times, initial = pair_rates(net), [0, 3, 20], np.eye(N)[2]

    def derivative(_, state):
        s, i = state.reshape(2, N)
        infection = 0.8 * s * (rates @ i)
        return np.r_[(model is ts.SIS) * 0.1 * i - infection, infection - 0.1 * i]

    start = np.r_[1 - initial, initial]
    solved = integrate.solve_ivp(derivative, (0, 20), start, t_eval=times, rtol=1e-10, atol=1e-13)
    curve = ts.ibmf_prevalence(net, model(lam=0.8, mu=0.1), times, initial=initial)
    assert curve.prevalence == pytest.approx(solved.y[N:].mean(axis=0))
    assert curve.infected == pytest.approx(solved.y[N:, -1])


def test_a_network_without_ties_is_memoryless():
    a = ts.PowerLaw(nu=2.4, eps=0.01).sample(50_000, seed=0)
    net = ts.Network.from_edges([], a, ts.Memory(beta=1))
    assert ts.ibmf_threshold(net) == pytest.approx(ts.memoryless_threshold(a), rel=1e-3)


def test_smallest_networks():
    pair = ts.Network.from_edges([(0, 1)], [0.1, 0.3], ts.Memory(beta=1))
    assert ts.ibmf_threshold(pair) == pytest.approx(1 / 0.4)
    apart = ts.Network.from_edges([], [0.1, 0.3], ts.Memory(beta=1), static=True)
    assert ts.ibmf_threshold(apart) == np.inf


def test_only_a_network_will_do():
    with pytest.raises(ValueError, match=r"net must be a tiespread\.Network"):
        ts.ibmf_threshold(ACTIVITIES)
