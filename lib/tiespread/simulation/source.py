"""What outbreaks need to know of their contacts."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from ..engines.batch import Rules
from ..engines.draws import GEOMETRIC
from ..engines.stream import Contacts
from ..engines.timeline import Timeline
from ..paper.network import Network
from ..support import checks, limits
from ..support.checks import Floats, Ints, warned
from ..support.durations import DAY, Duration, in_words, is_number
from .disease import length_of

COURSES = 3000  # The default limit of a run, in mean courses of one infection.
_FEWEST_COURSES = 10
_HEAVY_TAIL = 0.1  # A period's shape.


class Source(ABC):
    """Where contacts come from. The defaults suit numbered people and a clock of steps.

    To add a kind, subclass this and list it in `sources`. (A model of
    contacts needs none: see `ContactModel`.) Its constructor takes the user's object, and
    those arguments of `outbreaks` that it does not refuse.
    """

    kind: str  # As in "None on a log".
    refused: ClassVar[dict[str, str]]  # The arguments that it cannot honour, and why.
    n: int
    labels: tuple[str, ...] | None = None
    network: Network | None = None  # If the contacts follow the paper's rules, step by step.

    doubts: tuple[str, ...] = ()  # Of the lengths that it has been given so far.
    threshold_notes: tuple[str, ...] = ()

    # The clock. Times count from `origin`, and the contacts run out at `end`.
    whole_steps = True
    continuous = False  # Whether SIS and SIR recover at a rate, and not by a chance a tick.
    origin, end = 0.0, math.inf
    limit: Any = None  # The user's max_steps or max_time.
    censoring_cure = "raise max_steps"

    # The realisations.
    random = True
    costly = False  # Whether drawing one takes far longer than the runs on it.
    marks_first_meetings = True
    setup_cost: int  # Of one realisation, in nodes and ties.
    drawn_a_step = 0.0  # The contacts that one of them draws in a step.

    # Where `memoryless` may be far from the threshold, the default precision of a search.
    rough_precision: float | None = None

    @abstractmethod
    def timelines(self, seed: int, course: float) -> Iterator[Timeline]:
        """Yield ever more of one realisation, for infections that last about `course`."""

    @abstractmethod
    def rates(self) -> Floats:
        """Return how active each person is, in contacts a unit of time."""

    def memoryless(self) -> float:
        """Return the threshold λ/μ of people who keep their rates, but mix at random."""
        rates = self.rates()
        return float(rates.sum() / (rates @ rates))

    def people(self, name: str, given: object, others: str = "") -> Ints:
        """Return the indices of those whom an argument names. `others` are its other values."""
        return checks.nodes(name, given, self.n, others)

    def length(self, name: str, given: Duration) -> float:
        """Return an argument's length of time, on this clock."""
        if not is_number(given):
            allowed = f"a number of steps on {self.kind}; days and hours need a ContactLog"
            checks.refuse(name, given, allowed)
        length = length_of(name, given)
        if 0 < length < math.inf and round(length, 3) % (DAY / 4) == 0:
            doubt = f"{name} is {length:,.0f} steps, which looks like {in_words(length)} in seconds"
            self.doubts += tuple(warned(f"{doubt}. On {self.kind} a number is steps."))
        return length

    def start(self, infectious: float) -> float:
        """Return when runs begin."""
        return 0.0

    def spacing(self, given: Duration | None, infectious: float) -> float:
        """Return the time between two values of the prevalence."""
        if given not in (None, 1) and not (self.continuous and is_number(given)):
            checks.refuse("prevalence", given, f"True or False on {self.kind}: one value per step")
        return checks.number("prevalence", given or 1, 0, open_low=True)

    def max_time(self, rate: float, keeps_contacts: bool) -> float:
        """Return when a run is censored, if a whole course of an infection takes 1/rate."""
        if self.limit is not None:
            return checks.integer("max_steps", self.limit, 1, limits.MAX_AGE)
        affordable = self.affordable_steps(keeps_contacts)
        return max(1, math.ceil(min(COURSES / rate, affordable, limits.MAX_AGE)))

    def stationary_limit(self, length: float) -> dict[str, float]:
        """Return the argument that lets runs last at least this long."""
        return {"max_steps": math.ceil(length)}

    def affordable_steps(self, keeps_contacts: bool) -> float:
        """Return the steps after which a realisation comes near a limit of memory."""
        return limits.MAX_RECORDS / self.drawn_a_step if keeps_contacts else math.inf

    def held(self, steps: float, keeps_contacts: bool) -> float:
        """Return how many ties and contacts a realisation of this length holds."""
        return steps * self.drawn_a_step * keeps_contacts

    def check_work(self, runs: int, steps: float, cause: str, keeps_contacts: bool) -> None:
        """Refuse runs that are bound to pass a limit. `cause` is what makes them last so long."""
        checks.within_limit(f"{runs=} with {cause}", runs * steps, "steps", limits.MAX_RUN_STEPS)
        checks.within_limit(cause, steps, "steps for one run", limits.MAX_STEPS)
        contacts = steps * self.drawn_a_step * keeps_contacts
        checks.within_limit(cause, contacts, "contacts for one run", limits.MAX_RECORDS)

    def notes(self, rules: Rules) -> list[str]:
        """Return what every result of these runs should say."""
        if self.limit is None and rules.max_time * rules.removal_rate < _FEWEST_COURSES:
            return warned(
                f"A case lasts {1 / rules.removal_rate:,.0f} steps on average, but only "
                f"{rules.max_time:,.0f} steps of a run fit in RAM. Expect gigabytes of it, and "
                "runs that are cut short (censored)."
            )
        if (shape := rules.infectious.shape) != GEOMETRIC and shape < _HEAVY_TAIL:
            return warned(
                f"With shape={shape:g}, a few cases stay infectious for over {1 / shape:.0f} times "
                "the mean, and cause much of the spread. That makes runs slow, and results noisy."
            )
        return []

    def known(self, until: Duration | None) -> "Source":
        """Return what `choose_immune` may look at."""
        if until is not None:
            checks.refuse("until", until, f"None on {self.kind}, which has no record of its past")
        return self

    def ties(self) -> Ints:
        """Return the pairs who know each other."""
        raise ValueError(f"{self.kind} has no ties to go by; use a log from simulate_contacts")

    def recency(self, rng: np.random.Generator) -> tuple[Ints, Floats]:
        """Return pairs, and for each end a number that is highest at its latest contact.

        By default each tie is as likely to be the latest.
        """
        pairs = self.ties()
        return pairs, -rng.standard_exponential(pairs.size)

    def record(self, steps: int, rng: np.random.Generator) -> tuple[list[Contacts], Network | None]:
        """Return the contacts of a realisation's first steps, and any network that they leave."""
        raise ValueError(f"network must be a Network or a ContactModel; got {self.kind}")
