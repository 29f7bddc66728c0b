"""A user's own model of contacts: its law, its intervals, and what is refused."""

import itertools
import math
from concurrent.futures import CancelledError
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

import tiespread as ts
from laws import GROUP, activities, by_run, differences
from tiespread.support import limits
from tiespread.support.threads import stop_flag

SIR = ts.SIR(lam=0.5, mu=0.1)


def mixing(a, steps_an_item=1):
    """The memoryless model, in which nobody picks themselves."""

    def contacts(rng):
        for first in itertools.count(1, steps_an_item):
            step, source = np.nonzero(rng.random((steps_an_item, a.size)) < a)
            yield first + step, source, (source + rng.integers(1, a.size, source.size)) % a.size

    return ts.ContactModel(a.size, contacts)


def repeating(*item, n=5, **options):
    return ts.ContactModel(n, lambda rng: ((t, *item) for t in itertools.count(1)), **options)


@pytest.mark.parametrize("model", [ts.SIS, ts.SIR])
def test_a_networks_own_contacts_have_the_literal_loops_law(model, monkeypatch):
    monkeypatch.setattr("tiespread.simulation.model_source.leg_span", lambda *_: 3)
    net = ts.grow(activities(16, 0.25, 1), ts.Memory(beta=1), mean_degree=3, seed=1)

    def contacts(rng):
        yield ts.literal_contacts(net, steps=100, seed=rng)
        yield from ((step, [0], [1]) for step in itertools.count(101))

    disease = model(lam=0.6, mu=0.45)
    options = {"runs": 8000, "immune": [3], "max_steps": 60, "prevalence": True, "workers": 1}
    options["stop_at"] = 0.5 if model is ts.SIS else None
    town = ts.ContactModel(16, contacts)
    ours = ts.outbreaks(town, disease, futures=8000 // GROUP, seed=1, **options)
    theirs = ts.outbreaks(net, disease, engine="literal", seed=2, **options)
    assert not differences(by_run(ours), by_run(theirs), GROUP)


@pytest.mark.parametrize("method", ["reproduction", "variability"])
def test_it_finds_the_memoryless_threshold(method):
    a = activities(2000, 0.05, 0.2)
    found = ts.simulated_threshold(mixing(a, 20), "SIR", mu=0.05, method=method, seed=1)
    offset = 0.01 if method == "reproduction" else 0.08  # A peak belongs to its N.
    assert abs(found.value / ts.memoryless_threshold(a) - 1) < offset + found.high / found.value - 1


def test_in_continuous_time_a_major_outbreak_has_the_classic_size():
    def contacts(rng):
        for start in itertools.count():
            count = rng.poisson(1000)  # Two contacts a person, in a unit of time.
            yield start + np.sort(1 - rng.random(count)), *rng.integers(1000, size=(2, count))

    town = ts.ContactModel(1000, contacts, continuous=True)
    row = ts.scan(town, ts.SIR(lam=0, mu=0.5), [0.5], seed=1).table.loc[0]
    assert row.major_chance_low < 0.5 < row.major_chance_high
    share = optimize.brentq(lambda z: 1 - math.exp(-2 * z) - z, 0.1, 1)
    assert row.major_size == pytest.approx(1000 * share, rel=0.015)


def test_a_disease_far_shorter_than_the_unit_of_time_has_its_plateau():
    def contacts(rng):
        for start in itertools.count():
            yield start + np.sort(1 - rng.random(50_000)), *rng.integers(100, size=(2, 50_000))

    town = ts.ContactModel(100, contacts, continuous=True)
    found = ts.scan(town, ts.Disease(lam=0, infectious=0.02, immunity=0), [0.2], seed=1)
    assert found.table.prevalence[0] == pytest.approx(1 - 1 / (1000 * 0.02 * 0.2), abs=0.02)


def test_intervals_allow_for_realisations_that_differ():
    def contacts(rng):
        other = int(rng.random() < 0.5)  # Half of the realisations never reach the first case.
        return ((step, [2 * other], [1]) for step in itertools.count(1))

    town, disease = ts.ContactModel(3, contacts), ts.SIR(lam=1, mu=1)
    runs = ts.outbreaks(town, disease, start=0, runs=4000, tree=True, seed=1)
    low, high = runs.mean_interval(runs.size)
    assert low < 1.5 < high and high - low == pytest.approx(2 * 1.98 * 0.5 / 10, rel=0.05)
    assert runs.risk().loc[1].tolist() == pytest.approx([runs.size.mean() - 1, low - 1, high - 1])


def test_arrays_may_be_used_again_and_activities_say_who_is_most_active():
    def contacts(rng):
        target = np.zeros(1, int)
        for step in itertools.count(1):
            target[0] = step % 4
            yield step, [3], target, [step < 5]

    town = ts.ContactModel(4, contacts, activities=[0, 0, 0, 1])
    assert ts.simulate_contacts(town, steps=6).target.tolist() == [1, 2, 0, 1, 2]
    disease = ts.Disease(lam=1, latent=ts.Period(1, math.inf), infectious=ts.Period(9, math.inf))
    tree = ts.outbreaks(town, disease, start="most_active", runs=1, tree=True).tree
    assert (tree.source == 3).all() and tree.step.tolist() == [1, 2, 4] and tree.new_tie.all()
    assert ts.choose_immune(town, "most_active", budget=1).tolist() == [3]


def test_a_seed_gives_one_result_for_any_number_of_workers():
    town = mixing(activities(50, 0.1, 0.5))
    one, three = (ts.outbreaks(town, SIR, runs=90, futures=2, seed=1, workers=w) for w in (1, 3))
    assert one.to_frame().equals(three.to_frame())


def items(*given):
    return ts.ContactModel(5, lambda rng: itertools.chain(given, itertools.repeat(given[-1])))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (ts.ContactModel(5, lambda rng: [(1, [0], [1])]), "without end"),
        (ts.ContactModel(5, lambda rng: None), "use yield"),
        (items((2, [0], [1]), (1, [0], [1])), "must not go back"),
        (items(([1, 3, 2], [0] * 3, [1] * 3), (4, [0], [1])), "go back"),
        (items((0, [0], [1])), "must be above 0"),
        (items((math.nan, [0], [1])), "the time nan"),
        (items(("Monday", [0], [1])), "not a number"),
        (items((1.5, [0], [1])), "continuous=True"),
        (items((1, [0], [0])), "time stands still|no contact"),
        (items((1, [0], [1]), (2, [], [])), "time stands still"),
        (items((1, [0])), r"not \(time, source, target\)"),
        (repeating([0], [5]), "the person 5, where there are 0 to 4"),
        (repeating([-1], [2]), "the person -1"),
        (repeating([0], [2**32 + 1]), "the person 4294967297"),
        (repeating([0.0], [1.0]), "not integers"),
        (repeating([0], [1], [2.5]), "holds no weights"),
        (repeating([0], [1], [1]), "holds no weights"),
        (repeating([0, 1], [2]), "different lengths"),
        (repeating([], [], n=10**5), "no contact between two people"),
        (repeating([1], [1], n=10**5), "no contact between two people"),
    ],
)
def test_a_faulty_generator_gets_a_clear_error(model, message):
    with pytest.raises(ValueError, match=message):
        ts.outbreaks(model, ts.SIR(lam=0.5, mu=1), runs=4)


@pytest.mark.parametrize("wrap", [lambda items: items, lambda items: (item for item in items)])
def test_one_generator_for_all_realisations_is_refused(wrap):
    shared = ((step, [0], [1]) for step in itertools.count(1))
    with pytest.raises(ValueError, match="must begin anew"):
        ts.outbreaks(ts.ContactModel(2, lambda rng: wrap(shared)), SIR)


def test_an_interrupt_is_heard_at_the_next_item():
    asked = []

    def contacts(rng):
        for step in itertools.count(1):
            if step > 20_000:  # Past the pilot, and so on another thread.
                asked.append(step)
                stop_flag()[0] = 1
            yield step, [0], [1]

    with pytest.raises(CancelledError):
        ts.outbreaks(ts.ContactModel(2, contacts), ts.SIR(lam=0, mu=1e-4), runs=1)
    assert asked == [20_001]


def test_only_activities_give_a_threshold_its_ratio():
    a = activities(300, 0.05, 0.5)
    options = {"mu": 0.05, "method": "reproduction", "runs": 200, "seed": 1}
    unknown = mixing(a, 50)
    found = ts.simulated_threshold(replace(unknown, activities=a), "SIR", **options)
    assert found.ratio == pytest.approx(found.value * (a.mean() + np.sqrt(np.mean(a**2))))
    assert "memoryless" not in repr(ts.simulated_threshold(unknown, "SIR", **options))


def test_its_own_exception_comes_through_whole():
    class Mine(Exception):
        pass

    def contacts(rng):
        for step in itertools.count(1):
            if step > 20_000:  # Past the pilot, and so on another thread.
                raise Mine("as I raised it")
            yield step, [0], [1]

    with pytest.raises(Mine, match="as I raised it") as caught:
        ts.outbreaks(ts.ContactModel(2, contacts), ts.SIR(lam=0, mu=1e-4), runs=4)
    assert caught.traceback[-1].name == "contacts"


def test_too_much_is_refused_before_it_is_held(monkeypatch):
    busy = repeating(np.zeros(10**5, int), np.ones(10**5, int))
    with pytest.raises(ValueError, match=r"mu=0.001 needs about 1e\+08"):
        ts.outbreaks(busy, ts.SIR(lam=0.1, mu=0.001), max_steps=5000)
    with pytest.raises(ValueError, match="steps=1000 needs"):
        ts.simulate_contacts(busy, steps=1000)
    monkeypatch.setattr(limits, "MAX_RECORDS", 1000)
    with pytest.raises(ValueError, match="more contacts at once than the limit"):
        ts.outbreaks(busy, SIR)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda town: ts.ContactModel(5, town.contacts(None)), "function itself"),
        (lambda town: ts.outbreaks(town, SIR, repeat=5), "None on a ContactModel"),
        (lambda town: ts.outbreaks(town, SIR, engine="event"), "for a log, a Town, a ContactModel"),
        (lambda town: ts.simulate_contacts(town, steps=5, return_network=True), "False for"),
        (lambda town: ts.choose_immune(town, "most_active", budget=1), "activities="),
        (lambda town: ts.outbreaks(town, SIR, start="most_active"), "activities="),
        (lambda town: ts.ContactModel(5, town.contacts, activities=[1, 1]), "5 numbers"),
        (lambda town: ts.choose_immune(town, "random_partner", budget=1), "has no ties"),
        (
            lambda town: ts.outbreaks(
                town, SIR, isolation=ts.Isolation(duration=1, lookback=1, strangers=0)
            ),
            "marks no first meetings",
        ),
    ],
)
def test_what_a_model_cannot_honour_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(repeating([0], [1]))
