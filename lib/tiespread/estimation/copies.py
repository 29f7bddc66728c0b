"""Copies of a group, with each tie sent between the copies by a random permutation.

Every copy of a person has that person's contacts, at the same times. But the partners are spread
over all copies, so an outbreak is slow to run short of people, and seldom meets itself in a loop.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..engines.timeline import INCOMING, NEW, SCAN, Timeline
from ..simulation.engines import ENGINES
from ..simulation.setup import Setup
from ..simulation.source import Source
from ..support import checks, limits
from ..support.aliases import Floats, Int32s, Ints

_CODES_A_PERSON = (NEW | INCOMING) + 1  # See `partner_code`.


class Copies(Source):
    """Copy c of the group's person i is number c·group.n + i. Each realisation is wired anew.

    Only the share `kept` of the ties lead to anyone, which multiplies R by that share. The others
    lead to one further person, `nobody`, who must be immune.
    """

    def __init__(self, group: Source, count: int, kept: float) -> None:
        self.group = group
        self.count = count
        self.kept = kept
        self.nobody = count * group.n
        self.n = self.nobody + 1
        self.kind = group.kind
        # A log holds its contacts for all time, and a model draws them step by step.
        self.rows = 0 if group.random else int(next(group.timelines(0, 1)).start[-1]) // 2

    def rates(self) -> Floats:
        return np.append(np.tile(self.group.rates(), self.count), 0)

    def held(self, steps: float, keeps_contacts: bool) -> float:
        return self.count * (self.rows + steps * self.group.drawn_a_step)

    def timelines(self, seed: int, course: float) -> Iterator[Timeline]:
        n = self.group.n
        wiring = _Wiring(self, np.random.default_rng(seed).spawn(1)[0])
        lengths, times, weights, partners = [], [], [], []
        for line in self.group.timelines(seed, course):
            start = line.start[(line.legs - 1) * n : line.legs * n + 1]
            leg = slice(start[0], start[-1])
            contacts = self.count * int(start[-1]) // 2
            checks.within_limit("R's longest case", contacts, "contacts", limits.MAX_RECORDS)
            owner = np.repeat(np.arange(n), np.diff(start))
            lengths += [np.tile(np.diff(start), self.count), np.zeros(1, np.int64)]
            times += [line.time[leg]] * self.count
            weights += [line.weight[leg]] * self.count
            partners.append(wiring.partners(owner, line.partner[leg]).ravel())
            yield Timeline(
                legs=line.legs,
                span=line.span,
                cyclic=line.cyclic,
                start=np.cumulative_sum(np.concatenate(lengths), include_initial=True),
                time=np.concatenate([*times, np.full(SCAN, np.nan)]),  # Kernels read ahead.
                partner=np.concatenate(partners),
                weight=np.concatenate(weights),
            )


class _Wiring:
    """Which copy meets which, on each tie.

    A tie's permutation is a shift, one shuffle that all ties share, and another shift. The shifts
    are hashes of its two people, so a tie that comes again in a later leg is wired as before.
    """

    def __init__(self, copies: Copies, rng: np.random.Generator) -> None:
        self._copies = copies
        shuffle = rng.permutation(copies.count)
        self._shuffles = np.array([shuffle, np.argsort(shuffle)])  # There, and back.
        self._keys = rng.integers(2**64, size=(3, copies.nobody), dtype=np.uint64) | np.uint64(1)

    def partners(self, owner: Ints, codes: Int32s) -> Int32s:
        """Return the partner's code of each of these entries in each copy, as copies × entries."""
        n = self._copies.group.n
        other, flags = np.divmod(codes, _CODES_A_PERSON)
        ties, tie_of_entry = np.unique(owner * n + other, return_inverse=True)
        reached = self._reached(*np.divmod(ties, n))
        lifted: Int32s = np.take((reached * _CODES_A_PERSON).astype(np.int32), tie_of_entry, axis=1)
        lifted += flags
        return lifted

    def _reached(self, owner: Ints, other: Ints) -> Ints:
        """Return whom each copy of each owner meets in place of the other, as copies × ties."""
        copies = self._copies
        copy = np.arange(copies.count)[:, None]
        low, high = np.minimum(owner, other), np.maximum(owner, other)
        first = (self._hash(0, low, high) * copies.count).astype(np.int64)
        last = (self._hash(1, low, high) * copies.count).astype(np.int64)
        # From the tie's higher end, the same three steps are undone.
        is_back = owner > other
        shifted = (copy + np.where(is_back, -last, first)) % copies.count
        shuffled = self._shuffles[is_back.astype(np.int64), shifted]
        other_copy = (shuffled + np.where(is_back, -first, last)) % copies.count
        reached = other_copy * copies.group.n + other
        if copies.kept < 1:
            dropped = self._hash(2, copy * copies.group.n + owner, other) >= copies.kept
            reached[dropped] = copies.nobody
        return np.asarray(reached)

    def _hash(self, which: int, i: Ints, j: Ints) -> Floats:
        """Return a uniform number for each pair: the top bits of a product of two random keys."""
        product = self._keys[which, i] * self._keys[which - 1, j]
        return np.asarray((product >> np.uint64(32)) / 2**32)


def copied(setup: Setup, count: int, kept: float) -> Setup:
    """Return the same outbreaks on copies of the group, each person as immune as they were."""
    n = setup.source.n
    copies = Copies(setup.source, count, kept)

    def in_every_copy(people: Ints) -> Ints:
        return np.asarray((n * np.arange(count)[:, None] + people).ravel())

    rules = setup.rules._replace(
        immune=np.append(in_every_copy(setup.rules.immune), copies.nobody),
        first_nodes=in_every_copy(setup.rules.first_nodes),
        stop_size=copies.n + 1,
    )
    modifiers = setup.modifiers
    if modifiers is not None:
        susceptibility = np.append(np.tile(modifiers.transmission.susceptibility, count), 0)
        transmission = modifiers.transmission._replace(susceptibility=susceptibility)
        modifiers = modifiers._replace(transmission=transmission)
    return replace(
        setup, source=copies, rules=rules, engine=ENGINES["contacts"], modifiers=modifiers
    )
