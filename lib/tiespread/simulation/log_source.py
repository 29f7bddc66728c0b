"""The contacts of a log, played once or in a cycle."""

import math
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from ..engines.batch import Rules
from ..engines.cases import AT_FIRST_CONTACT, AT_RANDOM
from ..engines.timeline import Timeline
from ..support import checks, limits
from ..support.checks import Floats, Ints, warned
from ..support.durations import DAY, Duration, in_words, is_number, positive_seconds, unit_doubts
from .cycles import checked_cycle, cycle_notes
from .disease import length_of
from .log import ContactLog, Moment, between_others, early_rows, only_rows, pair_keys, span_of
from .log_timeline import timeline_of
from .source import COURSES, Source

_POINTS_A_PERIOD = 10
_NAMED_STARTS = {"random": AT_RANDOM, "first_contact": AT_FIRST_CONTACT}


class LogSource(Source):
    """Its clock counts seconds, and its people have names."""

    kind = "a log"
    refused: ClassVar = {
        "bursts": "a log, whose contacts and clock are given",
        "max_steps": "a log, which has no steps; give max_time",
    }
    whole_steps = random = False
    threshold_notes = (
        "lam is the chance that one row transmits. If a sensor wrote many rows per meeting, "
        "fit_memory(log).meetings() gives one row for each.",
    )
    rough_precision = 0.1  # Real contacts can put the threshold at many times the well-mixed one.

    def __init__(
        self,
        log: ContactLog,
        repeat: Duration | None = None,
        start_time: Moment = "random",
        max_time: Duration | None = None,
    ) -> None:
        self._log, self._repeat, self._start_time, self.limit = log, repeat, start_time, max_time
        self.n, self.labels, self.origin = log.n, log.labels, float(log.time[0])
        self.cycle = math.inf if repeat is None else checked_cycle(log, repeat)
        self.end = span_of(log) if repeat is None else math.inf
        self.censoring_cure = "repeat= plays the log again" if repeat is None else "raise max_time"

    def timelines(self, seed: int, course: float) -> Iterator[Timeline]:
        yield timeline_of(self._log)._replace(span=self.cycle, cyclic=self.cycle < math.inf)

    def rates(self) -> Floats:
        counts = np.bincount(between_others(self._log)[1].ravel(), minlength=self.n)
        return np.asarray(counts / (span_of(self._log) or 1))

    def memoryless(self) -> float:
        if not (span_of(self._log) and self.rates().any()):
            raise ValueError("log must have contacts between different people at two or more times")
        return super().memoryless()

    def people(self, name: str, given: object, others: str = "") -> Ints:
        """A whole number is a name too, never an index."""
        labels, given = self._log.labels, checks.listed(name, given, self.n)
        names = list(given) if isinstance(given, list | np.ndarray) else [given]
        index = {label: i for i, label in enumerate(labels)} if names else {}
        for person in names:
            if str(person) not in index:
                some = ", ".join(map(repr, labels[:3]))
                checks.refuse(name, person, f"{others}names in the log, such as {some}")
        return np.array([index[str(person)] for person in names], np.int64)

    def length(self, name: str, given: Duration) -> float:
        self.doubts += tuple(unit_doubts(name, given, span_of(self._log)))
        return length_of(name, given)

    def start(self, infectious: float) -> float:
        given, (first, last) = self._start_time, self._log.time[[0, -1]]
        if isinstance(given, str) and given in _NAMED_STARTS:
            return _NAMED_STARTS[given]
        moment = _on_the_clock(given)
        if not first - max(infectious, DAY) <= moment <= last:
            allowed = f"within the log, whose clock runs from {first:.15g} to {last:.15g} s"
            checks.refuse("start_time", given, allowed)
        return float(moment - first)

    def spacing(self, given: Duration | None, infectious: float) -> float:
        if given is None:
            return infectious / _POINTS_A_PERIOD
        return positive_seconds("prevalence", self.length("prevalence", given))

    def max_time(self, rate: float, keeps_contacts: bool) -> float:
        if self.limit is None:
            return COURSES / rate
        return positive_seconds("max_time", self.length("max_time", self.limit))

    def stationary_limit(self, length: float) -> dict[str, float]:
        if self.cycle == math.inf:
            checks.refuse("repeat", None, "the length of the log's cycle, for a stationary state")
        # Each run starts anywhere in the cycle, and each quarter of it then covers whole cycles.
        return {"max_time": 4 * self.cycle * math.ceil(length / 4 / self.cycle)}

    def check_work(self, runs: int, steps: float, cause: str, keeps_contacts: bool) -> None:
        timeline_of(self._log)  # Before the threads, which would each make one.

    def notes(self, rules: Rules) -> list[str]:
        log, course = self._log, 1 / rules.removal_rate
        if course > limits.MAX_CYCLES * self.cycle:
            allowed = f"at least 1/{limits.MAX_CYCLES:,} of an infection ({in_words(course)})"
            checks.refuse("repeat", self._repeat, allowed)
        notes = [] if self._repeat is None else cycle_notes(log, self.cycle)
        if 2 * len(log) / log.n / rules.mu < 0.001 * span_of(log) and not self.doubts:
            notes += warned(
                f"Hardly anyone has a contact in an infectious period of {in_words(1 / rules.mu)}. "
                "On a log a number is seconds; days are written as '3 days'."
            )
        return [*log.notes, *notes]

    def known(self, until: Duration | None) -> Source:
        log = self._log
        return self if until is None else LogSource(only_rows(log, early_rows(log, "until", until)))

    def ties(self) -> Ints:
        _, (source, target) = between_others(self._log)
        return np.column_stack(np.divmod(np.unique(pair_keys(source, target, self.n)), self.n))

    def recency(self, rng: np.random.Generator) -> tuple[Ints, Floats]:
        time, ends = between_others(self._log)
        rows = rng.permutation(time.size)
        rows = rows[np.argsort(time[rows], kind="stable")]
        return ends.T[rows], np.repeat(np.arange(rows.size, dtype=np.float64), 2)


def _on_the_clock(moment: Moment) -> float:
    """Return a time in seconds. A date without a zone is in UTC."""
    import pandas as pd  # Slow to import.

    if is_number(moment):
        return checks.number("start_time", moment)
    try:
        return float(pd.to_datetime(str(moment), format="ISO8601", utc=True).timestamp())
    except ValueError:
        allowed = "'random', 'first_contact', seconds on the log's clock, or a date as 2024-03-01"
        checks.refuse("start_time", moment, allowed)
