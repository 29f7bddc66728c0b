"""Thresholds with bursts, at points of the paper's grid: ``python -m tiebook.studies.bursts``."""

import itertools
from functools import cache
from typing import Any

from scipy import stats

import tiespread as ts

from .. import RESULTS
from .storage import swept

FOLDER = RESULTS / "bursts"
BETAS = (0.4, 1.0, 1.8)
GAPS = {
    "gamma": ts.Bursts(stats.gamma(0.25)),
    "log-normal": ts.Bursts(stats.lognorm(1.5)),
    "power law": ts.Bursts(stats.lomax(1.5)),
}


@cache
def points() -> list[tuple[str, ts.Point]]:
    """Return each point with the name of its gaps. The peaks cost far more than R = 1."""
    found = []
    for name, bursts in GAPS.items():
        shared: dict[str, Any] = {"bursts": bursts, "model": "SIR", "method": "reproduction"}
        for beta, degree in [(0, 0), *itertools.product(BETAS, (6, 20, 120))]:
            found.append((name, ts.Point(beta=beta, mean_degree=degree, precision=0.007, **shared)))
    for model, name, beta, degree in itertools.product(
        ("SIR", "SIS"), ("gamma", "log-normal"), BETAS, (20, 120)
    ):
        shared = {"bursts": GAPS[name], "model": model, "networks": 4, "precision": 0.015}
        found.append((name, ts.Point(beta=beta, mean_degree=degree, runs=32_000, **shared)))
    return found


def main() -> None:
    grid = [point for _, point in points()]
    swept("bursts", grid).save(FOLDER)


if __name__ == "__main__":
    main()
