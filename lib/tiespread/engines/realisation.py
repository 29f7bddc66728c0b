"""Read one realisation of a `ContactModel`, and check all that it yields."""

import math
from collections.abc import Iterable
from typing import Any, NoReturn

import numpy as np

from ..support import checks, limits
from ..support.threads import raise_if_stopped
from .contact_model import ContactModel
from .stream import Contacts

# Items are checked together, in blocks of at most so many items, or about so many contacts.
_BLOCK_ITEMS = 256
_BLOCK_CONTACTS = 50_000
_TIME, _SOURCE, _TARGET, _NEW = range(4)


class Realisation:
    """Hands out a model's contacts a leg at a time.

    Attributes:
        first_time: The earliest time that the model has yielded.
        time: The latest.
        marks_first_meetings: Whether any item so far had a fourth array.
    """

    def __init__(self, model: ContactModel, rng: np.random.Generator) -> None:
        items = model.contacts(rng)
        if not isinstance(items, Iterable):
            checks.refuse("contacts(rng)", items, "a generator; use yield")
        self.first_time = math.inf
        self.time = 0.0
        self.marks_first_meetings = False
        self._model = model
        self._items = iter(items)
        self._rows = np.zeros((4, 0))  # The block being read.
        self._blocks: list[Contacts] = []
        self._held = 0  # The contacts in those blocks.
        self._stalled = 0  # The items since time last moved on.
        # A user's step usually costs time for each person, so more people get fewer chances.
        self._chances_left = float(np.clip(limits.MAX_SILENCE // model.n, 1000, 100_000))

    def until(self, end: float, enough: float = math.inf, most_items: float = math.inf) -> Contacts:
        """Return the next contacts up to the time `end`, or sooner if there are `enough`."""
        while self.time <= end and self._held < enough and (most_items > 0 or not self._held):
            self._read_block(end)
            most_items -= _BLOCK_ITEMS
        time, source, target, new = (
            np.concatenate([getattr(block, name) for block in self._blocks])
            for name in ("time", "source", "target", "new")
        )
        held = Contacts(time, source, target, new)
        cut = int(np.searchsorted(time, end, "right"))
        self._blocks = [held.only(time > end)]
        self._held -= cut
        return Contacts(time[:cut], source[:cut], target[:cut], new[:cut])

    def check_begins_afresh(self, earlier: "Realisation") -> None:
        """Refuse a model whose second realisation goes on where the first one stopped."""
        while not self.time:
            self._read_block(end=0)
        if earlier.first_time < earlier.time <= self.first_time:
            raise ValueError(
                f"contacts(rng) must begin anew each time, but a second call began at the time "
                f"{self.first_time:g}, where the first had stopped. Pass the generator function "
                "itself, not a generator that all calls share, and keep all that changes inside it"
            )

    def _read_block(self, end: float) -> None:
        items = count = 0
        while items < _BLOCK_ITEMS and count < _BLOCK_CONTACTS and self.time <= end:
            raise_if_stopped()
            count = self._copy_item(count)
            items += 1
        block = self._checked_block(count)
        self._blocks.append(block)
        self._held += block.time.size
        self._chances_left = math.inf if self._held else self._chances_left - items
        if self._chances_left < 0:
            self._refuse("no contact between two people. If they are so rare, skip empty steps")

    def _checked_block(self, count: int) -> Contacts:
        rows = self._rows[:, :count]
        time = rows[_TIME].copy()
        if (time[1:] < time[:-1]).any():
            self._refuse("times that go back")
        if not self._model.continuous and (fractions := time[time != np.floor(time)]).size:
            self._refuse(f"the step {fractions[0]:g}. For any times, pass continuous=True")
        people = rows[_SOURCE : _TARGET + 1]
        if count and not 0 <= people.min() <= people.max() < self._model.n:
            unknown = people[(people < 0) | (people >= self._model.n)][0]
            self._refuse(f"the person {unknown:.0f}, where there are 0 to {self._model.n - 1}")
        source, target = people.astype(np.int32)
        return Contacts(time, source, target, rows[_NEW] != 0).only(source != target)

    def _copy_item(self, place: int) -> int:
        """Copy an item at once, since the model may use its arrays again. Return where it ends."""
        time, source, target, new = self._next_item()
        end = place + source.size
        if end > self._rows.shape[1]:
            self._rows = np.hstack([self._rows, np.empty((4, end))])
        rows = self._rows[:, place:end]
        rows[_TIME] = time.ravel()
        rows[_SOURCE] = source.ravel()
        rows[_TARGET] = target.ravel()
        rows[_NEW] = False if new is None else new.ravel()
        return int(end)

    def _next_item(self) -> tuple[Any, Any, Any, Any]:
        item = next(self._items, None)
        if item is None:
            self._refuse("nothing more. It must go on without end; finite data go in a ContactLog")
        if not isinstance(item, (tuple, list)) or len(item) not in (3, 4):
            self._refuse(f"{item!r:.60}, and not (time, source, target)")
        time, source, target = map(np.asarray, item[:3])
        size = time.size if time.ndim else source.size
        if not size == source.size == target.size:
            self._refuse("arrays of different lengths")
        if size and not (source.dtype.kind in "iu" and target.dtype.kind in "iu"):
            self._refuse(f"people of the types {source.dtype} and {target.dtype}, not integers")
        if self._held + size > limits.MAX_RECORDS:
            self._refuse(f"more contacts at once than the limit of {limits.MAX_RECORDS:,}")
        new = self._first_meetings(item[3], size) if len(item) == 4 else None
        self._advance(time)
        return time, source, target, new

    def _first_meetings(self, marks: object, size: int) -> Any:
        new = np.asarray(marks)
        if new.size != size:
            self._refuse("arrays of different lengths")
        if size and new.dtype != bool:
            self._refuse(
                f"a fourth array of {new.dtype}. That one marks first meetings with True and "
                "False, and holds no weights. To count a contact twice, yield it twice"
            )
        self.marks_first_meetings = True
        return new

    def _advance(self, time: Any) -> None:
        self._stalled += 1
        if time.size:
            first, last = self._checked_range(time)
            if last > self.time:
                self._stalled = 1
            self.first_time = min(self.first_time, first)
            self.time = last
        if self._stalled > limits.MAX_ITEMS_A_MOMENT:
            self._refuse(f"over {limits.MAX_ITEMS_A_MOMENT:,} items in which time stands still")

    def _checked_range(self, time: Any) -> tuple[float, float]:
        if time.dtype.kind not in "iuf":
            self._refuse(f"a time of the type {time.dtype}, not a number")
        first = float(time.min() if time.ndim else time)
        last = float(time.max() if time.ndim else time)
        if not 0 < first <= last < math.inf:
            self._refuse(f"the time {last if first > 0 else first:g}. Times must be above 0")
        if first < self.time:
            self._refuse(f"the earlier time {first:g}. Times must not go back")
        return first, last

    def _refuse(self, what: str) -> NoReturn:
        raise ValueError(f"by the time {self.time:g}, the model's contacts(rng) gave {what}")
