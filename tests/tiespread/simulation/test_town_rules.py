"""What a town's rule may use, and the error for each kind of mistake in one."""

import _thread
import random
import signal
import threading
import types
from functools import partial

import numba
import numpy as np
import pytest

import tiespread as ts
from tiespread.engines import loop_guard, own_rule
from town_rules import the_papers

A = np.full(6, 1.0)
WEIGHTS = np.ones(6)
NAMES = [1, 2]


def writes_activities(town, i, rng):
    town.activities[i] = 0
    return -1


def writes_partners(town, i, rng):
    town.partners[i] = np.zeros(1, np.int64)
    return -1


def adds_to_met(town, i, rng):
    met = town.met[i]
    met += 1
    return -1


def writes_outside(town, i, rng):
    WEIGHTS[i] = 0
    return -1


def writes_unchecked(town, i, rng):
    town.activities.flat[i] = 0
    return -1


def forgets_to_return(town, i, rng):
    if i:
        return 0


def calls_itself(town, i, rng):
    return calls_itself(town, i, rng)


def fails_after_a_comprehension(town, i, rng):
    others = [j for j in range(town.n) if j != i]
    return town.partners[others[0] + 99].size


def tries(town, i, rng):
    try:
        return town.partners[i][0]
    except Exception:
        return -1


def never_ends(town, i, rng):
    while town.partners[i].size == 0:
        rng.standard_normal(200)
    return -1


def never_ends_quickly(town, i, rng):
    while town.n:
        pass
    return -1


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (None, "a plain function"),
        (partial(the_papers), "a plain function"),
        (lambda town, i: -1, r"the arguments \(town, i, rng\)"),
        (lambda town, i, rng: misspelt, "'misspelt' is not defined"),  # noqa: F821
        (lambda town, i, rng: -int(town.ill[i]), "pass adaptive=True\nLine .*town.ill"),
        (lambda town, i, rng: town.degrees[i], "A town has n, activities"),
        (lambda town, i, rng: rng.choice(town.partners[i]), r"x\[rng.integers\(0, x.size\)\]"),
        (lambda town, i, rng: rng.integers(town.n), r"x\[rng.integers\(0, x.size\)\]"),
        (lambda town, i, rng: NAMES[0], "numbers, tuples, NumPy arrays"),
        (lambda town, i, rng: np.random.randint(3), "another generator"),  # noqa: NPY002
        (lambda town, i, rng: random.randrange(3), "another generator"),
        (lambda town, i, rng: i / 2, "can return the type float64"),
        (lambda town, i, rng: i > 2, "can return the type bool"),
        (forgets_to_return, "can return None"),
        (calls_itself, "calls itself"),
        (writes_activities, "can only read the town"),
        (writes_partners, "can only read the town"),
        (adds_to_met, "can only read the town"),
        (writes_outside, "can only read the town, and arrays from outside"),
        (writes_unchecked, "`flat`"),
        (lambda town, i, rng: i, "for person 0 it returned that same person"),
        (lambda town, i, rng: town.n, "it returned 6 but the last person is 5"),
        (lambda town, i, rng: -2, "it returned -2"),
        (lambda town, i, rng: town.partners[i][0], "index out of range"),
        (lambda town, i, rng: town.partners[-1].size, "no such person"),
        (lambda town, i, rng: int(WEIGHTS[10**9]), "index out of range"),
        (lambda town, i, rng: 1 // town.partners[i].size, "division by zero"),
        (fails_after_a_comprehension, "no such person"),
        (tries, "has `try`"),
        (never_ends_quickly, f"a loop over {loop_guard.MAX_TURNS:,} times"),
    ],
)
def test_a_mistake_gets_a_clear_error(rule, message):
    with pytest.raises(ValueError, match=message):
        ts.Town(A, rule, steps=1)


def test_a_mistake_that_only_an_outbreak_meets_leaves_the_town_whole():
    def rule(town, i, rng):
        return town.met[i][99] if town.ill[i] else ts.stranger(town, i, rng)

    town = ts.Town(A, rule, steps=1, adaptive=True, seed=1)
    before = ts.simulate_contacts(town, steps=3, seed=1).target
    with pytest.raises(ValueError, match="index out of range"):
        ts.outbreaks(town, ts.SIR(lam=1, mu=0.5), workers=2)
    assert np.array_equal(ts.simulate_contacts(town, steps=3, seed=1).target, before)


@pytest.mark.parametrize("rule", [never_ends, the_papers])
def test_an_interrupt_ends_ageing_even_within_the_rule(rule, request):
    # A shell starts background jobs with interrupts ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    ts.Town(A, rule, steps=0)  # Compile first.
    ts.Town(A, the_papers, steps=1)
    timer = threading.Timer(0.3, _thread.interrupt_main)
    threads = threading.active_count()
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        ts.Town(A / 1e6, rule, steps=10**10) if rule is the_papers else ts.Town(A, rule, steps=1)
    timer.join()
    assert threading.active_count() == threads


def test_a_town_has_the_outside_values_of_its_making_and_each_rule_compiles_once():
    settings = types.ModuleType("settings")
    settings.shift = 0
    notebook = {
        "np": np,
        "numba": numba,
        "settings": settings,
        "STEP": 1,
        "TABLE": np.zeros(6, int),
    }
    exec(
        "@numba.njit\n"
        "def looked_up(i): return TABLE[i]\n"
        "def further(i): return STEP + looked_up(i) + settings.shift\n"
        "def rule(town, i, rng): return (i + further(i)) % town.n",
        notebook,
    )

    def made():
        return ts.Town(A, notebook["rule"], steps=0)

    def partner(town):
        return ts.simulate_contacts(town, steps=1).target[0]

    first = made()
    compiled = own_rule.checked_rule(notebook["rule"], False).function
    assert own_rule.checked_rule(notebook["rule"], False).function is compiled
    notebook["STEP"] = 2
    assert partner(made()) == 2
    notebook["TABLE"][0] = 1
    assert partner(made()) == 3
    settings.shift = 1
    assert partner(made()) == 4
    assert partner(first) == 1


def test_a_rule_may_enclose_values_and_use_comprehensions():
    def avoiding(shunned):
        def rule(town, i, rng, step=1):
            welcome = [j for j in range(0, town.n, step) if j != i and not shunned[j]]
            return welcome[-1]

        return rule

    for person, favourite in ((5, 4), (4, 5)):
        town = ts.Town(A, avoiding(np.arange(6) == person), steps=1)
        assert town.partners[0].tolist() == [favourite]
