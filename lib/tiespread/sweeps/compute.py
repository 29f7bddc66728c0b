"""Simulate one point: grow its networks, find their threshold, and return the piece to store."""

import time
from typing import Any

import numpy as np

from ..engines.goal import growth_goal
from ..estimation.preparation import prepared
from ..estimation.simulated import simulated_threshold
from ..estimation.threshold import Threshold
from ..paper.model import Memory, PowerLaw
from ..paper.network import Network, grow
from ..paper.static import effective_network
from ..support.threads import raise_if_stopped, stoppable
from .pieces import Piece
from .point import Point, identity_of, point_id, point_seeds, versions
from .provenance import provenance

_STAND_IN_DEGREE = 4  # Of a static network, which cannot be without ties.


def compute_piece(point: Point) -> Piece:
    """Simulate a point on one thread, and return all that is stored about it."""
    return stoppable(lambda: _compute(point))


def _compute(point: Point) -> Piece:
    began = time.thread_time()
    networks = point_networks(point)
    found = simulated_threshold(networks, progress=False, **_search_options(point))
    cpu_seconds = time.thread_time() - began
    return blank_piece(point, cpu_seconds) | {
        "age": float(np.mean([network.age for network in networks])),
        "threshold": _numbers(found),
        "second": None if found.second is None else _numbers(found.second),
        "notes": list(found.notes),
        "curve": {name: values.tolist() for name, values in vars(found.curve).items()},
    }


def blank_piece(point: Point, cpu_seconds: float = 0.0) -> Piece:
    """Return what is recorded of any point, even of one that failed."""
    return {
        "point": point_id(point),
        "parameters": identity_of(point),
        "seeds": point_seeds(point),
        "cpu_seconds": round(cpu_seconds, 2),
        "made_with": versions(point.method) | provenance(),
    }


def point_networks(point: Point) -> list[Network]:
    networks = []
    for rng in _network_generators(point):
        raise_if_stopped()
        networks.append(_network(point, point.mean_degree, rng))
    return networks


def check_feasible(point: Point) -> None:
    """Refuse what growth or the search would refuse, on a stand-in with hardly any ties."""
    rng = _network_generators(point)[0]
    try:
        if point.network == "static":
            stand_in = _network(point, min(point.mean_degree, _STAND_IN_DEGREE), rng)
        else:
            stand_in = _network(point, 0, rng)
            growth_goal(stand_in, point.mean_degree, None)
        prepared([stand_in] * point.networks, **_search_options(point))
    except ValueError as error:
        raise ValueError(f"{point} cannot be simulated: {error}") from error


def _network_generators(point: Point) -> list[np.random.Generator]:
    return np.random.default_rng(point_seeds(point)["networks"]).spawn(point.networks)


def _network(point: Point, mean_degree: float, rng: np.random.Generator) -> Network:
    activities = point.activities
    if activities is None:
        activities = PowerLaw(nu=point.nu, eps=point.eps).sample(point.n, seed=rng)
    memory = Memory(beta=point.beta, c=point.c)
    if point.network == "static":
        return effective_network(activities, memory, mean_degree=mean_degree, m=point.m, seed=rng)
    return grow(activities, memory, mean_degree=mean_degree, m=point.m, seed=rng, progress=False)


def _search_options(point: Point) -> dict[str, Any]:
    return {
        "model": point.model,
        "mu": point.mu,
        "start": point.start,
        "bursts": point.bursts,
        "method": point.method,
        "lams": point.lams,
        "runs": point.runs,
        "steps": point.steps,
        "precision": point.precision,
        "seed": point_seeds(point)["runs"],
    }


def _numbers(found: Threshold) -> dict[str, Any]:
    return {
        "status": found.status,
        "value": found.value,
        "low": found.low,
        "high": found.high,
        "memoryless": found.memoryless,
    }
