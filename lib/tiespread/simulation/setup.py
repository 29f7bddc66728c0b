"""From a user's arguments to one checked setup: the contacts, the rules and the engine."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..engines.batch import NOBODY, Batch, RecordLimit, Rules
from ..engines.draws import GEOMETRIC, Stage
from ..engines.general_kernels import Modifiers
from ..paper.observables import ENDEMIC_COVERAGE
from ..support import checks
from ..support.checks import Bools, Ints, Records
from ..support.durations import Duration
from .disease import Disease, Model, periods_of
from .engines import Engine, engine_for
from .isolation import Isolation, modifiers_of
from .source import Source
from .sources import AnyContacts, source_of

_LINKS_AT_ONCE = 1e8


@dataclass(frozen=True, eq=False)
class Setup:
    """Lengths of time are on the source's clock: steps on a network, and seconds on a log."""

    source: Source
    rules: Rules
    engine: Engine
    modifiers: Modifiers | None
    notes: tuple[str, ...]

    @property
    def people(self) -> int:
        """How many can be infected."""
        return self.source.n - self.rules.immune.size

    @property
    def has_futures(self) -> bool:
        return self.engine.has_futures(self.source)

    def changed(self, **rules: Any) -> "Setup":
        return replace(self, rules=self.rules._replace(**rules))

    def run(
        self, runs: Records, seed: int, report: Callable[[int], object], limit: RecordLimit
    ) -> Records:
        """Finish `runs` in place on the future of this seed, and return their records."""
        batch = Batch(self.rules, runs, seed, report, limit)
        return self.engine.run(self.source, batch, self.modifiers)

    def check_work(self, runs: int, *, capped: bool = False) -> None:
        """Refuse at once what is bound to pass a limit. If `capped`, the user set max_steps."""
        rules = self.rules
        time, cause = 1 / rules.removal_rate, f"mu={rules.removal_rate:g}"
        endless = not rules.lasting and rules.stop_size > self.source.n
        if capped and (endless or rules.max_time < time):
            time, cause = rules.max_time, f"max_steps={rules.max_time:g}"
        self.engine.check_work(self.source, rules, runs, time, cause)

    def workers_that_fit(self, workers: int) -> int:
        """Return how many futures may grow at once. Weak memory or kept contacts enlarge each."""
        rules, n = self.rules, self.source.n
        # Near its threshold, long runs last a few N^(1/2) periods in SIS and a few N^(1/3) in SIR.
        periods = 6 * n ** (1 / 3) if rules.lasting else 3 * n ** (1 / 2)
        steps = min(periods / rules.removal_rate, rules.max_time)
        held = self.source.held(steps, self.engine.keeps_contacts) * self.has_futures
        return max(1, min(workers, int(_LINKS_AT_ONCE / (held + 1))))


def setup_of(
    contacts: AnyContacts,
    model: Model,
    *,
    start: object = None,
    fraction: float | None = None,
    immune: object = None,
    isolation: Isolation | None = None,
    susceptibility: object = None,
    stop_at: object = "auto",
    prevalence: bool | Duration = False,
    tree: bool = False,
    engine: str = "auto",
    **source_options: Any,
) -> Setup:
    """Check the arguments of `outbreaks`."""
    source, periods = source_of(contacts, **source_options), periods_of(model)
    modifiers = modifiers_of(source, isolation, susceptibility)
    chance = None if isinstance(model, Disease) else model.mu  # Of recovery, in a step.
    extension = None if chance else "a Disease"
    chosen = engine_for(engine, source, "isolation or susceptibility" if modifiers else extension)
    latent, infectious, immunity = (
        Stage(source.length(name, period.mean), float(period.shape), source.whole_steps)
        for name, period in periods.items()
    )
    mean_infectious, lasting = infectious.scale, immunity.scale == math.inf
    mu = chance or 1 / mean_infectious
    if chance and not source.continuous:
        infectious = Stage(-1 / math.log1p(-mu) if mu < 1 else 0.0, GEOMETRIC, source.whole_steps)
    others = checks.susceptible(source.people("immune", () if immune is None else immune), source.n)
    first_nodes, first_count = _first_cases(source, start, fraction, others)
    spacing = None if isinstance(prevalence, bool | np.bool_) or not prevalence else prevalence
    rules = Rules(
        latent=latent,
        infectious=infectious,
        immunity=immunity,
        lasting=lasting,
        mu=mu,
        top_lam=model.lam,
        first_nodes=first_nodes,
        first_count=first_count,
        immune=np.flatnonzero(~others),
        stop_size=_stop_size(lasting, stop_at, int(others.sum()), source.n),
        start=source.start(mean_infectious),
        end=source.end,
        prevalence=bool(prevalence),
        step=source.spacing(spacing, mean_infectious),
        tree=bool(tree),
    )
    rate = rules.removal_rate
    rate = rate if lasting else rate / (1 + rate * immunity.scale)
    rules = rules._replace(max_time=float(source.max_time(rate, chosen.keeps_contacts)))
    return Setup(source, rules, chosen, modifiers, (*source.doubts, *source.notes(rules)))


def _first_cases(
    source: Source, start: object, fraction: object, others: Bools
) -> tuple[Ints, int]:
    """Return the people whom every run starts from, if they are fixed, and their number."""
    if fraction is not None:
        if start is not None:
            raise ValueError(f"give one of the two, not both; got {start=} and {fraction=}")
        share = checks.share("fraction", fraction)
        return NOBODY, max(1, round(share * int(others.sum())))
    if start is None or (isinstance(start, str) and start == "random"):
        return NOBODY, 1
    if isinstance(start, str) and start == "most_active":
        return np.array([np.where(others, source.rates(), -1).argmax()], np.int64), 1
    first = source.people("start", start, "'random', 'most_active' or distinct ")
    if not first.size or np.unique(first).size < first.size:
        checks.refuse("start", start, "'random', 'most_active' or distinct people, one or more")
    if not others[first].all():
        checks.refuse("start", start, "people who are not immune")
    return first, first.size


def _stop_size(lasting: bool, stop_at: object, others: int, n: int) -> int:
    automatic = isinstance(stop_at, str) and stop_at == "auto"
    if stop_at is None or (automatic and lasting):
        return n + 1
    if lasting:
        checks.refuse("stop_at", stop_at, "None for SIR, whose outbreaks end by themselves")
    share = ENDEMIC_COVERAGE if automatic else checks.share("stop_at", stop_at)
    return math.ceil(share * others * (1 - 1e-15))
