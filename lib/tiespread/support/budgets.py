"""Refuse work that would pass one of the stated limits, before it starts."""

from typing import Protocol

import numpy as np

from . import checks, limits
from .aliases import Floats, Ints

_TERMS_A_NODE = 8  # In one derivative of a mean-field equation.
_TERMS_A_CALL = 25_000  # What Python's own overhead on one derivative is worth.


class _Network(Protocol):
    """What is read here of a `Network`, which a later part defines."""

    @property
    def activities(self) -> Floats: ...
    @property
    def edges(self) -> Ints: ...
    @property
    def age(self) -> int: ...
    @property
    def m(self) -> int: ...
    @property
    def p_new(self) -> Floats: ...


def check_links(cause: str, links: float, use: str = "growth") -> None:
    """Refuse an argument that leads to more links than the limit."""
    gigabytes = links * limits.BYTES_A_LINK_IN[use] / 1e9
    checks.within_limit(cause, links, f"links ({gigabytes:.2g} GB)", limits.MAX_LINKS)


def check_contacts(network: _Network, steps: int) -> int:
    """Return a number of steps whose contacts can all be kept."""
    steps = checks.integer("steps", steps, 0, limits.MAX_AGE - network.age)
    contacts = steps * network.m * float(network.activities.sum())
    checks.within_limit(f"steps={steps}", contacts, "contacts", limits.MAX_RECORDS)
    new_share = np.average(network.p_new, weights=network.activities)  # It can only fall.
    check_links(f"steps={steps}", len(network.edges) + new_share * contacts)
    return steps


def check_integration(times: Floats, fastest_rate: float, *, nodes: int, ties: int) -> None:
    """Refuse times that a mean-field equation would take too long to reach."""
    most_calls = limits.MAX_WORK / (_TERMS_A_NODE * nodes + ties + _TERMS_A_CALL)
    if times.size > most_calls:
        checks.refuse("len(times)", times.size, f"at most about {most_calls:.2g} for this system")
    # An explicit solver needs a few derivatives in each relaxation time of the fastest node.
    longest = most_calls / (3 * fastest_rate)
    if times[-1] > longest:
        checks.refuse("times[-1]", times[-1], f"at most about {longest:.2g} steps for this system")
