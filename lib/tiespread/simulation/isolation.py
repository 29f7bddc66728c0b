"""Isolation, tracing and unequal risk."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..engines.draws import Stage
from ..engines.general_kernels import Modifiers
from ..engines.isolation import Plan
from ..engines.transmission import Transmission
from ..support import checks
from ..support.checks import Floats
from ..support.durations import Duration, positive_seconds, seconds
from .disease import Period
from .source import Source


@dataclass(frozen=True, kw_only=True)
class Isolation:
    """Detected cases keep apart from everyone, and so do the contacts who are traced from them.

    Someone detected or traced at time t is apart in (t, t + ``duration``]. A contact takes place
    only if neither person is apart; ties form as before. A length is steps on a network, and a text
    such as "2 days" on a log.

    Attributes:
        duration: How long a person stays apart. Overlapping spells merge.
        detected: The chance that a case is detected, the first one included.
        delay: From becoming infectious until detection, even if the case has recovered by then. A
            plain length is fixed, and a ``Period`` is drawn for each case.
        traced: The chance that each person listed by a detection is traced, whatever their state.
            Being traced lists nobody.
        lookback: A detection lists those with whom a contact took place within this time before
            it, from the run's start on. To reach the case's own source, it must be longer than
            the latent period plus the delay.
        tracing_delay: From the detection until the traced go apart.
        strangers: In place of ``traced``, for someone who was met in that time only at the pair's
            very first moment together. A repeated log has such moments only in its first pass.

    Example:
        >>> pair = ts.grow([1, 1], ts.Memory(beta=1), steps=0)
        >>> plan = ts.Isolation(delay=1, duration=7, traced=1, lookback=2)
        >>> ts.outbreaks(pair, ts.SIR(lam=0, mu=1), isolation=plan, runs=3).time_apart
        array([14., 14., 14.])
    """

    duration: Duration
    detected: float = 1.0
    delay: Period | Duration = 0
    traced: float = 0.0
    lookback: Duration = 0
    tracing_delay: Duration = 0
    strangers: float | None = None

    def __post_init__(self) -> None:
        for name in ("detected", "traced") + ("strangers",) * (self.strangers is not None):
            vars(self)[name] = checks.number(name, getattr(self, name), 0, 1)
        positive_seconds("duration", self.duration)
        seconds("delay", self.delay.mean if isinstance(self.delay, Period) else self.delay)
        seconds("tracing_delay", self.tracing_delay)
        if not seconds("lookback", self.lookback) and (self.traced or self.strangers):
            checks.refuse("lookback", self.lookback, "above 0, or there is nobody to trace")


def modifiers_of(
    source: Source, plan: Isolation | None, susceptibility: object
) -> Modifiers | None:
    """Return both arguments as the kernel reads them, or None if neither is given."""
    if plan is None and susceptibility is None:
        return None
    return Modifiers(
        plan=Plan() if plan is None else _plan_of(source, plan),
        transmission=Transmission(
            _by_person(source, 1 if susceptibility is None else susceptibility)
        ),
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
    values = np.ones(source.n)
    if hasattr(given, "items"):  # A mapping, or a pandas Series by its index.
        for person, value in (pairs := list(given.items())):
            checks.number(f"susceptibility[{person!r}]", value, 0, 1)
        people = source.people("susceptibility's keys", [person for person, _ in pairs])
        if np.unique(people).size < people.size:
            checks.refuse("susceptibility's keys", list(given.keys()), "distinct people")
        values[people] = [value for _, value in pairs]
    elif not np.iterable(given):
        values[:] = checks.number("susceptibility", given, 0, 1)
    elif len(own := checks.numbers("susceptibility", list(given), 0, 1)) == source.n:
        values[:] = own
    else:
        checks.refuse("len(susceptibility)", len(own), f"the number of people, {source.n}")
    return values
