"""One point of a grid, and its computation."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from ..engines.event import ENGINE_VERSION
from ..engines.growth import growth_goal
from ..estimation.methods import ESTIMATORS, estimator_for
from ..estimation.simulated import checked_grid, prepared, simulated_threshold
from ..estimation.threshold import Threshold
from ..paper.model import Memory, PowerLaw
from ..paper.network import Network, grow
from ..paper.static import effective_network
from ..support import checks, limits
from ..support.budgets import check_links
from ..support.bursts import Bursts, checked_bursts, fingerprint
from ..support.threads import raise_if_stopped, stoppable
from .pieces import digest
from .provenance import provenance

_NETWORK_FIELDS = ("network", "n", "nu", "eps", "beta", "c", "mean_degree", "seed")
# Every id and seed depends on these. Never add to them: see `_identity`.
_FIRST_FIELDS = {*_NETWORK_FIELDS, "model", "start", "method", "mu", "networks"}
_FIRST_FIELDS |= {"lams", "runs", "steps", "precision"}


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
        static = checks.choice("network", self.network, ("growing", "static")) == "static"
        m, bursts = checks.contacts_an_activation(self.m), checked_bursts(self.bursts)
        estimator = estimator_for(self.model, self.method, static, m == 1 and bursts is None)
        n = checks.integer("n", self.n, 2, limits.MAX_NODES)
        if self.activities is not None:
            own = checks.activities(self.activities)
            for name in ("nu", "eps") + ("n",) * (n != own.size):
                if getattr(self, name) != getattr(Point, name):
                    checks.refuse(name, getattr(self, name), "left out, since activities are given")
            n = own.size
            object.__setattr__(self, "activities", tuple(own.tolist()))
        effort = estimator.check(start=self.start, runs=self.runs, steps=self.steps)
        tidy: dict[str, Any] = {
            "method": estimator.name,
            "n": n,
            "m": m,
            **vars(PowerLaw(nu=self.nu, eps=self.eps)),
            "beta": checks.number("beta", self.beta, 0),
            "c": checks.number("c", self.c, 0, open_low=True),
            "mu": checks.share("mu", self.mu),
            "mean_degree": checks.number(
                "mean_degree", self.mean_degree, 0, n - 1, open_low=static
            ),
            "networks": checks.integer("networks", self.networks, 1, 1000),
            "seed": checks.integer("seed", self.seed),
            estimator.effort_name: effort,
        }
        if "start" not in estimator.unused:
            start = "random" if self.start is None else self.start
            tidy["start"] = checks.choice("start", start, ("random", "most_active"))
        if self.lams is not None:
            tidy["lams"] = tuple(checked_grid(self.lams).tolist())
        if self.precision is not None:
            tidy["precision"] = checks.number("precision", self.precision, 1e-4, 1)
        vars(self).update(tidy)
        check_links(f"networks={self.networks}", self.networks * n * self.mean_degree / 2)


def _identity(point: Point) -> dict[str, Any]:
    """Return what tells a point from others. A later field counts only away from its default."""
    identity = {
        item.name: getattr(point, item.name)
        for item in fields(point)
        if item.name in _FIRST_FIELDS or getattr(point, item.name) != item.default
    }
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
    return "p" + digest([_identity(point), versions(point.method)])[:15]


def point_seeds(point: Point) -> dict[str, int]:
    identity = _identity(point)
    shared = [identity[name] for name in (*_NETWORK_FIELDS, "m", "activities") if name in identity]
    return {"networks": int(digest(shared)[:12], 16), "runs": int(digest(identity)[:12], 16)}


def point_networks(point: Point) -> list[Network]:
    networks = []
    for rng in np.random.default_rng(point_seeds(point)["networks"]).spawn(point.networks):
        raise_if_stopped()
        networks.append(_network(point, point.mean_degree, rng))
    return networks


def _network(point: Point, mean_degree: float, rng: np.random.Generator) -> Network:
    a = point.activities or PowerLaw(nu=point.nu, eps=point.eps).sample(point.n, seed=rng)
    memory = Memory(beta=point.beta, c=point.c)
    if point.network == "static":
        return effective_network(a, memory, mean_degree=mean_degree, m=point.m, seed=rng)
    return grow(a, memory, mean_degree=mean_degree, m=point.m, seed=rng, progress=False)


def _search_options(point: Point) -> dict[str, Any]:
    names = ("model", "mu", "start", "bursts", "method", "lams", "runs", "steps", "precision")
    return {name: getattr(point, name) for name in names} | {"seed": point_seeds(point)["runs"]}


def check_feasible(point: Point) -> None:
    """Refuse what growth or the search would refuse, on a stand-in with hardly any ties."""
    rng = np.random.default_rng(point_seeds(point)["networks"]).spawn(1)[0]
    static = point.network == "static"
    try:
        network = _network(point, min(point.mean_degree, 4) if static else 0, rng)
        if not static:
            growth_goal(network, point.mean_degree, None)
        prepared([network] * point.networks, **_search_options(point))
    except ValueError as error:
        raise ValueError(f"{point} cannot be simulated: {error}") from error


def blank_piece(point: Point, cpu_seconds: float = 0.0) -> dict[str, Any]:
    """Return what is recorded of any point, even of one that failed."""
    return {
        "point": point_id(point),
        "parameters": _identity(point),
        "seeds": point_seeds(point),
        "cpu_seconds": round(cpu_seconds, 2),
        "made_with": versions(point.method) | provenance(),
    }


def compute_piece(point: Point) -> dict[str, Any]:
    """Simulate a point on one thread, and return all that is stored about it."""
    return stoppable(lambda: _compute(point))


def _numbers(found: Threshold) -> dict[str, Any]:
    return {name: getattr(found, name) for name in ("status", "value", "low", "high", "memoryless")}


def _compute(point: Point) -> dict[str, Any]:
    began = time.thread_time()
    networks = point_networks(point)
    found = simulated_threshold(networks, progress=False, **_search_options(point))
    return blank_piece(point, time.thread_time() - began) | {
        "age": float(np.mean([network.age for network in networks])),
        "threshold": _numbers(found),
        "second": None if found.second is None else _numbers(found.second),
        "notes": list(found.notes),
        "curve": {name: values.tolist() for name, values in vars(found.curve).items()},
    }
