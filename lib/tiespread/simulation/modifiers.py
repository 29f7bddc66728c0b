"""Isolation, susceptibility, direction and unequal cases, as the general kernel reads them."""

import math
from typing import Any

import numpy as np

from ..engines.draws import Stage
from ..engines.general_kernels import Modifiers
from ..engines.isolation import Plan
from ..engines.transmission import Transmission
from ..support import checks
from ..support.aliases import Floats
from .disease import Model, Period, unequal_cases
from .isolation import Isolation
from .source import Source


def modifiers_of(
    source: Source, model: Model, plan: Isolation | None, susceptibility: object, one_way: bool
) -> Modifiers | None:
    """Return all that can block or weigh a contact, or None if there is nothing."""
    if one_way and source.undirected:
        checks.refuse("one_way", one_way, "False, since this log's contacts have no direction")
    unequal = unequal_cases(model)
    if plan is None and susceptibility is None and not one_way and not unequal:
        return None
    if "profile" in unequal:
        unequal["profile"] = np.array(unequal["profile"])
    risk = _by_person(source, 1 if susceptibility is None else susceptibility)
    return Modifiers(
        plan=Plan() if plan is None else _plan_of(source, plan),
        transmission=Transmission(risk, one_way, **unequal),
    )


def _plan_of(source: Source, plan: Isolation) -> Plan:
    checks.instance("isolation", plan, Isolation)
    if plan.strangers is not None and not source.marks_first_meetings:
        allowed = "None, since this model marks no first meetings in a fourth array"
        checks.refuse("strangers", plan.strangers, allowed)
    drawn = isinstance(plan.delay, Period)
    delay = plan.delay if isinstance(plan.delay, Period) else Period(plan.delay, math.inf)
    return Plan(
        detected=plan.detected,
        delay=Stage(source.length("delay", delay.mean), delay.shape, drawn and source.whole_steps),
        duration=source.length("duration", plan.duration),
        traced=plan.traced,
        strangers=plan.traced if plan.strangers is None else plan.strangers,
        lookback=source.length("lookback", plan.lookback),
        tracing_delay=source.length("tracing_delay", plan.tracing_delay),
    )


def _by_person(source: Source, given: Any) -> Floats:
    if hasattr(given, "items"):  # A mapping, or a pandas Series by its index.
        return _by_name(source, list(given.items()))
    if not np.iterable(given):
        return np.full(source.n, checks.number("susceptibility", given, 0, 1))
    if source.labels is not None and source.labels != tuple(map(str, range(source.n))):
        raise ValueError(
            "On a log, susceptibility is one number, or values by name, such as "
            f"{{{source.labels[0]!r}: 0.5}}, since positions do not follow the names. For an array "
            "in the order of log.labels, pass dict(zip(log.labels, values))"
        )
    values = checks.numbers("susceptibility", list(given), 0, 1)
    if values.size != source.n:
        checks.refuse("len(susceptibility)", values.size, f"the number of people, {source.n}")
    return values.copy()


def _by_name(source: Source, pairs: list[tuple[Any, Any]]) -> Floats:
    names = [name for name, _ in pairs]
    people = source.people("susceptibility's keys", names)
    if np.unique(people).size < people.size:
        checks.refuse("susceptibility's keys", names, "distinct people")
    values = np.ones(source.n)
    values[people] = [checks.number(f"susceptibility[{name!r}]", x, 0, 1) for name, x in pairs]
    return values
