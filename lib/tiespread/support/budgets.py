"""Refuse work that would pass one of the stated limits, before it starts."""

from typing import Protocol

import numpy as np

from . import checks, limits
from .checks import Floats, Ints


class _Network(Protocol):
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
