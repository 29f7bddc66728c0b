"""Thresholds when ties are forgotten: ``python -m tiebook.studies.forgetting``."""

import itertools
from typing import Any, NamedTuple

import numpy as np

import tiespread as ts

from .. import RESULTS
from ..internals import versions
from .beyond import MU
from .storage import store
from .theory import LAW

TABLE = RESULTS / "forgetting.csv"
LIFETIMES = (10, 33, 100, 333, 1000)


class Point(NamedTuple):
    method: str
    beta: float
    lifetime: int
    n: int
    precision: float | None = None
    runs: int | None = None  # A peak's cost at a given precision is hard to foresee.


_SIS_SIZES = [Point("lifespan", 1, 100, n, runs=3000) for n in (1000, 4000, 16_000)]
STUDIES = {
    "SIR": [
        Point("reproduction", beta, lifetime, 20_000, 0.015 if beta > 2 else 0.008)
        for beta, lifetime in itertools.product((0.5, 1, 2.2), LIFETIMES)
    ],
    "SIR by size": [Point("variability", 1, 100, n, runs=60_000) for n in (1000, 10_000, 50_000)],
    "SIS by size": _SIS_SIZES,
    "SIS": [Point("lifespan", 1, lifetime, 4000, runs=3000) for lifetime in (1, *LIFETIMES)],
    "SIR where memory helps": [Point("reproduction", 0.2, 3000, 10_000, 0.008)],
    "SIS by copies": _SIS_SIZES,
}
INPUTS = {"nu": LAW.nu, "eps": LAW.eps, "mu": MU, "studies": STUDIES}


def _row(study: str, index: int) -> dict[str, Any]:
    point = STUDIES[study][index]
    # A larger sample has more active hubs. Copies of one sample change the size alone.
    distinct = 1000 if study == "SIS by copies" else point.n
    a, memory = np.resize(LAW.sample(distinct, seed=0), point.n), ts.Memory(beta=point.beta)
    found = ts.simulated_threshold(
        ts.forgetting_model(a, memory, tie_lifetime=point.lifetime),
        "SIS" if point.method == "lifespan" else "SIR",
        mu=MU,
        method=point.method,
        start="most_active" if point.method == "lifespan" else "random",
        precision=point.precision,
        runs=point.runs,
        seed=100 * list(STUDIES).index(study) + index,
        workers=1,
        progress=False,
    )
    unit = ts.memoryless_threshold(a)
    row = {"study": study, **point._asdict(), "status": found.status}
    row |= {"ratio": found.value / unit, "low": found.low / unit, "high": found.high / unit}
    return row | versions(point.method)


def main() -> None:
    places = [(study, index) for study in STUDIES for index in range(len(STUDIES[study]))]
    store(TABLE, INPUTS, _row, places, rows_from=list)


if __name__ == "__main__":
    main()
