"""A user's own model of contacts, and the reading of one realisation of it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any, NoReturn

import numpy as np

from ..support import checks, limits
from ..support.threads import raise_if_stopped
from .stream import Contacts

# Items are checked together, in blocks of at most so many items, or about so many contacts.
_BLOCK_ITEMS, _BLOCK_CONTACTS = 256, 50_000


@dataclass(frozen=True, eq=False)
class ContactModel:
    """Your own model of who meets whom, for ``outbreaks``, ``scan`` and ``simulated_threshold``.

    ``contacts(rng)`` yields one realisation, in order of time and without end. Each item is a time
    (one number, or one for each contact) and two arrays of people. An optional fourth array is true
    for a pair's first meeting. A contact transmits in either direction, and one with oneself does
    nothing. Outbreaks start at time 0.

    The function is called once for each realisation, and from several threads at once. So draw
    only from ``rng``, and keep all that changes inside it. Draw who is how active outside it:
    ``"most_active"`` is found once, in a pilot realisation.

    Attributes:
        n: The number of people, who are 0 to n - 1.
        contacts: The generator function.
        continuous: By default times are whole steps from 1, under the rules of a network. With
            ``True`` they are any positive numbers, and ``mu`` is a rate.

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

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", checks.integer("n", self.n, 2, limits.MAX_NODES))
        if not callable(self.contacts):
            checks.refuse("contacts", self.contacts, "the generator function itself, not called")


class Realisation:
    """Checks a model's contacts, and hands them out a leg at a time."""

    def __init__(self, model: ContactModel, rng: np.random.Generator) -> None:
        if not isinstance(items := model.contacts(rng), Iterable):
            checks.refuse("contacts(rng)", items, "a generator; use yield")
        self._model, self._items = model, iter(items)
        self._rows = np.zeros((4, 0))  # The block being read: time, source, target and mark.
        self._blocks: list[Contacts] = []
        self.time, self.marks_first_meetings = 0.0, False  # As of the latest item.
        self._held = self._stalled = 0
        # A user's step usually costs time for each person, so more people get fewer chances.
        self._chances_left = float(np.clip(limits.MAX_SILENCE // model.n, 1000, 100_000))

    def until(self, end: float, enough: float = math.inf, most_items: float = math.inf) -> Contacts:
        """Return the next contacts up to the time `end`, or sooner if there are `enough`."""
        while self.time <= end and self._held < enough and (most_items > 0 or not self._held):
            raise_if_stopped()
            self._read_block(end)
            most_items -= _BLOCK_ITEMS
        joined = [np.concatenate(column) for column in zip(*self._blocks, strict=True)]
        cut = int(np.searchsorted(joined[0], end, "right"))
        self._blocks = [Contacts(*(column[cut:].copy() for column in joined))]
        self._held -= cut
        return Contacts(*(column[:cut] for column in joined))

    def _read_block(self, end: float) -> None:
        items = count = 0
        while items < _BLOCK_ITEMS and count < _BLOCK_CONTACTS and self.time <= end:
            items, count = items + 1, self._copy_item(count)
        time, people, new = self._rows[0, :count].copy(), self._rows[1:3, :count], self._rows[3]
        if (time[1:] < time[:-1]).any():
            self._refuse("times that go back")
        if not self._model.continuous and (fractions := time[time != np.floor(time)]).size:
            self._refuse(f"the step {fractions[0]:g}. For any times, pass continuous=True")
        if count and not 0 <= people.min() <= people.max() < self._model.n:
            unknown = people[(people < 0) | (people >= self._model.n)][0]
            self._refuse(f"the person {unknown:.0f}, where there are 0 to {self._model.n - 1}")
        source, target = people.astype(np.int32)
        block = Contacts(time, source, target, new[:count] != 0).only(source != target)
        self._blocks.append(block)
        self._held += block.time.size
        self._chances_left = math.inf if self._held else self._chances_left - items
        if self._chances_left < 0:
            self._refuse("no contact between two people. If they are so rare, skip empty steps")

    def _copy_item(self, place: int) -> int:
        """Copy an item at once, since the model may use its arrays again. Return where it ends."""
        if (item := next(self._items, None)) is None:
            self._refuse("nothing more. It must go on without end; finite data go in a ContactLog")
        if not isinstance(item, (tuple, list)) or len(item) not in (3, 4):
            self._refuse(f"{item!r:.60}, and not (time, source, target)")
        time, source, target, last = map(np.asarray, (*item[:3], item[-1]))
        size = time.size if time.ndim else source.size
        if not size == source.size == target.size == last.size:
            self._refuse("arrays of different lengths")
        if size and not (source.dtype.kind in "iu" and target.dtype.kind in "iu"):
            self._refuse(f"people of the types {source.dtype} and {target.dtype}, not integers")
        if self._held + size > limits.MAX_RECORDS:
            self._refuse(f"more contacts at once than the limit of {limits.MAX_RECORDS:,}")
        if time.size:
            self._advance(time)
        self._stalled += 1
        if self._stalled > limits.MAX_ITEMS_A_MOMENT:
            self._refuse(f"over {limits.MAX_ITEMS_A_MOMENT:,} items in which time stands still")
        if (end := place + size) > self._rows.shape[1]:
            self._rows = np.hstack([self._rows, np.empty((4, end))])
        own, marked = self._rows[:, place:end], len(item) == 4
        own[0], own[1], own[2] = time.ravel(), source.ravel(), target.ravel()
        own[3] = last.ravel() if marked else 0
        self.marks_first_meetings |= marked
        return end

    def _advance(self, time: Any) -> None:
        if time.dtype.kind not in "iuf":
            self._refuse(f"a time of the type {time.dtype}, not a number")
        first, last = (time.min(), time.max()) if time.ndim else (float(time),) * 2
        if not 0 < first <= last < math.inf:
            self._refuse(f"the time {last if first > 0 else first:g}. Times must be above 0")
        if first < self.time:
            self._refuse(f"the earlier time {first:g}. Times must not go back")
        self.time, self._stalled = float(last), self._stalled if last == self.time else 0

    def _refuse(self, what: str) -> NoReturn:
        raise ValueError(f"by the time {self.time:g}, the model's contacts(rng) gave {what}")
