"""Weights, direction and unequal cases, against a plain sweep, closed forms and outside values."""

import math
import os
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import tiespread as ts
from laws import LEVEL, RUNS, differences
from plain_sweep import (
    LIMIT,
    RANDOM,
    Fault,
    by_library,
    by_sweep,
    measures_of,
    rows_of,
    sweep_differs,
)
from small_logs import DISEASES, FIXED, LENGTH, N, in_seconds, log_with
from tiebook import ROOT

PLAN = ts.Isolation(detected=0.7, delay=2, duration=3, traced=0.8, strangers=0.3, lookback=3)
UNEQUAL = {
    "profile": [4, 0, 1, 2],
    "dispersion": 0.5,
    "asymptomatic": 0.35,
    "asymptomatic_infectiousness": 0.5,
}


def weighted(rows, weights):
    return replace(log_with(rows), weight=np.random.default_rng(3).choice(weights, rows))


# name: (log, the disease's fields, the other arguments)
PLAYS = {
    "all at once": (
        weighted(99, [0, 0.5, 3, 12]),
        UNEQUAL | {"lam": 0.7},
        {
            "start": 10,
            "cycle": LENGTH,
            "plan": PLAN,
            "risk": np.linspace(0.3, 1, N),
            "one_way": True,
        },
    ),
    "superspreading": (
        log_with(300),
        {"lam": 0.6, "dispersion": 0.5},
        {"start": 3, "cycle": LENGTH},
    ),
    "early and brief": (
        log_with(500),
        {"lam": 0.5, "profile": [1, 0]},
        {"start": RANDOM, "cycle": 14, "immune": "c"},
    ),
    "certain, but for zeros": (
        weighted(70, [0, 1e-9, 1]),
        UNEQUAL | {"lam": 1, "asymptomatic_infectiousness": 0},
        {"start": 1, "cycle": 0},
    ),
}


def play_differs(kind, play, fault=Fault.NONE):
    log, fields, options = PLAYS[play]
    return sweep_differs(log, ts.Disease(**DISEASES[kind], **fields), fault, **options)


@pytest.mark.parametrize("play", PLAYS)
@pytest.mark.parametrize("kind", DISEASES)
def test_it_has_the_law_of_a_plain_sweep(kind, play):
    assert not play_differs(kind, play)


@pytest.mark.parametrize(
    ("fault", "kind", "play"),
    [
        (Fault.X_MULTIPLIES_LAMBDA, "SIR", "all at once"),
        (Fault.SUSCEPTIBILITY_IS_PART_OF_X, "SIR", "all at once"),
        (Fault.ONE_WAY_RUNS_BACKWARDS, "SIR", "all at once"),
        (Fault.TRACING_LOOKS_ONE_WAY, "SIR", "all at once"),
        (Fault.WEIGHT_ZERO_IS_NOT_TRACED, "SIR", "all at once"),
        (Fault.THE_PROFILE_BEGINS_AT_INFECTION, "SEIR", "early and brief"),
        (Fault.A_BORDER_BELONGS_TO_THE_NEXT_PART, "fixed SEIRS", "certain, but for zeros"),
        (Fault.EACH_CONTACT_DRAWS_A_FACTOR, "SIR", "superspreading"),
        (Fault.A_PERSON_KEEPS_THEIR_FACTOR, "fixed SEIRS", "superspreading"),
        (Fault.THE_ASYMPTOMATIC_ARE_DETECTED, "SIR", "all at once"),
        (Fault.THE_ASYMPTOMATIC_ARE_NOT_TRACED, "SIR", "all at once"),
    ],
)
def test_a_planted_fault_is_noticed(fault, kind, play):
    assert play_differs(kind, play, fault)


@pytest.mark.parametrize("kind", ["SEIR", "SIS"])
def test_a_weight_of_three_has_the_law_of_three_rows(kind):
    log = weighted(60, [1, 3])
    rows = np.repeat(np.arange(len(log)), log.weight.astype(int))
    repeated = ts.ContactLog(
        time=log.time[rows], source=log.source[rows], target=log.target[rows], labels=log.labels
    )
    disease = ts.Disease(lam=0.3, **DISEASES[kind])
    ours, of_rows, unweighted = (
        by_library(one, disease, start=RANDOM, cycle=14) for one in (log, repeated, log_with(60))
    )
    assert not differences(ours, of_rows)
    assert differences(ours, unweighted)


def test_a_model_that_is_read_in_short_legs_has_the_sweeps_law(monkeypatch):
    monkeypatch.setattr("tiespread.simulation.model_source.leg_span", lambda *_: 2.5)
    log = log_with(90)
    rows = rows_of(log)

    def contacts(rng):  # A model's times must be above 0, so all come one later.
        for lap in count():
            yield rows.time + 1 + 14 * lap, rows.source, rows.target, rows.first & (lap == 0)

    disease = ts.Disease(lam=0.9, **DISEASES["SIRS"], **UNEQUAL)
    model = ts.ContactModel(N, contacts, continuous=True)
    options = {"one_way": True, "stop_at": None}
    ours = ts.outbreaks(
        model, disease, isolation=PLAN, max_steps=LIMIT, runs=RUNS, futures=1, seed=1, **options
    )
    plain = by_sweep(log, disease, start=-1, cycle=14, plan=PLAN, **options)
    assert not differences(measures_of(ours), plain)


def test_a_tree_holds_only_contacts_that_can_transmit():
    log = weighted(150, [0, 2])
    disease = in_seconds(ts.Disease(lam=0.5, **DISEASES["SIS"], **UNEQUAL))
    options = {"start_time": 1000, "repeat": False, "one_way": True, "runs": 2000, "seed": 1}
    runs = ts.outbreaks(
        log, disease, tree=True, prevalence=True, stop_at=None, workers=3, **options
    )
    rows = rows_of(log)[log.weight > 0]
    possible = set(zip(rows.time, rows.source, rows.target, strict=True))
    found = set(zip(runs.tree.step, runs.tree.source, runs.tree.target, strict=True))
    assert found <= possible
    assert len(found) > 10
    assert runs.tree.run.size == (runs.infections - 1).sum()
    plain = ts.outbreaks(log, disease, stop_at=None, workers=1, **options)
    assert runs.to_frame().equals(plain.to_frame())


# Node 0 contacts node 1 in every step, and node 1 starts no contact.
PAIR = ts.grow([1, 0], ts.Memory(beta=1), steps=0)


@pytest.mark.parametrize("bursts", [None, ts.Bursts([1, 2])])
def test_on_a_network_one_way_runs_from_the_active_node(bursts):
    disease = ts.Disease(lam=1, infectious=ts.Period(20, FIXED))
    for start, size in ((0, 2), (1, 1)):
        runs = ts.outbreaks(PAIR, disease, start=start, one_way=True, bursts=bursts, runs=5, seed=1)
        assert (runs.size == size).all()
    assert (ts.outbreaks(PAIR, ts.SIR(lam=1, mu=1), start=1, one_way=True, runs=5).size == 1).all()


@pytest.mark.parametrize(
    ("steps", "means"),
    [(1, [1]), (2, [1.75, 0.25]), (3, [2.25, 0.75, 0]), (4, [2.25, 1.25, 0.5, 0])],
)
def test_a_step_has_the_mean_of_the_profile_over_it(steps, means):
    disease = ts.Disease(lam=0.3, infectious=ts.Period(steps, FIXED), profile=[3, 1, 0])
    tree = ts.outbreaks(PAIR, disease, start=0, tree=True, runs=RUNS, futures=1, seed=1).tree
    for step, exposure in enumerate(np.cumsum(means), 1):
        infected = int((tree.step <= step).sum())
        assert stats.binomtest(infected, RUNS, 1 - 0.7**exposure).pvalue > LEVEL


@pytest.mark.parametrize("dispersion", [0.001, 0.5, 4])
@pytest.mark.parametrize("lam", [0.3, 1])
def test_a_factor_follows_its_gamma_law(lam, dispersion):
    disease = ts.Disease(lam=lam, infectious=ts.Period(3, FIXED), dispersion=dispersion)
    runs = ts.outbreaks(PAIR, disease, start=0, runs=RUNS, futures=1, seed=1)
    spared = 0 if lam == 1 else (1 - 3 * math.log(1 - lam) / dispersion) ** -dispersion
    assert stats.binomtest(int((runs.size == 1).sum()), RUNS, spared).pvalue > LEVEL


@pytest.mark.parametrize(("one_way", "size"), [(False, 5), (True, 2)])
def test_infection_need_not_flow_back_to_the_seller(one_way, size):
    farms = ("west", "north", "east", "mart", "south")
    days = 86_400 * np.arange(4)
    trade = ts.ContactLog(time=days, source=[0, 1, 2, 1], target=[3, 3, 3, 4], labels=farms)
    disease = ts.Disease(lam=1, infectious=ts.Period("30 days", FIXED))
    options = {"start": "west", "start_time": "first_contact", "repeat": False}
    assert ts.outbreaks(trade, disease, one_way=one_way, runs=1, **options).size[0] == size


FOLDER = Path(os.environ.get("TIESPREAD_LOGS", ROOT.parent / "shared" / "data"))
OFFICE = FOLDER / "workplace_InVS_tij.dat.zip"


@pytest.mark.skipif(
    not OFFICE.is_file(), reason="set TIESPREAD_LOGS to a folder with the real logs"
)
def test_in_the_office_it_gives_the_sizes_of_a_separate_program():
    """Those are good to about 1%."""
    log = ts.read_contacts(OFFICE)
    flu = ts.Disease(lam=0.03, latent=ts.Period("1.5 days", shape=3), infectious="3 days")
    silent = {"asymptomatic": 0.35, "asymptomatic_infectiousness": 0.5}
    unequal = replace(flu, dispersion=0.5, profile=[3, 1, 0], **silent)
    plan = ts.Isolation(detected=0.7, delay="1 day", duration="7 days")

    def size(disease, contacts=log, **options):
        options |= {"start": "271", "start_time": log.time[0], "repeat": "2 weeks"}
        return ts.outbreaks(contacts, disease, runs=100_000, seed=1, **options).size.mean()

    found = [
        size(flu),
        size(flu, replace(log, weight=np.full(len(log), 2))),
        size(flu, one_way=True),
        size(replace(flu, dispersion=0.5)),
        size(replace(flu, profile=[3, 1, 0])),
        size(replace(flu, **silent)),
        size(unequal),
        size(unequal, isolation=plan),
    ]
    assert found == pytest.approx([8.40, 18.97, 2.47, 4.73, 7.77, 6.56, 4.02, 3.10], rel=0.02)
