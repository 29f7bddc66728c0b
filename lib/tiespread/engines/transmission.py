"""The one rule of transmission.

A contact from an infectious i to a susceptible j transmits with probability

    susceptibility[j] × (1 - (1 - λ)^x),

where x = the contact's weight × the case's factor × the profile at that time. The second term is
the chance of a *hit*. It equals the chance that x exceeds an exponential number of mean
-1/ln(1 - λ). So one such number is drawn, and the contacts use it up in turn until one exceeds
what is left. That finds the next hit with a single draw, however many contacts fail before it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..support.aliases import Floats
from ..support.compiled import at, inlined, larger, smaller
from .cases import ENDLESS_SKIP
from .draws import Stage, duration, exponential, uniform
from .timeline import Entries, Timeline


class Transmission(NamedTuple):
    """What makes people, cases and contacts unequal. The weights are on the `Timeline`.

    Attributes:
        susceptibility: For each person, the chance that a hit infects them.
        one_way: Whether a contact transmits only from its source to its target.
        profile: The infectiousness in equal parts of the infectious period. Its mean is 1.
        dispersion: The shape of the gamma distribution of a case's factor, whose mean is 1.
        asymptomatic: The chance that an infection has no symptoms, and so is never detected.
        asymptomatic_infectiousness: What such a case's factor is multiplied by.
    """

    susceptibility: Floats
    one_way: bool = False
    profile: Floats = np.ones(1)
    dispersion: float = math.inf
    asymptomatic: float = 0.0
    asymptomatic_infectiousness: float = 1.0


class Case(NamedTuple):
    """Someone who is infectious for a `length` of time from `onset`, perhaps in whole steps."""

    onset: float
    length: float
    whole_steps: bool
    factor: float


@inlined
def draw_case(rule: Transmission, tally: Any) -> Any:
    """Return a new case's factor, and whether it has symptoms."""
    factor = duration(tally, Stage(1.0, rule.dispersion, False))
    factor = larger(factor, 1e-300)  # At λ = 1 even a factor that rounds to 0 transmits.
    if rule.asymptomatic > 0 and uniform(tally) < rule.asymptomatic:
        return factor * rule.asymptomatic_infectiousness, False
    return factor, True


@inlined
def _profile_at(profile: Floats, case: Case, time: float) -> Any:
    """Return the profile at a moment, or its mean over that step; and until when it holds."""
    # Positions are counted in parts of the period. A border belongs to the part before it.
    position = (time - case.onset) * profile.size / case.length
    last_part = int(smaller(larger(np.ceil(position), 1.0), float(profile.size))) - 1
    if not case.whole_steps:
        return profile[at(last_part)], case.onset + (last_part + 1) * case.length / profile.size
    step_begin = (time - 1 - case.onset) * profile.size / case.length
    area = 0.0
    for part in range(max(int(step_begin), 0), last_part + 1):
        area += profile[part] * (min(position, part + 1) - max(step_begin, part))
    return area / (position - step_begin), time


@inlined
def next_hit(
    line: Timeline, profile: Floats, tally: Any, case: Case, entries: Entries, entry: int
) -> Any:
    """Return the first hit from `entry` on. If there is none, that is `entries.stop` or more."""
    resistance = exponential(tally) * tally["gap"] / case.factor
    if not line.weight.size and profile.size == 1:  # Every contact uses up 1.
        return entry + int(smaller(resistance, ENDLESS_SKIP))
    level = 1.0
    level_until = -math.inf if profile.size > 1 else math.inf
    while entry < entries.stop:
        time = line.time[at(entry)] + entries.offset
        if time > level_until:
            level, level_until = _profile_at(profile, case, time)
        exposure = line.weight[at(entry)] * level if line.weight.size else level
        if exposure > resistance:
            break
        resistance -= exposure
        entry += 1
    return entry
