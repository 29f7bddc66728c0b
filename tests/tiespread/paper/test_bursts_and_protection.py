"""The ABMF threshold with bursts and immune nodes, and the choice of whom to protect."""

import numpy as np
import pytest
from scipy import integrate, stats

import tiespread as ts
from laws import LEVEL

LAW, MU, BETAS = ts.PowerLaw(nu=2.4, eps=0.01), 0.015, (0, 0.2, 1, 2.2)
A = LAW.sample(300, seed=0)


@pytest.mark.parametrize(
    ("law", "ratios"),
    [  # Computed apart from the project.
        (stats.expon, (1, 0.90727, 0.94723, 0.96633)),
        (stats.gamma(0.5), (0.94989, 0.86232, 0.90070, 0.91879)),
        (stats.gamma(0.25, scale=40), (0.87866, 0.79895, 0.83469, 0.85121)),
        (stats.make_distribution(stats.gamma)(a=0.1), (0.75661, 0.69096, 0.72153, 0.73516)),
    ],
)
def test_bursty_thresholds_match_the_reference(law, ratios):
    bursts, unit = ts.Bursts(law), ts.memoryless_threshold(LAW)
    found = [ts.abmf_threshold(LAW, ts.Memory(beta=b), bursts=bursts, mu=MU) / unit for b in BETAS]
    assert found == pytest.approx(ratios, abs=1e-5)


def dense_threshold(a, beta, phi, immune=()):
    """The next generation on every node and both kinds of case, with no moments."""
    g = ts.link_weight(a, ts.Memory(beta=beta)) if beta else np.ones(a.size)
    sends = (g[:, None] + g) / (a.size * (g + g.mean()))[:, None]
    own = (a[:, None] * sends).T / MU  # Row i infects column j in a contact that j started.
    h = phi / (1 - phi)
    matrix = np.block([[own, h[:, None] * sends], [own, a[:, None] / MU * sends]])
    matrix[:, [*immune, *(i + a.size for i in immune)]] = 0
    return 1 / np.linalg.eigvals(matrix).real.max() / MU


@pytest.mark.parametrize(
    "law", [stats.lognorm(2), stats.weibull_min(0.4), stats.lomax(1.2), stats.pareto(1.5)], ids=str
)
def test_other_laws_match_the_whole_next_generation_matrix(law):
    a = A[:60]

    def phi(activity):
        rate = MU / activity / law.mean()
        return integrate.quad(lambda x: law.cdf(x / rate) * np.exp(-x), 0, 40, limit=200)[0]

    expected = dense_threshold(a, 1, np.array([phi(x) for x in a]), immune=[3, 5])
    found = ts.abmf_threshold(a, ts.Memory(beta=1), bursts=ts.Bursts(law), mu=MU, immune=[3, 5])
    assert found == pytest.approx(expected, rel=1e-4)


def test_observed_gaps_stand_for_their_law():
    gaps = stats.gamma(0.25).rvs(100_000, random_state=1)
    found = ts.abmf_threshold(LAW, ts.Memory(beta=1), bursts=ts.Bursts(gaps), mu=MU)
    assert found / ts.memoryless_threshold(LAW) == pytest.approx(0.83469, rel=0.005)


def test_a_fit_gives_back_the_gaps_of_its_log():
    net, law = ts.grow(np.geomspace(0.05, 0.5, 200), ts.Memory(beta=1), steps=0), stats.gamma(0.4)
    log = ts.simulate_contacts(net, steps=4000, bursts=ts.Bursts(law), seed=1)
    gaps = ts.fit_memory(log).bursts().gaps
    assert stats.kstest(gaps * law.mean(), law.cdf).statistic < 0.01


@pytest.mark.parametrize("beta", [0, 1])
def test_immune_nodes_leave_the_sums_but_not_the_ties(beta):
    immune = np.argsort(A)[-15:]
    expected = dense_threshold(A, beta, A / (A + MU), immune)
    assert ts.abmf_threshold(A, ts.Memory(beta=beta), immune=immune) == pytest.approx(expected)
    assert ts.abmf_threshold(A, ts.Memory(beta=beta), immune=immune, m=4) == pytest.approx(
        expected / 4
    )


@pytest.mark.parametrize(
    ("gaps", "message"),
    [
        (stats.pareto(0.9), "finite mean.*no stationary state"),
        (stats.levy(), "finite mean"),
        (stats.norm(5), "from 0 up"),
        (stats.gamma, "with parameters"),
        ([0, 0], "above 0"),
        ([1, -1], r"gaps\[1\]"),
        ("gamma", "array of numbers"),
    ],
)
def test_an_unusable_law_is_refused_with_the_reason(gaps, message):
    with pytest.raises(ValueError, match=message):
        ts.Bursts(gaps)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mu": MU}, "None without bursts"),
        ({"bursts": ts.Bursts([1, 2])}, "mu must be"),
        ({"immune": [1]}, "give an array"),
        ({"m": 0}, "m must be"),
    ],
)
def test_the_theory_drops_no_argument(options, message):
    with pytest.raises(ValueError, match=message):
        ts.abmf_threshold(LAW, ts.Memory(beta=1), **options)


def test_the_snapshot_with_immune_nodes_is_site_percolation():
    # On a random regular graph of equal ties, (k - 1)·T·(1 - immune share) = 1.
    import networkx as nx

    edges, a = nx.random_regular_graph(6, 4000, seed=1).edges, np.full(4000, 0.03)
    net = ts.Network.from_edges(edges, a, ts.Memory(beta=1), static=True)
    t = 1 / (5 * 0.8)
    chance = t * MU / (1 - t + t * MU)
    found = ts.finite_age_threshold(net, "SIR", mu=MU, immune=range(800))
    assert found * MU == pytest.approx(chance / 0.01, rel=0.015)


@pytest.mark.parametrize("strategy", ["random", "most_active"])
def test_in_an_old_network_the_finite_age_theory_nears_abmf(strategy):
    a = LAW.sample(5000, seed=0)
    net = ts.grow(a, ts.Memory(beta=0.5), mean_degree=300, seed=1)
    immune = ts.choose_immune(net, strategy, budget=0.1, seed=1)
    gain = ts.finite_age_threshold(net, "SIR", mu=MU, immune=immune)
    gain /= ts.finite_age_threshold(net, "SIR", mu=MU)
    expected = ts.abmf_threshold(a, net.memory, immune=immune) / ts.abmf_threshold(a, net.memory)
    assert gain == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("strategy", "chances"),
    [
        ("random", [1, 1, 1, 1]),
        ("most_active", [0, 0, 0, 1]),
        ("most_partners", [0, 1, 1, 0]),
        ("random_partner", [1 / 2, 1 + 1 / 2, 1 / 2 + 1, 1 / 2]),
        # The path's ties carry 0.2, 0.2 and 0.7 contacts a step.
        ("latest_contact", [1 / 2, 1 + 2 / 9, 1 / 2 + 1, 7 / 9]),
    ],
)
def test_each_strategy_picks_with_its_own_chances(strategy, chances):
    net = ts.Network.from_edges([(0, 1), (1, 2), (2, 3)], [0.1, 0.2, 0.2, 0.6], ts.Memory(beta=1))
    picks = [ts.choose_immune(net, strategy, budget=1, seed=seed)[0] for seed in range(3000)]
    counts, chances = np.bincount(picks, minlength=4), np.array(chances) / sum(chances)
    assert not counts[chances == 0].any()
    if (chances > 0).sum() > 1:
        assert stats.chisquare(counts[chances > 0], 3000 * chances[chances > 0]).pvalue > LEVEL


def test_on_a_log_it_gives_names_and_can_ignore_what_came_later():
    rows = {"source": [0, 0, 0, 2, 2, 2, 2], "target": [1, 1, 3, 1, 3, 4, 5]}
    log = ts.ContactLog(time=[0, 1, 2, 70, 80, 90, 99], **rows, labels=tuple("abcdef"))
    assert ts.choose_immune(log, "most_active", budget=1) == ["c"]
    assert ts.choose_immune(log, "most_partners", budget=1, until="1 min") == ["a"]
    with pytest.warns(UserWarning, match="named only 2 people, of the 3"):
        latest = ts.choose_immune(log, "latest_contact", budget=0.5, until="1 min")
    assert sorted(latest) == ["a", "d"]


def test_a_smaller_budget_is_the_beginning_of_a_larger_one():
    net = ts.grow(A, ts.Memory(beta=1), mean_degree=6, seed=1)
    few, more = (ts.choose_immune(net, "latest_contact", budget=b, seed=1) for b in (10, 0.1))
    assert (few.tolist(), len(set(more))) == (more[:10].tolist(), 30)


@pytest.mark.parametrize("options", [{"budget": 1.0}, {"budget": 2.5}, {"budget": 300}])
def test_an_unclear_budget_is_refused(options):
    with pytest.raises(ValueError, match="a share below 1, or a whole number"):
        ts.choose_immune(ts.grow(A, ts.Memory(beta=1), steps=0), "random", **options)
