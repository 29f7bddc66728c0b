"""A town against a network, closed forms and its own contacts; and where it can be used."""

import copy
import pickle
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import tiespread as ts
from laws import GROUP, LEVEL, by_run, differences
from town_rules import favourite, staying_home, the_papers, threshold_at_home

A = np.geomspace(0.05, 0.6, 30)
SIR = ts.SIR(lam=0.6, mu=0.2)


@pytest.fixture(scope="module")
def town():
    return ts.Town(A, the_papers, mean_degree=3, seed=1)


@pytest.fixture(scope="module")
def careful():
    return ts.Town(A, staying_home(0.5), steps=5, adaptive=True, seed=1)


@pytest.mark.parametrize(
    ("model", "options"), [(ts.SIS, {"futures": 400}), (ts.SIR, {"engine": "literal"})]
)
def test_the_papers_rule_has_the_law_of_a_network(town, model, options):
    net = ts.Network.from_edges(town.edges, A, ts.Memory(beta=1))
    disease = model(lam=0.6, mu=0.2)
    shared = {"runs": 400 * GROUP, "tree": True, "workers": 1}
    ours = ts.outbreaks(town, disease, seed=1, **shared, **options)
    theirs = ts.outbreaks(net, disease, seed=2, futures=400, **shared)
    assert not differences(by_run(ours), by_run(theirs), GROUP)


def test_it_ages_as_a_network_does():
    def measures(grown):
        return {
            "age": np.array([one.age for one in grown]),
            "ties": np.array([len(one.edges) for one in grown]),
            "busiest": np.array([one.degrees[-1] for one in grown]),
        }

    towns = [ts.Town(A, the_papers, mean_degree=6, seed=seed) for seed in range(400)]
    nets = [ts.grow(A, ts.Memory(beta=1), mean_degree=6, seed=seed) for seed in range(400)]
    assert not differences(measures(towns), measures(nets))


def test_partners_and_their_counts_are_those_of_the_contacts():
    def in_turn(town, i, rng):  # With no chance in it, a log from birth shows the town's past.
        return (i + 1 + (town.met[i].sum() * 7 + i * i) % (town.n - 1)) % town.n

    everyone = np.ones(12)
    town = ts.Town(everyone, in_turn, steps=9)
    log = ts.simulate_contacts(ts.Town(everyone, in_turn, steps=0), steps=9)
    met = [Counter() for _ in everyone]
    for step in range(1, 10):
        so_far = [counts.total() for counts in met]
        for i, j in zip(log.source[log.time == step], log.target[log.time == step], strict=True):
            assert j == (i + 1 + (so_far[i] * 7 + i * i) % 11) % 12
            met[i][j] += 1
            met[j][i] += 1
    assert [row.tolist() for row in town.partners] == [list(counts) for counts in met]
    assert [row.tolist() for row in town.met] == [list(counts.values()) for counts in met]
    assert (town.age, town.mean_degree) == (9, np.mean([len(counts) for counts in met]))


def test_a_stranger_is_uniform_among_those_never_met(town):
    rng = np.random.default_rng(1)
    picks = Counter(ts.stranger(town, 29, rng) for _ in range(3000))
    assert picks.keys() == set(range(29)) - set(town.partners[29])
    assert stats.chisquare(list(picks.values())).pvalue > LEVEL
    full = ts.Town([1, 1, 1], ts.stranger, steps=10)
    assert ts.stranger(full, 0, rng) == -1
    assert full.mean_degree == 2


def test_the_ill_are_seen_as_they_are_at_the_steps_start():
    def always_unless_ill(town, i, rng):
        return -1 if town.ill[i] else 1 - i

    # A pair who are always active. While one is ill, the other still calls: one try a step.
    pair = ts.Town([1, 1], always_unless_ill, steps=0, adaptive=True)
    runs = ts.outbreaks(pair, ts.SIR(lam=0.3, mu=0.5), runs=5000, seed=1, workers=1)
    chance = 0.3 / (1 - 0.7 * 0.5)
    assert stats.binomtest(np.sum(runs.size == 2), 5000, chance).pvalue > LEVEL


def test_staying_at_home_gives_the_mean_size_of_a_branching_process():
    a = np.tile([0.1, 0.1, 0.1, 0.5], 100)
    town = ts.Town(a, staying_home(0.5), steps=0, adaptive=True)
    disease = ts.SIR(lam=0.5, mu=0.5)
    runs = ts.outbreaks(town, disease, runs=4000, seed=1, workers=1)
    offspring = disease.lam / disease.mu * (0.5 * a[:, None] + a[None, :]) / a.size
    expected = np.linalg.solve(np.eye(a.size) - offspring, np.ones(a.size)).mean()
    assert runs.size.mean() == pytest.approx(expected, abs=4 * stats.sem(runs.size))


@pytest.mark.validation
@pytest.mark.parametrize(("q", "precision"), [(0.5, 0.05), (0, 0.1)])
def test_staying_at_home_has_its_threshold(q, precision):
    a = np.tile([0.1, 0.1, 0.1, 0.3], 1000)
    town = ts.Town(a, staying_home(q), steps=0, adaptive=True)
    found = ts.simulated_threshold(
        town, "SIR", mu=0.1, method="reproduction", precision=precision, seed=1
    )
    assert found.memoryless == pytest.approx(ts.memoryless_threshold(a))
    margin = found.high - found.value
    assert found.value == pytest.approx(threshold_at_home(a, q), abs=1.5 * margin)


@pytest.mark.parametrize("name", ["town", "careful"])
def test_a_seed_repeats_its_result_for_any_workers_and_any_copy(name, request):
    town = request.getfixturevalue(name)
    before = [row.copy() for row in (*town.partners, *town.met)]

    def sizes(contacts, workers):
        return ts.outbreaks(contacts, SIR, runs=200, seed=1, workers=workers).size.tolist()

    first = sizes(town, 1)
    assert len(set(first)) > 5
    assert first == sizes(town, 3) == sizes(copy.deepcopy(town), 1)
    assert first == sizes(pickle.loads(pickle.dumps(town)), 1)
    assert all(map(np.array_equal, before, (*town.partners, *town.met)))
    for array in (town.activities, town.partners[29], town.met[29], town.degrees, town.edges):
        assert not array.flags.writeable


@pytest.mark.parametrize("name", ["town", "careful"])
def test_scan_and_the_immune(name, request):
    town = request.getfixturevalue(name)
    immune = ts.choose_immune(town, "most_active", budget=10)
    assert immune.tolist() == list(range(29, 19, -1))
    table = ts.scan(town, SIR, [0, 1], immune=immune, runs=100, seed=1).table
    assert table["size"][0] == 1 < table["size"][1] <= 20


def test_an_ordinary_town_takes_any_disease_and_isolation(town):
    disease = ts.Disease(lam=0.8, latent=2, infectious=8)
    plan = ts.Isolation(detected=1, delay=1, duration=50)
    free = ts.outbreaks(town, disease, runs=400, seed=1)
    isolated = ts.outbreaks(town, disease, runs=400, isolation=plan, seed=1)
    assert isolated.size.mean() < free.size.mean() / 2


def test_people_name_their_partners_and_their_latest_contact():
    def in_turn(town, i, rng):  # Person 0 meets 1, 2, 3 and so on, and then 4 for ever.
        return 4 if town.partners[0].size == 7 else town.partners[0].size + 1

    star = ts.Town([1, 0, 0, 0, 0, 0, 0, 0], in_turn, steps=9)
    assert ts.choose_immune(star, "most_partners", budget=1).tolist() == [0]
    for seed in range(5):
        assert set(ts.choose_immune(star, "latest_contact", budget=2, seed=seed)) == {0, 4}
    named = {max(ts.choose_immune(star, "random_partner", budget=2, seed=k)) for k in range(60)}
    assert named == set(range(1, 8))


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (ts.Disease(lam=0.1, infectious=5), {}, "adaptive Town takes only .* got a Disease"),
        (SIR, {"susceptibility": 0.5}, "adaptive Town takes only .* susceptibility"),
        (SIR, {"isolation": ts.Isolation(detected=1, delay=1, duration=5)}, "got isolation"),
        (SIR, {"engine": "contacts"}, "'literal' for an adaptive Town"),
        (SIR, {"engine": "event"}, "'auto' or 'literal'"),
        (SIR, {"futures": 2}, "futures must be None"),
        (SIR, {"bursts": ts.Bursts([1, 2])}, "bursts must be None on a Town"),
        (SIR, {"max_time": 5}, "max_time must be None on a Town"),
    ],
)
def test_what_an_adaptive_town_cannot_honour_is_refused(careful, model, options, message):
    with pytest.raises(ValueError, match=message):
        ts.outbreaks(careful, model, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "exactly one"),
        ({"steps": 1, "mean_degree": 1}, "exactly one"),
        ({"steps": -1}, "steps must be"),
        ({"steps": 1e11}, "limit"),
        ({"mean_degree": 30}, r"in \[0, 29\]"),
        ({"steps": 1, "adaptive": "no"}, "adaptive must be"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        ts.Town(A, the_papers, **options)


def test_a_mean_degree_out_of_reach_is_refused_and_a_distant_one_is_not():
    def picky(town, i, rng):  # Degrees grow as the logarithm of the age.
        return ts.stranger(town, i, rng) if rng.random() < 0.5 ** town.partners[i].size else -1

    a = np.full(400, 0.5)
    with pytest.raises(ValueError, match="out of this rule's reach"):
        ts.Town(a, picky, mean_degree=300, seed=1)
    assert ts.Town(a, picky, mean_degree=10, seed=1).mean_degree >= 10
    with pytest.raises(ValueError, match="out of this rule's reach"):  # Two are never active.
        ts.Town([0, 0, 1], ts.stranger, mean_degree=2)


@pytest.mark.validation
@pytest.mark.parametrize(("mean_degree", "expected"), [(6, 1.41), (20, 1.25), (50, 1.19)])
def test_favourite_ties_have_the_thresholds_of_a_separate_program(mean_degree, expected):
    a = ts.PowerLaw(nu=2.4, eps=0.01).sample(20_000, seed=0)
    town = ts.Town(a, favourite, mean_degree=mean_degree, seed=1)
    found = ts.simulated_threshold(town, "SIR", mu=0.015, method="reproduction", seed=2)
    # Its values are good to ±0.01, and ours to ±0.03.
    assert found.ratio == pytest.approx(expected, abs=0.04)
