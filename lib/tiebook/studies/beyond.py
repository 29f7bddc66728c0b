"""The simulations that go beyond the paper: ``python -m tiebook.studies.beyond``."""

import itertools
import math
from functools import cache
from typing import Any

import numpy as np

import tiespread as ts

from .. import RESULTS
from . import paper
from .storage import swept

FOLDER = RESULTS / "beyond"
MU, N = 0.015, 50_000
# The paper's own points, by their figures, that count as studies here.
FIGURES = {"paper": (5, 7), "hub": (6, 8), "control": (paper.CONTROLS,)}


def _point(model: str, beta: float, mean_degree: float, **others: Any) -> ts.Point:
    n = others.get("n", N)
    scale = max(N / n, 1) ** (1 / 3)
    precision, networks = (0.007, 6) if model == "SIR" else (0.012, 8)
    effort: dict[str, Any] = {"precision": precision * scale, "networks": networks}
    if n < 10_000:
        effort["networks"] = 24
    elif n > 100_000 and model == "SIR":
        effort = {"runs": 30_000, "networks": 4}
    elif n > 100_000:
        # The search's own bracket is too narrow to show a peak with so few runs.
        effort = {"runs": 80, "networks": 4, "lams": (0.333, 0.337, 0.341, 0.345, 0.349)}
    elif n > N and model == "SIS":
        effort = {"runs": 480, "networks": 4}
    return ts.Point(model=model, beta=beta, mean_degree=mean_degree, **effort | others)


def _drawn_at_random(model: str, count: int) -> list[ts.Point]:
    """Return points with every parameter moved at once."""
    rng = np.random.default_rng(0)

    def between(low: float, high: float) -> float:
        return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.2g}")

    return [
        _point(
            model,
            round(rng.uniform(0.1, 2.2), 2),
            between(14, 120),
            n=int(between(10_000, 50_000)),
            nu=between(2, 3),
            c=between(0.3, 3),
            mu=between(0.005, 0.02),
        )
        for _ in range(count)
    ]


@cache
def studies() -> dict[str, list[ts.Point]]:
    """Return the points that each study simulates."""
    between = [(0.15, 14), (0.5, 14), (1.2, 14), (2.2, 14), (0.5, 33), (1.2, 80)]
    sizes = (1000, 10_000, 100_000, 1_000_000)
    return {
        "off grid": [_point("SIR", *place) for place in between]
        + [_point("SIS", *place) for place in between[-2:]]
        + [_point("SIR", 2.2, degree) for degree in (6, 20, 50, 120)],
        # SIS costs more, and takes only the smaller networks.
        "drawn": _drawn_at_random("SIR", 12)
        + [point for point in _drawn_at_random("SIS", 12) if point.n < 25_000],
        "duration": [
            _point("SIR", 1, 6, network=network, mu=mu)
            for network in ("growing", "static")
            for mu in (0.015, 0.005, 0.0015)
        ],
        "c": [_point("SIR", 1, degree, c=c) for c in (0.1, 10, 100) for degree in (6, 20)]
        + [_point("SIS", 1, 20, c=c) for c in (0.1, 10)],
        "age 0": [_point("SIR", beta, 0) for beta in (0.3, 0.6, 1, 1.4)]
        + [_point("SIS", beta, 0, n=10_000) for beta in (0.3, 0.6, 1)],
        "size": [
            _point(model, beta, degree, n=n, start=start)
            for model, start, beta, degree, largest in [
                ("SIR", "random", 0, 0, 10_000),
                ("SIR", "random", 1, 6, 1_000_000),
                ("SIR", "random", 1.8, 20, 1_000_000),
                ("SIS", "most_active", 0, 0, 10_000),
                ("SIS", "most_active", 1, 20, 10_000),
                ("SIS", "most_active", 1.8, 20, 1_000_000),
            ]
            for n in sizes
            if n <= largest
        ],
    }


def main() -> None:
    points = list(dict.fromkeys(itertools.chain(*studies().values())))
    swept("beyond", points).save(FOLDER)


if __name__ == "__main__":
    main()
