"""The contacts of a `Town`."""

import math
from collections.abc import Iterator
from itertools import count
from typing import ClassVar

import numpy as np

from ..engines.literal import Future, check_updates
from ..engines.stream import Contacts
from ..engines.timeline import Timeline, growing_timelines, leg_span
from ..paper.abmf import memoryless_threshold
from ..support import checks, limits
from ..support.aliases import Floats, Ints
from .source import Source
from .town import Town, latest_partners, loop_from


class TownSource(Source):
    """Each future is another way in which the literal loop takes the town on.

    Nobody is ill in those, so the outbreaks of an adaptive town cannot use them.
    """

    costly = True
    refused: ClassVar = {
        "bursts": "a Town, whose people are active step by step",
        **dict.fromkeys(
            ("repeat", "start_time", "max_time"), "a Town, which has steps and no clock"
        ),
    }

    def __init__(self, town: Town, max_steps: int | None = None) -> None:
        self._town = town
        self.loop = loop_from(town)
        self.adaptive = town.adaptive
        self.kind = "an adaptive Town" if town.adaptive else "a Town"
        self.n = town.n
        self.limit = max_steps
        # Every step visits everyone, so a future costs far more than a network's.
        self.setup_cost = 10 * town.n + self.loop.ties.total + 5000
        self.drawn_a_step = float(town.activities.sum())

    def timelines(self, seed: int, course: float) -> Iterator[Timeline]:
        assert not self.adaptive, "only the literal engine takes an adaptive town"
        future = Future(self.loop, np.random.default_rng(seed))
        span = math.ceil(leg_span(self.n, self.drawn_a_step, course))
        legs = (future.next_leg(span) for _ in count())
        return growing_timelines(legs, self.n, span)

    def record(self, steps: int, rng: np.random.Generator) -> tuple[list[Contacts], None]:
        steps = checks.integer("steps", steps, 0, limits.MAX_AGE)
        self.check_work(1, steps, f"steps={steps:g}", keeps_contacts=True)
        return list(Future(self.loop, rng).legs(steps)), None

    def rates(self) -> Floats:
        return self._town.activities

    def rough_threshold(self) -> float:
        return memoryless_threshold(self._town.activities)

    # Every contact may make a tie, so a future can hold that many whether it keeps them or not.

    def affordable_steps(self, keeps_contacts: bool) -> float:
        return super().affordable_steps(keeps_contacts=True)

    def held(self, steps: float, keeps_contacts: bool) -> float:
        return self.loop.ties.total + super().held(steps, keeps_contacts=True)

    def check_work(self, runs: int, steps: float, cause: str, keeps_contacts: bool) -> None:
        super().check_work(runs, steps, cause, keeps_contacts=True)
        check_updates(cause, steps, self.n)

    def ties(self) -> Ints:
        return self._town.edges

    def recency(self, rng: np.random.Generator) -> tuple[Ints, Floats]:
        latest = latest_partners(self._town)
        asked = np.flatnonzero(latest >= 0)
        # A pair is the latest for the one who is asked, and need not be for the other.
        return np.column_stack([asked, latest[asked]]), np.tile([1.0, 0.0], asked.size)
