"""One point of a grid, and the name and the seeds that follow from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from ..engines.event import ENGINE_VERSION
from ..estimation.methods import ESTIMATORS, estimator_for
from ..estimation.preparation import checked_grid
from ..paper.model import PowerLaw
from ..support import checks, limits
from ..support.budgets import check_links
from ..support.bursts import Bursts, checked_bursts, fingerprint
from .pieces import digest

# Every id and seed depends on these two lists. Never add to them: see `identity_of`.
_NETWORK_FIELDS = ("network", "n", "nu", "eps", "beta", "c", "mean_degree", "seed")
_RUN_FIELDS = ("model", "start", "method", "mu", "networks", "lams", "runs", "steps", "precision")
_LATER_NETWORK_FIELDS = ("m", "activities")


@dataclass(frozen=True, kw_only=True)
class Point:
    """One threshold to simulate. The defaults are the paper's parameters.

    Attributes:
        model: ``"SIS"`` or ``"SIR"``.
        beta: The strength of memory.
        mean_degree: The mean degree at which outbreaks start; 0 is a network of age 0.
        network: ``"growing"``, or ``"static"`` for the effective static network.
        start: ``"random"`` (the default) or ``"most_active"``. The susceptibility has none: it
            starts from a tenth of the nodes.
        method: As in ``simulated_threshold``, like ``lams``, ``runs``, ``steps`` and ``precision``.
        n: The number of nodes.
        nu: The exponent of the activities' power law.
        eps: The smallest activity.
        c: The degree at which memory sets in.
        mu: The probability of recovery in a step.
        networks: How many networks to pool, each with its own activities.
        seed: Together with the other parameters it fixes every random draw. Points that differ
            only in their epidemic share their networks; all others are independent.
        m: The contacts an activation.
        bursts: The distribution of the gaps between activations during the outbreaks.
        activities: Your own, one a node, for every network, in place of ``n``, ``nu`` and ``eps``.
            The stored results hold a fingerprint of these and of ``bursts``, not their values.
    """

    model: str
    beta: float
    mean_degree: float
    network: str = "growing"
    start: str | None = None
    method: str | None = None
    n: int = 50_000
    nu: float = 2.4
    eps: float = 0.01
    c: float = 1.0
    mu: float = 0.015
    networks: int = 8
    lams: Sequence[float] | None = None
    runs: int | None = None
    steps: int | None = None
    precision: float | None = None
    seed: int = 0
    m: int = 1
    bursts: Bursts | None = None
    activities: Any = field(default=None, repr=False)

    def __post_init__(self) -> None:
        # Equal points must be written alike, since their text names their stored piece.
        self._tidy_people()
        self._tidy_networks()
        self._tidy_search()
        check_links(f"networks={self.networks}", self.networks * self.n * self.mean_degree / 2)

    def _set(self, **values: object) -> None:
        vars(self).update(values)  # The class is frozen.

    def _tidy_people(self) -> None:
        n = checks.integer("n", self.n, 2, limits.MAX_NODES)
        if self.activities is not None:
            own = checks.activities(self.activities)
            replaced = ["nu", "eps"] if n == own.size else ["nu", "eps", "n"]
            for name in replaced:
                if getattr(self, name) != getattr(Point, name):
                    checks.refuse(name, getattr(self, name), "left out, since activities are given")
            n = own.size
            self._set(activities=tuple(own.tolist()))
        law = PowerLaw(nu=self.nu, eps=self.eps)
        self._set(n=n, nu=law.nu, eps=law.eps)

    def _tidy_networks(self) -> None:
        static = checks.choice("network", self.network, ("growing", "static")) == "static"
        degree = checks.number("mean_degree", self.mean_degree, 0, self.n - 1, open_low=static)
        self._set(
            mean_degree=degree,
            beta=checks.number("beta", self.beta, 0),
            c=checks.number("c", self.c, 0, open_low=True),
            m=checks.contacts_an_activation(self.m),
            networks=checks.integer("networks", self.networks, 1, 1000),
            seed=checks.integer("seed", self.seed),
        )

    def _tidy_search(self) -> None:
        bursts = checked_bursts(self.bursts)
        static = self.network == "static"
        as_in_the_paper = self.m == 1 and bursts is None
        estimator = estimator_for(self.model, self.method, static, as_in_the_paper)
        effort = estimator.check(start=self.start, runs=self.runs, steps=self.steps)
        self._set(method=estimator.name, mu=checks.share("mu", self.mu))
        self._set(**{estimator.effort_name: effort})
        if "start" not in estimator.unused:
            start = "random" if self.start is None else self.start
            self._set(start=checks.choice("start", start, ("random", "most_active")))
        if self.lams is not None:
            self._set(lams=tuple(checked_grid(self.lams).tolist()))
        if self.precision is not None:
            self._set(precision=checks.number("precision", self.precision, 1e-4, 1))


def identity_of(point: Point) -> dict[str, Any]:
    """Return what tells a point from others. A later field counts only away from its default."""
    identity = {}
    for item in fields(point):
        value = getattr(point, item.name)
        if item.name in _NETWORK_FIELDS + _RUN_FIELDS or value != item.default:
            identity[item.name] = value
    if point.bursts is not None:
        identity["bursts"] = fingerprint(point.bursts)
    if point.activities is not None:
        identity["activities"] = f"own {digest(point.activities)[:12]}"
    return identity


def versions(method: str | None = None) -> dict[str, int]:
    """Return the versions behind a method's numbers; with no method, the newest."""
    estimators = ESTIMATORS.values() if method is None else [ESTIMATORS[method]]
    newest = max(estimator.version for estimator in estimators)
    return {"engine_version": ENGINE_VERSION, "estimator_version": newest}


def point_id(point: Point) -> str:
    """Return a name that changes with anything that could change the point's numbers."""
    # The letter keeps spreadsheets from reading the name as a number.
    return "p" + digest([identity_of(point), versions(point.method)])[:15]


def point_seeds(point: Point) -> dict[str, int]:
    """Return two seeds. Points that differ only in their epidemic share that of the networks."""
    identity = identity_of(point)
    names = _NETWORK_FIELDS + _LATER_NETWORK_FIELDS
    of_networks = [identity[name] for name in names if name in identity]
    return {"networks": _seed_from(of_networks), "runs": _seed_from(identity)}


def _seed_from(content: object) -> int:
    return int(digest(content)[:12], 16)
