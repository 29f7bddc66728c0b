"""The contacts of a user's `ContactModel`."""

import math
from collections.abc import Iterator
from itertools import count
from typing import ClassVar

import numpy as np

from ..engines.contact_model import ContactModel
from ..engines.realisation import Realisation
from ..engines.stream import Contacts
from ..engines.timeline import Timeline, growing_timelines, leg_span
from ..paper.abmf import memoryless_threshold
from ..support import checks, limits
from ..support.aliases import Floats
from ..support.durations import Duration
from .source import Source

# The pilot realisation ends at so many contacts a person, within bounds, or after so many items.
_PILOT_CONTACTS = 20
_PILOT_BOUNDS = (10_000, 5_000_000)
_PILOT_ITEMS = 10_000


class ModelSource(Source):
    """One seeded pilot realisation shows roughly how many contacts to expect."""

    kind = "a ContactModel"
    costly = True
    refused: ClassVar = {
        "bursts": "a ContactModel, which gives its own times",
        "repeat": "a ContactModel, which gives its own times",
        "start_time": "a ContactModel, which gives its own times",
        "max_time": "a ContactModel; give max_steps",
    }

    def __init__(self, model: ContactModel, max_steps: int | None = None) -> None:
        self._model = model
        self.n = model.n
        self.limit = max_steps
        self.continuous = model.continuous
        self.whole_steps = not model.continuous
        self.setup_cost = 4 * model.n + 5000

        pilot = Realisation(model, np.random.default_rng(0))
        wanted = float(np.clip(_PILOT_CONTACTS * model.n, *_PILOT_BOUNDS))
        contacts = pilot.until(math.inf, wanted, _PILOT_ITEMS)
        Realisation(model, np.random.default_rng(0)).check_begins_afresh(pilot)
        ends = np.concatenate([contacts.source, contacts.target])
        self._rates = np.bincount(ends, minlength=model.n) / pilot.time
        self.drawn_a_step = contacts.time.size / pilot.time
        self.marks_first_meetings = pilot.marks_first_meetings

    def timelines(self, seed: int, course: float) -> Iterator[Timeline]:
        future = Realisation(self._model, np.random.default_rng(seed))
        span = leg_span(self.n, self.drawn_a_step, course)
        if self.whole_steps:
            span = math.ceil(span)
        legs = (future.until(leg * span) for leg in count(1))
        return growing_timelines(legs, self.n, span)

    def record(self, steps: int, rng: np.random.Generator) -> tuple[list[Contacts], None]:
        steps = checks.integer("steps", steps, 0, limits.MAX_AGE)
        self.check_work(1, steps, f"steps={steps:g}", True)
        return [Realisation(self._model, rng).until(steps)], None

    def rates(self) -> Floats:
        return self._rates

    def ranking(self) -> Floats:
        # No pilot is long enough: someone may work only at night, or only from next month.
        if self._model.activities is None:
            raise ValueError(
                "'most_active' needs ContactModel(..., activities=), since no trial run can tell "
                "who that is. Or choose on a log of the length you mean, from simulate_contacts"
            )
        return np.asarray(self._model.activities)

    def memoryless(self) -> float:
        if self._model.activities is None:
            return math.nan
        # In continuous time an activity may pass 1. The threshold is inversely proportional to it.
        activities = np.asarray(self._model.activities)
        scale = max(float(activities.max()), 1)
        return memoryless_threshold(activities / scale) / scale

    def spacing(self, given: Duration | None, infectious: float) -> float:
        usual = min(1, infectious / 10) if self.continuous else 1  # Its unit of time may be long.
        return super().spacing(given or usual, infectious)
