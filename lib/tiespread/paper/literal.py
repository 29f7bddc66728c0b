"""The literal loop: every node, in every step, just as Sec. II of the paper describes it.

A step is `make_contacts`, then `spread`, as in chapter 1. A *rule* says whom an active node meets.
The paper's is `memory_rule`, and a `Town` passes its own. `engines/literal.py` repeats the step,
and the other engines are tested against it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.random import Generator

from ..support.aliases import Bools, Floats, Ints
from ..support.compiled import kernel
from ..support.rows import Rows, append, holds

NO_CONTACT = -1


class State(NamedTuple):
    """What a rule chooses by: the town as it was at the step's start."""

    n: int
    activities: Floats
    partners: Rows  # partners[i] is an array of all whom node i has met, oldest first.
    met: Rows  # How often it met each of them. Only a `Town` counts that.
    ill: Bools
    beta: Floats
    c: Floats
    static: bool  # Whether the ties are fixed.
    m: int  # The contacts of an active node.
    picked: list[int]  # The strangers whom the choosing node has already picked in this step.


class Contact(NamedTuple):
    source: int
    target: int
    new: bool  # Whether the two were strangers at the step's start.


class Disease(NamedTuple):
    lam: float
    mu: float
    lasting: bool  # Whether immunity lasts: SIR, and otherwise SIS.


Rule = Callable[[Any, int, Generator], int]


@register_jitable  # type: ignore[untyped-decorator]
def stranger(town: Any, i: int, rng: Generator) -> int:
    """Pick one of those whom person ``i`` has never met, each with the same chance.

    It is for the rule of a ``Town``, and is itself the rule of a town without memory.

    Args:
        town: What the rule is given, or a ``Town``.
        i: The person.
        rng: What the rule is given, or any NumPy generator.

    Returns:
        The stranger, or -1 if ``i`` knows everyone.

    Example:
        >>> town = ts.Town([0.1, 0.1], ts.stranger, steps=0)
        >>> ts.stranger(town, 0, np.random.default_rng())
        1
    """
    known = town.partners[i]
    if known.size == town.n - 1:
        return NO_CONTACT
    while True:
        j = int(rng.random() * town.n)
        if j != i and j not in known:
            return j


@kernel
def memory_rule(town: State, i: int, rng: Generator) -> int:
    """Return a stranger with the chance p(k), and otherwise an old partner.

    p(k) is equation (1.2), the paper's Eq. 1.
    """
    known = town.partners[i]
    k = known.size
    can_grow = not town.static and k + len(town.picked) < town.n - 1
    if can_grow and rng.random() < (1 + k / town.c[i]) ** -town.beta[i]:
        j: int = stranger(town, i, rng)
        while j in town.picked:  # With m > 1, no stranger is picked twice.
            j = stranger(town, i, rng)
        town.picked.append(j)
        return j
    if k == 0:
        return NO_CONTACT
    return int(known[int(rng.random() * k)])


@kernel
def make_contacts(town: State, rule: Rule, rng: Generator) -> list[Contact]:
    """Return one step's contacts, and add the new ties to `town.partners`."""
    pairs = []
    for i in _active(town.activities, rng):
        town.picked.clear()
        for _ in range(town.m):
            j = rule(town, i, rng)
            if j != NO_CONTACT:
                pairs.append((i, j))

    # Ties change only after everyone has chosen.
    partners = town.partners
    contacts = [Contact(i, j, not holds(partners[i], j)) for i, j in pairs]
    for i, j, new in contacts:
        if new and not holds(partners[i], j):  # The two may have picked each other.
            append(partners, i, j)
            append(partners, j, i)
    return contacts


@kernel
def _active(activities: Floats, rng: Generator) -> Ints:
    """Return who is active in this step. Node i is, with the probability a_i."""
    active = np.empty(activities.size, np.int64)
    count = 0
    for i in range(activities.size):
        if rng.random() < activities[i]:
            active[count] = i
            count += 1
    return active[:count]


@kernel
def spread(
    cases: list[int],
    ill: Bools,
    immune: Bools,
    contacts: list[Contact],
    disease: Disease,
    rng: Generator,
) -> tuple[list[int], list[Contact]]:
    """Take the disease through one step: SIS is the paper's Eq. 4, and SIR its Eq. 5.

    `cases` lists who is `ill`. Return the next step's cases, and the contacts that transmitted.
    """
    # I + S → 2I, whoever started the contact.
    transmissions = []
    for i, j, new in contacts:
        for source, target in ((i, j), (j, i)):
            susceptible = not ill[target] and not immune[target]
            if ill[source] and susceptible and rng.random() < disease.lam:
                transmissions.append(Contact(source, target, new))

    # I → S, or I → R. Those who have just been infected cannot recover yet.
    next_cases = []
    for i in cases:
        if rng.random() < disease.mu:
            ill[i] = False
            immune[i] = disease.lasting
        else:
            next_cases.append(i)

    for _, target, _ in transmissions:
        if not ill[target]:  # Two contacts may have infected the same node.
            ill[target] = True
            next_cases.append(target)
    return next_cases, transmissions
