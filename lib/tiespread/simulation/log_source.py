"""The contacts of a log, played once or in a cycle."""

import math
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from ..engines.batch import Rules
from ..engines.timeline import Timeline
from ..support import checks, limits
from ..support.aliases import Floats, Ints
from ..support.durations import FEW_SECONDS, Duration, check_has_unit, in_words, positive_seconds
from ..support.frozen import once_an_object
from ..support.people import listed
from .cycles import Repeat, check_silence, cycle_choices, cycle_notes, cycle_of
from .disease import length_of
from .holes import holes_of
from .log import ContactLog, Moment, early_rows, only_rows, pair_keys, span_of
from .log_timeline import timeline_of
from .source import COURSES, Source
from .start_times import start_of

_POINTS_A_PERIOD = 10
# In a small group, an outbreak that has reached half of the people may still die out for long.
_COURSES_TO_PERSIST = 200


class LogSource(Source):
    """Its clock counts seconds, and its people have names."""

    kind = "a log"
    refused: ClassVar = {
        "bursts": "a log, whose contacts and clock are given",
        "max_steps": "a log, which has no steps; give max_time",
    }
    whole_steps = False
    random = False
    limit_name = "max_time"
    rough_precision = 0.1  # Real contacts can put the threshold at many times the well-mixed one.

    def __init__(
        self,
        log: ContactLog,
        repeat: Repeat | None = None,
        start_time: Moment | Duration = "random",
        max_time: Duration | None = None,
    ) -> None:
        self._log = log
        self._repeat = repeat
        self._start_time = start_time
        self.limit = max_time
        self.n = log.n
        self.labels = log.labels
        self.undirected = log.directed is False
        self.origin = float(log.time[0])
        self.cycle = cycle_of(log, repeat)
        self.end = span_of(log) if self.cycle == math.inf else math.inf
        self.ends_on_purpose = repeat is not None

    @property
    def censoring_cure(self) -> str:
        return cycle_choices(self._log) if self.cycle == math.inf else super().censoring_cure

    def timelines(self, seed: int, course: float) -> Iterator[Timeline]:
        yield timeline_of(self._log)._replace(span=self.cycle, cyclic=self.cycle < math.inf)

    def rates(self) -> Floats:
        log = self._log
        counted = (log.source != log.target) * (1.0 if log.weight is None else log.weight)
        sent = np.bincount(log.source, counted, self.n)
        received = np.bincount(log.target, counted, self.n)
        return np.asarray((sent + received) / (span_of(log) or 1))

    def rough_threshold(self) -> float:
        if not (span_of(self._log) and self.rates().any()):
            raise ValueError("log must have contacts between different people at two or more times")
        return super().rough_threshold()

    def people(self, name: str, given: object, others: str = "") -> Ints:
        """A whole number is a name too, never an index."""
        labels = self._log.labels
        given = listed(name, given, self.n)
        names = list(given) if isinstance(given, list | np.ndarray) else [given]
        index = {label: i for i, label in enumerate(labels)} if names else {}
        for person in names:
            if str(person) not in index:
                some = ", ".join(map(repr, labels[:3]))
                checks.refuse(name, person, f"{others}names in the log, such as {some}")
        return np.array([index[str(person)] for person in names], np.int64)

    def length(self, name: str, given: Duration) -> float:
        if name != "1/mu":
            check_has_unit(name, given)
        elif (mean := length_of(name, given)) < FEW_SECONDS:
            raise ValueError(
                f"On a log mu is a chance a second, so a case would last 1/mu={mean:.4g} seconds. "
                f"Write Disease(lam=..., infectious='{mean:.4g} days'), or '{mean:.4g} s' if that "
                "is meant. For SIS, add immunity=0"
            )
        return length_of(name, given)

    def start(self, infectious: float) -> float:
        return start_of(self._log, self._start_time, infectious)

    def holes(self) -> Floats:
        return _holes(self._log) - self.origin

    def spacing(self, given: Duration | None, infectious: float) -> float:
        if given is None:
            return infectious / _POINTS_A_PERIOD
        return positive_seconds("prevalence", self.length("prevalence", given))

    def max_time(self, rate: float, keeps_contacts: bool) -> float:
        if self.limit is None:
            return COURSES / rate
        return positive_seconds("max_time", self.length("max_time", self.limit))

    def persistence(self, rules: Rules) -> float:
        # A whole cycle, since a quiet part of it can end the largest outbreak.
        return max(_COURSES_TO_PERSIST * rules.until_susceptible, self.cycle)

    def stationary_limit(self, length: float) -> dict[str, Duration]:
        if self.cycle == math.inf:
            raise ValueError(f"A stationary state needs repeat=. {self.censoring_cure}")
        # Each run starts anywhere in the cycle, and each quarter of it then covers whole cycles.
        cycles = 4 * math.ceil(length / 4 / self.cycle)
        return {"max_time": f"{cycles * self.cycle!r} s"}

    def check_rules(self, rules: Rules) -> None:
        course = 1 / rules.removal_rate
        if course > limits.MAX_CYCLES * self.cycle:
            allowed = f"at least 1/{limits.MAX_CYCLES:,} of an infection ({in_words(course)})"
            checks.refuse("repeat", self._repeat, allowed)
        if self.limit is None:
            check_silence(self._log, self.cycle, self._repeat)

    def check_work(self, runs: int, steps: float, cause: str, keeps_contacts: bool) -> None:
        timeline_of(self._log)  # Before the threads, which would each make one.

    def notes(self) -> list[str]:
        notes = cycle_notes(self._log, self.cycle)
        if len(holes := self.holes()):
            begin, end = holes[np.diff(holes).argmax()]
            notes.append(
                f"The log has a hole of {in_words(end - begin)}. No random start falls into it, "
                f"but outbreaks die there. log.split({in_words(begin)!r})[0] ends before it."
            )
        return notes

    def known(self, until: Duration | None) -> Source:
        if until is None:
            return self
        return LogSource(only_rows(self._log, early_rows(self._log, "until", until)))

    def ties(self) -> Ints:
        _, pairs = self._meetings()
        keys = np.unique(pair_keys(pairs[:, 0], pairs[:, 1], self.n))
        return np.column_stack(np.divmod(keys, self.n))

    def recency(self, rng: np.random.Generator) -> tuple[Ints, Floats]:
        time, pairs = self._meetings()
        rows = rng.permutation(time.size)
        rows = rows[np.argsort(time[rows], kind="stable")]
        return pairs[rows], np.repeat(np.arange(rows.size, dtype=np.float64), 2)

    def _meetings(self) -> tuple[Floats, Ints]:
        """Return the times and the pairs of the rows that can transmit."""
        log = self._log
        rows = log.source != log.target
        if log.weight is not None:
            rows &= log.weight > 0
        return log.time[rows], np.column_stack([log.source[rows], log.target[rows]])


@once_an_object
def _holes(log: ContactLog) -> Floats:
    return holes_of(log)
