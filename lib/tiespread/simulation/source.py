"""What outbreaks need to know of their contacts."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from ..engines.batch import Rules
from ..engines.stream import Contacts
from ..engines.timeline import Timeline
from ..paper.network import Network
from ..support import checks, limits
from ..support.aliases import Floats, Ints
from ..support.durations import Duration, is_number
from ..support.people import node_indices
from .disease import length_of

COURSES = 3000  # The default limit of a run, in mean courses of one infection.
_FEWEST_COURSES = 10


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
    undirected = False  # Whether it is known that the order of a contact's two ends means nothing.
    network: Network | None = None  # If the contacts follow the paper's rules, step by step.

    # The clock. Times count from `origin`, and the contacts run out at `end`.
    whole_steps = True
    continuous = False  # Whether SIS and SIR recover at a rate, and not by a chance a tick.
    origin = 0.0
    end = math.inf
    ends_on_purpose = False  # Whether the user has said that runs may outlive the contacts.
    limit: Any = None  # The user's max_steps or max_time.
    limit_name = "max_steps"

    # The realisations.
    random = True
    costly = False  # Whether drawing one takes far longer than the runs on it.
    marks_first_meetings = True
    setup_cost: int  # Of one realisation, in nodes and ties.
    drawn_a_step = 0.0  # The contacts that one of them draws in a step.

    # Where `rough_threshold` may be far from the threshold, the default precision of a search.
    rough_precision: float | None = None

    @abstractmethod
    def timelines(self, seed: int, course: float) -> Iterator[Timeline]:
        """Yield ever more of one realisation, for infections that last about `course`."""

    @abstractmethod
    def rates(self) -> Floats:
        """Return how active each person is, in contacts a unit of time."""

    def ranking(self) -> Floats:
        """Return a number for each person, by which "most_active" picks."""
        return self.rates()

    def rough_threshold(self) -> float:
        """Return a first guess of λ/μ: that of people who keep their rates, but mix at random."""
        rates = self.rates()
        return float(rates.sum() / (rates @ rates))

    def memoryless(self) -> float:
        """Return the unit of a threshold's ratio, or NaN if there is none."""
        return self.rough_threshold()

    @property
    def censoring_cure(self) -> str:
        """What lets the runs that were cut short go on, as a sentence."""
        return f"A larger {self.limit_name}= lets them go on."

    def people(self, name: str, given: object, others: str = "") -> Ints:
        """Return the indices of those whom an argument names. `others` are its other values."""
        return node_indices(name, given, self.n, others)

    def length(self, name: str, given: Duration) -> float:
        """Return an argument's length of time, on this clock."""
        if not is_number(given):
            allowed = f"a number of steps on {self.kind}; days and hours need a ContactLog"
            checks.refuse(name, given, allowed)
        return length_of(name, given)

    def start(self, infectious: float) -> float:
        """Return when runs begin."""
        return 0.0

    def holes(self) -> Floats:
        """Return the beginning and the end of each time that a random start avoids."""
        return np.empty((0, 2))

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

    def persistence(self, rules: Rules) -> float:
        """Return how long a run must go on, from half of the people, to be endemic by default.

        The paper stops at once. One immune period keeps a single wave from being called endemic.
        """
        return rules.immunity.scale

    def stationary_limit(self, length: float) -> dict[str, Duration]:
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

    def check_rules(self, rules: Rules) -> None:
        """Refuse lengths that do not fit these contacts."""
        if self.limit is None and rules.max_time * rules.removal_rate < _FEWEST_COURSES:
            raise ValueError(
                f"A case lasts {1 / rules.removal_rate:,.0f} steps on average, but only "
                f"{rules.max_time:,.0f} steps of a run fit in RAM. On {self.kind} a number is "
                "steps, not seconds. For runs that are cut short on purpose, pass max_steps="
            )

    def notes(self) -> list[str]:
        """Return what a user may want to change about these contacts."""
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
