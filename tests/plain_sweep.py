"""The contact engine's plain twin: try every row of a small log in turn, lap after lap.

It shares no code with the library. It can be given a fault, to show that the comparison sees it.
"""

import math
from collections import namedtuple
from enum import Enum
from heapq import heappop, heappush

import numba
import numpy as np
import pandas as pd

import tiespread as ts
from laws import RUNS, differences
from small_logs import FIXED, LENGTH, N, draw, in_seconds

LIMIT = 30  # A run's longest time.
ORIGIN = 1000  # The time of a small log's first row.
RANDOM = math.inf  # As a start.

Fault = Enum(
    "Fault",
    [
        "NONE",
        "TRANSMITS_AS_IT_IS_INFECTED",
        # Of isolation.
        "APART_IN_THE_MOMENT_OF_DETECTION",
        "BLOCKED_CONTACTS_ARE_LISTED",
        "OVERLAPS_COUNT_TWICE",
        "ONLY_THE_EARLIEST_HIT_COUNTS",
        "STRANGERS_IN_EVERY_PASS",
        "THE_RECOVERED_ARE_NOT_DETECTED",
        "THE_LOOKBACK_INCLUDES_ITS_FAR_END",
        # Of the rule of transmission.
        "X_MULTIPLIES_LAMBDA",
        "SUSCEPTIBILITY_IS_PART_OF_X",
        "ONE_WAY_RUNS_BACKWARDS",
        "TRACING_LOOKS_ONE_WAY",
        "WEIGHT_ZERO_IS_NOT_TRACED",
        "THE_PROFILE_BEGINS_AT_INFECTION",
        "A_BORDER_BELONGS_TO_THE_NEXT_PART",
        "EACH_CONTACT_DRAWS_A_FACTOR",
        "A_PERSON_KEEPS_THEIR_FACTOR",
        "THE_ASYMPTOMATIC_ARE_DETECTED",
        "THE_ASYMPTOMATIC_ARE_NOT_TRACED",
    ],
)

# A period is its mean and its shape. A cycle of 0 plays the log once.
Setting = namedtuple("Setting", "rows start cycle immune stop_size susceptibility one_way")
Illness = namedtuple(
    "Illness", "lam latent infectious immunity profile dispersion asymptomatic weakening"
)
Plan = namedtuple("Plan", "detected delay duration traced strangers lookback tracing_delay")
# Infected at `since`, infectious from `onset` to `end`, and immune `until`.
PERSON = np.dtype(
    [(name, float) for name in ("since", "onset", "end", "until", "factor")]
    + [(name, bool) for name in ("was_infected", "is_first", "is_asymptomatic")]
)
MEASURES = ("size", "infections", "lifespan", "time_apart", "endemic", "stopped")


@numba.njit
def infect(person, now, is_first, illness, fault, rng):
    person.since = now
    person.onset = now if is_first else now + draw(*illness.latent, rng)
    person.end = person.onset + draw(*illness.infectious, rng)
    person.until = person.end + draw(*illness.immunity, rng)
    if not (person.was_infected and fault == Fault.A_PERSON_KEEPS_THEIR_FACTOR):
        person.factor = draw(1.0, illness.dispersion, rng)
    person.is_asymptomatic = rng.random() < illness.asymptomatic
    person.is_first = is_first
    person.was_infected = True


@numba.njit
def is_infectious(person, now, fault):
    if now == person.onset:
        return person.is_first or fault == Fault.TRANSMITS_AS_IT_IS_INFECTED
    return person.onset < now <= person.end


@numba.njit
def chance_to_infect(case, now, weight, susceptibility, illness, fault, rng):
    """The rule of transmission."""
    parts = illness.profile.size
    zero = case.since if fault == Fault.THE_PROFILE_BEGINS_AT_INFECTION else case.onset
    position = (now - zero) * parts / (case.end - zero) if now > zero else 0.0
    part = max(math.ceil(position) - 1, 0)
    if fault == Fault.A_BORDER_BELONGS_TO_THE_NEXT_PART:
        part = int(position)
    factor = case.factor
    if fault == Fault.EACH_CONTACT_DRAWS_A_FACTOR:
        factor = draw(1.0, illness.dispersion, rng)
    if case.is_asymptomatic:
        factor *= illness.weakening

    x = weight * factor * illness.profile[min(part, parts - 1)]
    if fault == Fault.X_MULTIPLIES_LAMBDA:
        return susceptibility * illness.lam * x
    if fault == Fault.SUSCEPTIBILITY_IS_PART_OF_X:
        return 1 - (1 - illness.lam) ** (x * susceptibility)
    return susceptibility * (1 - (1 - illness.lam) ** x)


@numba.njit
def detection_time(case, plan, fault, rng):
    """Return infinity for a case that is never detected."""
    moment = case.onset + draw(*plan.delay, rng)
    if case.is_asymptomatic and fault != Fault.THE_ASYMPTOMATIC_ARE_DETECTED:
        return np.inf
    if moment > case.end and fault == Fault.THE_RECOVERED_ARE_NOT_DETECTED:
        return np.inf
    return moment if rng.random() < plan.detected else np.inf


@numba.njit
def has_come(moment, now, fault):
    return moment < now or (moment == now and fault == Fault.APART_IN_THE_MOMENT_OF_DETECTION)


@numba.njit
def detect(i, moment, people, met, absences, plan, fault, rng):
    absences.append((moment, i))
    far_end = moment - plan.lookback
    if fault == Fault.THE_LOOKBACK_INCLUDES_ITS_FAR_END:
        far_end -= 1e-9
    meetings = np.zeros(N)
    as_strangers = np.zeros(N)
    for time, one, other, is_first_moment in met:
        if one == i and time > far_end:
            meetings[other] += 1
            as_strangers[other] += is_first_moment
    for j in range(N):
        if people[j].is_asymptomatic and fault == Fault.THE_ASYMPTOMATIC_ARE_NOT_TRACED:
            continue
        chance = plan.strangers if as_strangers[j] == meetings[j] else plan.traced
        if meetings[j] and rng.random() < chance:
            absences.append((moment + plan.tracing_delay, j))


@numba.njit
def time_apart(absences, length, until, fault):
    """Each absence adds what follows the end of the same person's earlier ones."""
    total = 0.0
    for index, (moment, i) in enumerate(absences):
        added = length if moment <= until else 0.0
        for other, (earlier, j) in enumerate(absences):
            if j == i and (earlier, other) < (moment, index):
                added = (
                    added if fault == Fault.OVERLAPS_COUNT_TWICE else min(added, moment - earlier)
                )
        total += added
    return total


@numba.njit
def one_run(setting, illness, plan, fault, rng):
    """Return the MEASURES of one outbreak."""
    people = np.zeros(N, PERSON)
    for i in range(N):
        people[i].end = -np.inf
        people[i].until = np.inf if setting.immune[i] else -np.inf
    began = rng.random() * (setting.cycle or LENGTH) if setting.start == RANDOM else setting.start
    horizon = began + LIMIT if setting.cycle else min(began + LIMIT, LENGTH)
    first = int(rng.random() * N)
    while setting.immune[first]:
        first = int(rng.random() * N)
    infect(people[first], began, True, illness, fault, rng)
    size = infections = 1
    last_recovery = people[first].end

    # Each item of these lists is a time and a person. Slicing leaves an empty list with a type.
    detections = [(detection_time(people[first], plan, fault, rng), first)]
    absences = detections[:0]
    met = [(0.0, 0, 0, True)][:0]
    next_detection = detections[0][0]
    for count in range(10**9):
        lap, index = divmod(count, setting.rows.size)
        row = setting.rows[index]
        now = row.time + lap * setting.cycle if setting.cycle or lap == 0 else np.inf
        # A run that outlasts its limit stops there. One that is over still sees its detections.
        stop = horizon if last_recovery > horizon else np.inf
        while has_come(next_detection, now, fault) and next_detection <= stop:
            moment, i = heappop(detections)
            if moment < np.inf:
                detect(i, moment, people, met, absences, plan, fault, rng)
            next_detection = detections[0][0] if detections else np.inf
        if now > stop or now == np.inf or (now > last_recovery and next_detection == np.inf):
            break
        if now < began or row.source == row.target:
            continue

        blocked = False
        for moment, i in absences:
            if i in (row.source, row.target) and has_come(moment, now, fault):
                blocked |= now <= moment + plan.duration
        is_first_moment = row.first and (lap == 0 or fault == Fault.STRANGERS_IN_EVERY_PASS)
        for i, j in ((row.source, row.target), (row.target, row.source)):
            sender = row.target if fault == Fault.ONE_WAY_RUNS_BACKWARDS else row.source
            wrong_way = setting.one_way and i != sender
            unlisted = (
                (blocked and fault != Fault.BLOCKED_CONTACTS_ARE_LISTED)
                or (wrong_way and fault == Fault.TRACING_LOOKS_ONE_WAY)
                or (row.weight == 0 and fault == Fault.WEIGHT_ZERO_IS_NOT_TRACED)
            )
            if plan.detected and not unlisted:
                met.append((now, i, j, is_first_moment))

            if wrong_way or not is_infectious(people[i], now, fault) or now <= people[j].until:
                continue
            risk = setting.susceptibility[j]
            if rng.random() >= chance_to_infect(
                people[i], now, row.weight, risk, illness, fault, rng
            ):
                continue
            if blocked:
                if fault == Fault.ONLY_THE_EARLIEST_HIT_COUNTS:
                    people[j].until = np.inf
                continue
            size += not people[j].was_infected
            infections += 1
            infect(people[j], now, False, illness, fault, rng)
            last_recovery = max(last_recovery, people[j].end)
            if size >= setting.stop_size:
                horizon = now
            detection = (detection_time(people[j], plan, fault, rng), j)
            heappush(detections, detection)
            next_detection = detections[0][0]

    stopped = last_recovery > horizon
    apart = time_apart(absences, plan.duration, horizon if stopped else np.inf, fault)
    lifespan = min(last_recovery, horizon) - began
    return size, infections, lifespan, apart, stopped and size >= setting.stop_size, stopped


@numba.njit
def sweep(setting, illness, plan, fault, rng):
    return [one_run(setting, illness, plan, fault, rng) for _ in range(RUNS)]


def rows_of(log):
    """`first` marks the rows of a pair's first moment together."""
    table = pd.DataFrame({"time": log.time - ORIGIN, "source": log.source, "target": log.target})
    table = table.astype({"source": np.int64, "target": np.int64})
    table["weight"] = 1.0 if log.weight is None else log.weight
    pair = [np.minimum(log.source, log.target), np.maximum(log.source, log.target)]
    table["first"] = table.time == table.groupby(pair).time.transform("min")
    return table.to_records(index=False)


def _period(period):
    return float(period.mean), float(period.shape)


def _illness(disease):
    return Illness(
        lam=disease.lam,
        latent=_period(disease.latent),
        infectious=_period(disease.infectious),
        immunity=_period(disease.immunity),
        profile=np.array(disease.profile),
        dispersion=disease.dispersion,
        asymptomatic=disease.asymptomatic,
        weakening=disease.asymptomatic_infectiousness,
    )


def _plan(plan):
    return Plan(
        detected=plan.detected,
        delay=_period(plan.delay)
        if isinstance(plan.delay, ts.Period)
        else (1.0 * plan.delay, FIXED),
        duration=float(plan.duration),
        traced=plan.traced,
        strangers=plan.traced if plan.strangers is None else plan.strangers,
        lookback=float(plan.lookback),
        tracing_delay=float(plan.tracing_delay),
    )


def by_sweep(
    log,
    disease,
    fault=Fault.NONE,
    *,
    start,
    cycle,
    immune="",
    stop_at=None,
    plan=None,
    risk=None,
    one_way=False,
):
    """Return the MEASURES of each run. Lengths are bare numbers, and times count from ORIGIN."""
    setting = Setting(
        rows=rows_of(log),
        start=float(start),
        cycle=float(cycle),
        immune=np.isin(log.labels, list(immune)),
        stop_size=N + 1 if stop_at is None else math.ceil(stop_at * (N - len(immune))),
        susceptibility=np.ones(N) if risk is None else risk,
        one_way=one_way,
    )
    plan = _plan(plan or ts.Isolation(detected=0, duration=1))
    found = sweep(setting, _illness(disease), plan, fault, np.random.default_rng(2))
    return dict(zip(MEASURES, np.array(found).T.round(8), strict=True))


def by_library(
    log, disease, *, start, cycle, immune="", stop_at=None, plan=None, risk=None, one_way=False
):
    """The same, from `ts.outbreaks`."""
    runs = ts.outbreaks(
        log,
        in_seconds(disease),
        start_time="random" if start == RANDOM else start + ORIGIN,
        repeat=cycle or False,
        max_time=in_seconds(LIMIT),
        immune=list(immune),
        stop_at=stop_at,
        isolation=None if plan is None else in_seconds(plan),
        susceptibility=None if risk is None else dict(zip(log.labels, risk, strict=True)),
        one_way=one_way,
        runs=RUNS,
        seed=1,
    )
    return measures_of(runs)


def measures_of(runs):
    found = vars(runs) | {"stopped": runs.endemic | runs.censored}
    return {name: np.round(1.0 * found[name], 8) for name in MEASURES}


def sweep_differs(log, disease, fault=Fault.NONE, **play):
    """Return the measures in which the library and the sweep differ, with their p-values."""
    return differences(by_library(log, disease, **play), by_sweep(log, disease, fault, **play))
