"""The contacts of a user's `ContactModel`."""

import math
from collections.abc import Iterator
from itertools import count
from typing import ClassVar

import numpy as np

from ..engines.contact_model import ContactModel, Realisation
from ..engines.stream import Contacts
from ..engines.timeline import Timeline, growing_timelines, leg_span
from ..support import checks, limits
from ..support.checks import Floats
from ..support.durations import Duration
from .source import Source

# The pilot realisation ends at so many contacts a person, within bounds, or after so many items.
_PILOT_CONTACTS, _PILOT_RANGE, _PILOT_ITEMS = 20, (10_000, 5_000_000), 10_000


class ModelSource(Source):
    """All that it knows in advance comes from one seeded pilot realisation."""

    kind, costly = "a ContactModel", True
    refused: ClassVar = dict.fromkeys(
        ("bursts", "repeat", "start_time"), "a ContactModel, which gives its own times"
    ) | {"max_time": "a ContactModel; give max_steps"}
    threshold_notes = (
        "Here 'memoryless' is only a rough unit: <r>/<r²>, from a trial run's contact rates r.",
    )

    def __init__(self, model: ContactModel, max_steps: int | None = None) -> None:
        self._model, self.n, self.limit = model, model.n, max_steps
        self.whole_steps, self.continuous = not model.continuous, model.continuous
        self.setup_cost = 4 * model.n + 5000
        pilot = Realisation(model, np.random.default_rng(0))
        wanted = float(np.clip(_PILOT_CONTACTS * model.n, *_PILOT_RANGE))
        _, source, target, _ = pilot.until(math.inf, wanted, _PILOT_ITEMS)
        self._rates = np.bincount(np.concatenate([source, target]), minlength=model.n) / pilot.time
        self.drawn_a_step = source.size / pilot.time
        self.marks_first_meetings = pilot.marks_first_meetings

    def timelines(self, seed: int, course: float) -> Iterator[Timeline]:
        future = Realisation(self._model, np.random.default_rng(seed))
        span = leg_span(self.n, self.drawn_a_step, course)
        span = math.ceil(span) if self.whole_steps else span
        return growing_timelines((future.until(leg * span) for leg in count(1)), self.n, span)

    def record(self, steps: int, rng: np.random.Generator) -> tuple[list[Contacts], None]:
        steps = checks.integer("steps", steps, 0, limits.MAX_AGE)
        self.check_work(1, steps, f"steps={steps:g}", True)
        return [Realisation(self._model, rng).until(steps)], None

    def rates(self) -> Floats:
        return self._rates

    def spacing(self, given: Duration | None, infectious: float) -> float:
        usual = min(1, infectious / 10) if self.continuous else 1  # Its unit of time may be long.
        return super().spacing(given or usual, infectious)
