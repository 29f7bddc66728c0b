"""A user's own model of contacts."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..support import checks, limits
from ..support.frozen import ReadOnlyArrays


@dataclass(frozen=True, eq=False)
class ContactModel(ReadOnlyArrays):
    """Your own model of who meets whom, for ``outbreaks``, ``scan`` and ``simulated_threshold``.

    ``contacts(rng)`` yields one realisation, in order of time and without end. Each item is a time
    (one number, or one for each contact) and two arrays of people. An optional fourth array, of
    truth values, marks a pair's first meeting. A contact with oneself does nothing. Outbreaks start
    at time 0.

    The function is called once for each realisation, and from several threads at once. So draw
    only from ``rng``, and keep all that changes inside it.

    Attributes:
        n: The number of people, who are 0 to n - 1.
        contacts: The generator function.
        continuous: By default times are whole steps from 1, under the rules of a network. With
            ``True`` they are any positive numbers, and ``mu`` is a rate.
        activities: How many contacts each person starts in a step, on average. A threshold's
            ``ratio`` and the choice of the ``"most_active"`` need them.

    Example:
        >>> import itertools
        >>> def contacts(rng):  # In each step, one of 100 people meets another.
        ...     for step in itertools.count(1):
        ...         yield step, rng.integers(100, size=1), rng.integers(100, size=1)
        >>> ts.simulate_contacts(ts.ContactModel(100, contacts), steps=3, seed=1).time
        array([1., 2., 3.])
    """

    n: int
    contacts: Callable[[np.random.Generator], Iterable[tuple[Any, ...]]]
    _: KW_ONLY
    continuous: bool = False
    activities: ArrayLike | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", checks.integer("n", self.n, 2, limits.MAX_NODES))
        if not callable(self.contacts):
            checks.refuse("contacts", self.contacts, "the generator function itself, not called")
        if self.activities is not None:
            activities = checks.numbers("activities", self.activities, 0)
            if activities.size != self.n or not activities.any():
                checks.refuse("activities", activities, f"{self.n:,} numbers, and not all 0")
            object.__setattr__(self, "activities", activities)
