"""The event-driven engine has the literal loop's law, and this comparison can tell."""

import numba
import numpy as np
import pytest
from scipy import stats

import tiespread as ts
from laws import CASES, LEVEL, by_run, differences, engines_differ
from tiespread.simulation import event, kernels


@pytest.mark.parametrize("start", ["random", "most_active"])
@pytest.mark.parametrize("model", [ts.SIS, ts.SIR])
@pytest.mark.parametrize("case", CASES)
def test_engines_agree(case, model, start):
    assert not engines_differ(case, model, runs=1500, start=start)


@pytest.mark.parametrize("case", ["weak memory", "saturating", "large rates", "star"])
def test_engines_agree_across_many_legs_without_a_cut_off(case, monkeypatch):
    monkeypatch.setattr(event, "longest_leg", lambda *_: 7)
    assert not engines_differ(case, ts.SIS, runs=700, fraction=0.3, stop_at=None, max_steps=40)


@numba.njit
def dense_loop(a, ties, beta, lam, mu, runs, fault, rng):
    """SIR from the last node on a dense matrix, written apart from the library, with faults."""
    n = a.size
    lifespan, size = np.zeros(runs, np.int64), np.zeros(runs, np.int64)
    for run in range(runs):
        linked, state = ties.copy(), np.zeros(n, np.int64)
        state[-1] = 1
        while (state == 1).any():
            was, before = state.copy(), linked.copy()
            for i in range(n):
                k = before[i].sum()
                contacts = rng.poisson(a[i]) if fault == "poisson" else int(rng.random() < a[i])
                for _ in range(contacts):
                    new = k < n - 1 and rng.random() < (1.0 + k) ** -beta
                    j = i
                    while j == i or before[i, j] == new:
                        j = int(rng.random() * n)
                    linked[i, j] = linked[j, i] = True
                    if was[i] + was[j] == 1 and rng.random() < lam:
                        state[i] = state[j] = 1
            for i in range(n):
                if (state[i] if fault == "order" else was[i]) == 1 and rng.random() < mu:
                    state[i] = 2
            lifespan[run] += 1
        size[run] = (state > 0).sum()
    return lifespan, size


@pytest.fixture(scope="module")
def large_rates():
    make, lam, mu = CASES["large rates"]
    net = make()
    runs = ts.outbreaks(net, ts.SIR(lam=lam, mu=mu), start="most_active", runs=20_000, seed=1)
    return net, lam, mu, by_run(runs)


@pytest.mark.parametrize(
    ("fault", "noticed"), [("none", False), ("order", True), ("poisson", True)]
)
def test_a_wrong_update_order_and_binned_poisson_contacts_are_noticed(large_rates, fault, noticed):
    net, lam, mu, ours = large_rates
    ties, rng = net.adjacency().toarray() > 0, np.random.default_rng(2)
    lifespan, size = dense_loop(net.activities, ties, 1.0, lam, mu, 20_000, fault, rng)
    assert bool(differences(ours, {"lifespan": lifespan, "size": size})) == noticed


@pytest.mark.parametrize("infected", [1, 2, 4])
@pytest.mark.parametrize("lam", [0.3, 1.0])
def test_a_susceptible_node_starts_one_contact_a_step(infected, lam):
    # Only the hub is active, so one step infects it with probability aλm/k exactly.
    edges = [(0, leaf) for leaf in range(1, 5)]
    net = ts.Network.from_edges(edges, [0.9, 0, 0, 0, 0], ts.Memory(beta=1), static=True)
    start = list(range(1, infected + 1))
    runs = ts.outbreaks(net, ts.SIR(lam=lam, mu=1), start=start, runs=200_000, seed=1, max_steps=1)
    caught = int((runs.size > infected).sum())
    assert stats.binomtest(caught, 200_000, 0.9 * lam * infected / 4).pvalue > LEVEL


@pytest.mark.parametrize("mu", [0.45, 0.015, 1e-6])
def test_the_infectious_period_is_geometric(mu):
    net = ts.effective_network([0.5, 0.5], ts.Memory(beta=1), mean_degree=1)
    lifespan = ts.outbreaks(net, ts.SIR(lam=0, mu=mu), runs=50_000, seed=1).lifespan
    geometric = np.random.default_rng(2).geometric(mu, 500_000)
    assert not differences({"lifespan": lifespan}, {"lifespan": geometric})


def test_exponential_draws_are_exponential_into_the_tail():
    draw = kernels._exponential

    @numba.njit
    def sample(tally, count):
        return np.array([draw(tally[0]) for _ in range(count)])

    x = sample(np.zeros(1, kernels.TALLY), 3_000_000)
    edges = np.r_[np.linspace(0, 11, 221), np.inf]
    expected = -np.diff(np.exp(-edges)) * x.size
    assert stats.chisquare(np.histogram(x, edges)[0], expected).pvalue > LEVEL
