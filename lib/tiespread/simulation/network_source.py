"""The contacts of a network, which grows on unless it is static."""

import math
from collections.abc import Iterator
from itertools import count
from typing import ClassVar

import numpy as np

from ..engines.forecast import forecast_of
from ..engines.stream import Contacts, ContactStream
from ..engines.timeline import Timeline, growing_timelines, leg_span
from ..paper.abmf import memoryless_threshold
from ..paper.network import Network, contacts_a_step, with_ties
from ..support import limits
from ..support.aliases import Floats, Ints
from ..support.budgets import check_contacts, check_links
from ..support.bursts import Bursts, checked_bursts
from ..support.durations import DAY, Duration, in_words
from .source import Source

_MANY_CONTACTS = 1000  # That one person starts in a stage of a disease.


class NetworkSource(Source):
    """Each future is another way in which the network goes on."""

    refused: ClassVar = dict.fromkeys(
        ("repeat", "start_time", "max_time"), "a network, which has steps and no clock"
    )

    def __init__(
        self, network: Network, bursts: Bursts | None = None, max_steps: int | None = None
    ) -> None:
        self._network = network
        self._bursts = checked_bursts(bursts)
        self.limit = max_steps
        self.kind = "a static network" if network.static else "a network"
        self.n = network.n
        self.continuous = bursts is not None
        self.whole_steps = not self.continuous
        self.network = None if self.continuous else network
        # The constant stands for the Python that runs between the kernels of each future.
        self.setup_cost = network.n + len(network.edges) + 500
        self.drawn_a_step = contacts_a_step(network)

    def timelines(self, seed: int, course: float) -> Iterator[Timeline]:
        stream = ContactStream(self._network, self._bursts, np.random.default_rng(seed))
        span = math.ceil(leg_span(self.n, self.drawn_a_step, course))
        legs = (stream.next_leg(span)[0] for _ in count())
        return growing_timelines(legs, self.n, span)

    def record(self, steps: int, rng: np.random.Generator) -> tuple[list[Contacts], Network]:
        network = self._network
        steps = check_contacts(network, steps)
        stream = ContactStream(network, self._bursts, rng)
        legs = []
        edges = [network.edges]
        while stream.steps < steps:
            contacts, links = stream.next_leg(min(stream.leg_steps, steps - stream.steps))
            legs.append(contacts)
            edges.append(links["ends"].astype(np.int64))
        age = network.age if network.static else network.age + steps
        return legs, with_ties(network, np.concatenate(edges), age)

    def length(self, name: str, given: Duration) -> float:
        length = super().length(name, given)
        in_days = 0 < length < math.inf and round(length, 3) % (DAY / 4) == 0
        if in_days and length * self.drawn_a_step / self.n > _MANY_CONTACTS:
            raise ValueError(
                f"{name} is {length:,.0f} steps, which looks like {in_words(length)} in seconds. "
                f"On a network a number is steps. If so many are meant, write {length + 1:.0f}"
            )
        return length

    def rates(self) -> Floats:
        return self._network.m * self._network.activities

    def rough_threshold(self) -> float:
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
        network = self._network
        pairs = network.edges
        rates = (network.activities / np.maximum(network.degrees, 1))[pairs].sum(axis=1)
        by_end = np.repeat(np.maximum(rates, 1e-300), 2)
        return pairs, -rng.standard_exponential(pairs.size) / by_end
