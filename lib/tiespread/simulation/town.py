"""A town whose people choose their partners by a user's own rule."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..engines.literal import Future, Loop, Ties, check_updates
from ..engines.own_rule import checked_rule
from ..engines.rule_type import address_of
from ..engines.stream import Contacts
from ..paper.literal import Rule
from ..support import checks, limits
from ..support.aliases import Floats, Ints, Seed
from ..support.budgets import check_links
from ..support.frozen import frozen
from ..support.progress import progress_bar

# Ageing is first looked at after so many contacts a person, and at least so many in all.
_FIRST_LOOK_A_PERSON = 10
_FIRST_LOOK_IN_ALL = 10_000


class Town:
    """People who meet by your own rule, at one age. Nothing ever changes it.

    It goes wherever a network does in ``outbreaks``, ``scan``, ``simulated_threshold``,
    ``simulate_contacts`` and ``choose_immune``. A step is the paper's: person ``i`` is active with
    the probability ``activities[i]``, and then meets ``rule(town, i, rng)``, or nobody if that is
    -1. The rule reads ``town.n``, ``town.activities``, ``town.partners[j]`` and ``town.met[j]``,
    as they were at the step's start, and draws only from ``rng``.

    Numba compiles the rule, so it is written with numbers, loops and NumPy. It may call your own
    functions, and use numbers and arrays from outside, as they are when the town is made.

    Args:
        activities: One activity a person, each in [0, 1].
        rule: The function that says whom an active person meets.
        mean_degree: Age the town, from no ties and with nobody ill, until its people have so many
            partners on average. If its growth shows that this is out of reach, it is refused.
        steps: Or age it for this many steps, which may be 0. The limit is 10¹² people times steps.
        adaptive: Let the rule read ``town.ill[j]``. Each outbreak then has contacts of its own,
            which is far slower. It takes only ``SIS`` or ``SIR``, and not ``isolation``,
            ``susceptibility``, ``one_way`` or ``futures``.
        seed: The same seed gives the same town.
        progress: Show a bar; by default only in a terminal or a notebook, after a second.

    Example:
        >>> def loyal(town, i, rng):  # Always meet your oldest partner.
        ...     known = town.partners[i]
        ...     return known[0] if known.size else ts.stranger(town, i, rng)
        >>> town = ts.Town([1, 0], loyal, steps=3)  # Person 0 is always active.
        >>> town.partners[1], town.met[1]
        (array([0]), array([3]))
    """

    def __init__(
        self,
        activities: ArrayLike,
        rule: Rule,
        *,
        mean_degree: float | None = None,
        steps: int | None = None,
        adaptive: bool = False,
        seed: Seed = None,
        progress: bool | None = None,
    ) -> None:
        self._activities = checks.activities(activities)
        if (mean_degree is None) == (steps is None):
            raise ValueError(f"give exactly one of the two; got {mean_degree=} and {steps=}")
        rng = checks.generator(seed)
        self._adaptive = checks.truth("adaptive", adaptive)
        self._rule = checked_rule(rule, self._adaptive)
        self._name = rule.__name__

        nobody = np.empty(0, np.int64)
        self._ties = Ties(start=np.zeros(self.n + 1, np.int64), partners=nobody, met=nobody)
        future = Future(loop_from(self)._replace(counts_meetings=True), rng)
        if mean_degree is None:
            legs = _for_steps(future, steps, progress)
        else:
            legs = _until_degree(future, mean_degree, progress)
        self._latest = _latest_partners(legs, self.n, rng)
        self._ties = future.loop.ties
        self._age = future.steps

    @property
    def n(self) -> int:
        """The number of people."""
        return self._activities.size

    @property
    def activities(self) -> Floats:
        """Each person's probability of being active in a step."""
        return frozen(self._activities.view())

    @property
    def adaptive(self) -> bool:
        """Whether the rule can read who is ill."""
        return self._adaptive

    @property
    def age(self) -> int:
        """The steps that the town has aged for."""
        return self._age

    @cached_property
    def partners(self) -> tuple[Ints, ...]:
        """For each person, an array of all whom they have met, oldest first."""
        return self._by_person(self._ties.partners)

    @cached_property
    def met(self) -> tuple[Ints, ...]:
        """For each person, their contacts with each of those partners, whoever started them."""
        return self._by_person(self._ties.met)

    @property
    def degrees(self) -> Ints:
        """Each person's number of partners."""
        return frozen(np.diff(self._ties.start))

    @property
    def mean_degree(self) -> float:
        """The mean number of partners."""
        return 2 * self._ties.total / self.n

    @property
    def edges(self) -> Ints:
        """An (E, 2) array of the ties, each with its lower index first."""
        person = np.repeat(np.arange(self.n), self.degrees)
        pairs = np.column_stack([person, self._ties.partners])
        return frozen(pairs[person < self._ties.partners])

    def _by_person(self, values: Ints) -> tuple[Ints, ...]:
        return tuple(np.split(frozen(values.view()), self._ties.start[1:-1]))

    def __repr__(self) -> str:
        adaptive = ", adaptive" if self.adaptive else ""
        return (
            f"Town({self.n:,} people, {self._ties.total:,} ties, mean degree "
            f"{self.mean_degree:.4g}, age {self.age:,}, rule {self._name}{adaptive})"
        )


def loop_from(town: Town) -> Loop:
    """Return the loop that takes a town on by its rule."""
    return Loop(
        rule=address_of(town._rule.function),
        activities=town.activities,
        ties=town._ties,
        counts_meetings=town._rule.reads_met,
        beta=np.empty(0),  # Only the paper's rule reads these two.
        c=np.empty(0),
        static=False,
        m=1,
    )


def latest_partners(town: Town) -> Ints:
    """Return whom each person met last, or -1."""
    return town._latest


def _for_steps(future: Future, steps: object, progress: bool | None) -> Iterator[Contacts]:
    steps = checks.integer("steps", steps, 0, limits.MAX_STEPS)
    check_updates(f"steps={steps}", steps, future.loop.activities.size)
    with progress_bar(steps, "ageing", progress) as bar:
        for leg in future.legs(steps):
            bar.update(future.steps - bar.n)
            yield leg


def _until_degree(future: Future, mean_degree: float, progress: bool | None) -> Iterator[Contacts]:
    """Double the age again and again, for as long as the goal seems within the limit of steps."""
    n = future.loop.activities.size
    contacts_a_step = float(future.loop.activities.sum())
    mean_degree = checks.number("mean_degree", mean_degree, 0, n - 1)
    goal = math.ceil(mean_degree * n / 2 * (1 - 1e-15))
    most_steps = min(limits.MAX_NODE_STEPS // n, limits.MAX_STEPS)
    check_links(f"{mean_degree=:g}", goal)
    checks.within_limit(f"{mean_degree=:g}", goal / contacts_a_step, "steps or more", most_steps)

    age = max(_FIRST_LOOK_A_PERSON * n, _FIRST_LOOK_IN_ALL) / contacts_a_step
    ties: list[int] = []  # At each of those ages.
    with progress_bar(goal, "ageing", progress) as bar:
        while True:
            for leg in future.legs(math.ceil(min(age, most_steps)) - future.steps, goal):
                bar.update(min(future.loop.ties.total, goal) - bar.n)
                yield leg
            ties.append(future.loop.ties.total)
            if ties[-1] >= goal:
                return
            if age >= most_steps or _most_ties(ties, most_steps / age) < goal:
                raise ValueError(
                    f"{mean_degree=:g} is out of this rule's reach: after {future.steps:,} steps "
                    f"it is {2 * ties[-1] / n:.4g}, and it rises too slowly, if at all, for the "
                    f"limit of {most_steps:,} steps. Ask for less, or give steps="
                )
            age *= 2


def _most_ties(ties: list[int], times_older: float) -> float:
    """Return a hopeful forecast for a later age, from the ties at ages that double.

    If ties grow as a power of the age, each doubling gains the same multiple of the last gain.
    """
    if len(ties) < 3:
        return math.inf
    gain = ties[-1] - ties[-2]
    multiple = (gain + 2 * math.sqrt(gain)) / max(ties[-2] - ties[-3], 1)  # With room for chance.
    doublings = range(1, math.ceil(math.log2(times_older)) + 1)
    return ties[-1] + sum(gain * min(multiple, 4) ** doubling for doubling in doublings)


def _latest_partners(legs: Iterator[Contacts], n: int, rng: np.random.Generator) -> Ints:
    latest = np.full(n, -1)
    for leg in legs:
        ends = np.concatenate([leg.source, leg.target])
        others = np.concatenate([leg.target, leg.source])
        when = np.tile(leg.time + rng.random(leg.time.size), 2)  # Chance orders a step's contacts.
        last_time = np.zeros(n)
        np.maximum.at(last_time, ends, when)
        is_last = when == last_time[ends]
        latest[ends[is_last]] = others[is_last]
    return latest
