"""What outbreaks need to know of their contacts, and how a network and a model supply it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import count
from typing import Any, ClassVar

import numpy as np

from ..engines.batch import Rules
from ..engines.contact_model import ContactModel, Realisation
from ..engines.draws import GEOMETRIC
from ..engines.growth import forecast_of
from ..engines.stream import Contacts, ContactStream
from ..engines.timeline import Timeline, growing_timelines, leg_span
from ..paper.abmf import memoryless_threshold
from ..paper.network import Network, check_contacts, check_links, contacts_a_step, with_ties
from ..support import checks, limits
from ..support.bursts import Bursts, checked_bursts
from ..support.checks import Floats, Ints, warned
from ..support.durations import DAY, Duration, in_words, is_number
from .disease import length_of

COURSES = 3000  # The default limit of a run, in mean courses of one infection.
_FEWEST_COURSES = 10
_HEAVY_TAIL = 0.1  # A period's shape.

# The pilot realisation ends at so many contacts a person, within bounds, or after so many items.
_PILOT_CONTACTS, _PILOT_RANGE, _PILOT_ITEMS = 20, (10_000, 5_000_000), 10_000


class Source(ABC):
    """Where contacts come from. The defaults suit numbered people and a clock of steps.

    To add a kind, subclass this and list it in `setup.SOURCES` and `AnyContacts`. (A model of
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


class NetworkSource(Source):
    refused: ClassVar = dict.fromkeys(
        ("repeat", "start_time", "max_time"), "a network, which has steps and no clock"
    )

    def __init__(
        self, network: Network, bursts: Bursts | None = None, max_steps: int | None = None
    ) -> None:
        self._network, self._bursts, self.limit = network, checked_bursts(bursts), max_steps
        self.kind = "a static network" if network.static else "a network"
        self.n, self.network = network.n, network if bursts is None else None
        self.whole_steps, self.continuous = bursts is None, bursts is not None
        # The constant stands for the Python that runs between the kernels of each future.
        self.setup_cost = network.n + len(network.edges) + 500
        self.drawn_a_step = contacts_a_step(network)

    def timelines(self, seed: int, course: float) -> Iterator[Timeline]:
        stream = ContactStream(self._network, self._bursts, np.random.default_rng(seed))
        span = math.ceil(leg_span(self.n, self.drawn_a_step, course))
        return growing_timelines((stream.next_leg(span)[0] for _ in count()), self.n, span)

    def record(self, steps: int, rng: np.random.Generator) -> tuple[list[Contacts], Network]:
        network, steps = self._network, check_contacts(self._network, steps)
        stream, legs, edges = ContactStream(network, self._bursts, rng), [], [network.edges]
        while stream.steps < steps:
            contacts, links = stream.next_leg(min(stream.leg_steps, steps - stream.steps))
            legs.append(contacts)
            edges.append(links["ends"].astype(np.int64))
        age = network.age + steps * (not network.static)
        return legs, with_ties(network, np.concatenate(edges), age)

    def rates(self) -> Floats:
        return self._network.m * self._network.activities

    def memoryless(self) -> float:
        return memoryless_threshold(self._network.activities, m=self._network.m)

    def affordable_steps(self, keeps_contacts: bool) -> float:
        network = self._network
        steps = forecast_of(network).steps_until((limits.MAX_LINKS + len(network.edges)) / 2)
        return min(steps, super().affordable_steps(keeps_contacts))

    def held(self, steps: float, keeps_contacts: bool) -> float:
        return forecast_of(self._network).links_after(steps) + super().held(steps, keeps_contacts)

    def check_work(self, runs: int, steps: float, cause: str, keeps_contacts: bool) -> None:
        check_links(cause, self.held(steps, False), "outbreaks")
        super().check_work(runs, steps, cause, keeps_contacts)

    def ties(self) -> Ints:
        return self._network.edges

    def recency(self, rng: np.random.Generator) -> tuple[Ints, Floats]:
        # The shortest of exponential waits falls to each tie in proportion to its rate.
        network, pairs = self._network, self._network.edges
        rates = (network.activities / np.maximum(network.degrees, 1))[pairs].sum(axis=1)
        by_end = np.repeat(np.maximum(rates, 1e-300), 2)
        return pairs, -rng.standard_exponential(pairs.size) / by_end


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
