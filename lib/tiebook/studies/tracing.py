"""Tracing with and without strangers: ``python -m tiebook.studies.tracing``.

At each memory and age, λ is first set so that the unchecked outbreak reaches half of the people.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import tiespread as ts

from .. import RESULTS, Floats
from ..internals import point_networks, versions
from ..measures import mean_interval
from .storage import Row, store

TABLE = RESULTS / "tracing.csv"
# Without memory the age plays no part.
PLACES = [(0.0, 0), *itertools.product((0.2, 0.5, 1.0, 1.8), (6, 20, 120))]
COVERAGES = (0.25, 0.5, 0.75, 1.0)
STRANGERS = {"known partners": 0, "everyone": None}
# A step is an hour.
PLAN = ts.Isolation(detected=0.5, delay=48, duration=168, lookback=72)
N, NETWORKS, MU, FIRST_CASES, UNCHECKED = 20_000, 6, 0.01, 0.01, 0.5
RUNS, UNCHECKED_RUNS, THRESHOLD_RUNS = 4, 12, 3600
INPUTS = {
    "n": N,
    "mu": MU,
    "networks": NETWORKS,
    "first_cases": FIRST_CASES,
    "unchecked": UNCHECKED,
    "plan": {name: getattr(PLAN, name) for name in ("detected", "delay", "duration", "lookback")},
    "runs": RUNS,
    "unchecked_runs": UNCHECKED_RUNS,
    "threshold_runs": THRESHOLD_RUNS,
    "coverages": COVERAGES,
    "places": PLACES,
}


def _outbreaks(nets: list[ts.Network], lam: float, **options: Any) -> list[ts.Outbreaks]:
    disease = ts.SIR(lam=lam, mu=MU)
    options |= {"fraction": FIRST_CASES, "futures": 1, "workers": 1, "progress": False}
    return [ts.outbreaks(net, disease, **options) for net in nets]


def _lam_for_half(nets: list[ts.Network], rng: np.random.Generator) -> float:
    """Interpolate on a coarse grid, and then on a fine one."""
    grid = np.linspace(0.3, 1, 8)
    for runs in (1, UNCHECKED_RUNS):
        found = (_outbreaks(nets, lam, runs=runs, seed=rng) for lam in grid)
        sizes = [np.mean([one.size for one in each]) / N for each in found]
        lam = float(np.interp(UNCHECKED, sizes, grid))
        grid = lam * np.array([0.96, 1.04])
    return round(lam, 4)


def _with_interval(name: str, by_network: Floats) -> Row:
    return dict(zip((name, f"{name}_low", f"{name}_high"), mean_interval(by_network), strict=True))


def _outcome(found: list[ts.Outbreaks], unchecked: Floats) -> Row:
    """Return the cases averted and the days apart, both for each person of the population."""
    size = np.array([one.size.mean() for one in found]) / N
    days = np.array([one.time_apart.mean() for one in found]) / N / 24
    averted = _with_interval("averted", unchecked - size)
    return _with_interval("size", size) | averted | _with_interval("days", days)


def _threshold(nets: list[ts.Network], plan: ts.Isolation, rng: np.random.Generator) -> Row:
    options: dict[str, Any] = {"runs": THRESHOLD_RUNS, "workers": 1, "progress": False}
    found = ts.simulated_threshold(
        nets, "SIR", mu=MU, method="reproduction", isolation=plan, seed=rng, **options
    )
    ends = {"critical_low": found.lam_low, "critical_high": found.lam_high}
    return {"status": found.status, "critical": found.lam} | ends


def _rows(nets: list[ts.Network], lam: float, rng: np.random.Generator) -> Iterator[Row]:
    free = _outbreaks(nets, lam, runs=UNCHECKED_RUNS, seed=rng)
    unchecked = np.array([one.size.mean() for one in free]) / N
    yield {"plan": "nothing", "coverage": 0} | _with_interval("size", unchecked)

    def row(name: str, plan: ts.Isolation) -> Row:
        found = _outbreaks(nets, lam, isolation=plan, runs=RUNS, seed=rng)
        return {"plan": name, "coverage": plan.traced} | _outcome(found, unchecked)

    yield row("isolation", PLAN) | _threshold(nets, PLAN, rng)
    for name, strangers in STRANGERS.items():
        stopped = False
        for coverage in COVERAGES:
            plan = replace(PLAN, traced=coverage, strangers=strangers)
            # Thresholds are slow, and are needed only until one lies clearly above λ.
            threshold = {} if stopped else _threshold(nets, plan, rng)
            stopped = stopped or threshold["critical_low"] > lam
            yield row(name, plan) | threshold


def _place(beta: float, degree: int) -> list[Row]:
    point = ts.Point(model="SIR", beta=beta, mean_degree=degree, n=N, networks=NETWORKS)
    nets, rng = point_networks(point), np.random.default_rng([round(10 * beta), degree])
    lam = _lam_for_half(nets, rng)
    strangers = np.mean([np.average(net.p_new, weights=net.activities) for net in nets])
    place = {"beta": beta, "mean_degree": degree, "lam": lam, "strangers": strangers}
    return [place | row | versions("reproduction") for row in _rows(nets, lam, rng)]


def main() -> None:
    store(TABLE, INPUTS, _place, PLACES)


if __name__ == "__main__":
    main()
