"""The finite-age theory, at every simulated point and along the curves of the figures.

``python -m tiebook.studies.theory`` remakes its tables in book/results/beyond, or one with --table.
"""

import argparse
import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import tiespread as ts

from .. import Floats
from ..internals import (
    classes_of,
    later_snapshots,
    newborn,
    pair_solution,
    point_networks,
    population,
    sis_threshold,
)
from . import paper
from .beyond import FIGURES, FOLDER, MU, N, studies
from .storage import Row, store

KEY = ["model", "network", "n", "nu", "eps", "beta", "c", "mu", "mean_degree"]
LAW = ts.PowerLaw(nu=2.4, eps=0.01)
CURVE_BETAS = (0, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.2, 1.4, 1.8, 2.2)
MAP_BETAS = sorted({*CURVE_BETAS[2:], 0.075, 0.125, 0.25})
MAP_DEGREES = np.round(10 ** np.arange(1, 9.01, 0.5), 1).tolist()
C_DEGREES = (4, 6, 10, 20, 35, 60, 120, 300, 1000, 3000, 10_000)
C_VALUES = (0.1, 1, 10, 100)
SIZE_BETA = 1
SIZES = (10_000, N, 200_000, *(10**power for power in (6, 7, 8, 9, 11, 13, 15)))
SIZE_DEGREES = (6, 10, 14, 20, 35, 60, 120, 300)
GENERATIONS = (0, *np.geomspace(0.5, 5000, 41).round(2).tolist())
INPUTS = {"nu": LAW.nu, "eps": LAW.eps, "mu": MU, "n": N}  # Unless a row has its own.


def paper_grid() -> list[ts.Point]:
    """Return the points of the paper's figures 5 and 7, which need only their theory here."""
    return [point for figure, point in paper.grid() if figure in FIGURES["paper"]]


def pair_eigenvector(net: ts.Network) -> Floats:
    """Return the unit eigenvector at ``ts.pair_threshold``, which shows why that is too low."""
    return pair_solution(net)[1]


def theory_row(point: ts.Point) -> dict[str, Any]:
    """Return each theory's threshold for a point, in units of the memoryless one."""
    nets = point_networks(replace(point, networks=min(max(N // point.n, 1), point.networks)))
    law, memory, mu = ts.PowerLaw(nu=point.nu, eps=point.eps), nets[0].memory, point.mu

    def mean(threshold: Callable[[ts.Network], float]) -> float:
        return float(np.mean([threshold(net) for net in nets]))

    def sir(**options: bool) -> float:
        return mean(lambda net: ts.finite_age_threshold(net, "SIR", mu=mu, **options))

    found = {"abmf": ts.abmf_threshold(law, memory)}
    if point.model == "SIR":
        found |= {"snapshot": sir(aging=False), "theory": sir()}
    else:
        # The private function also answers where the public one refuses: the book shows why.
        found["theory"] = mean(lambda net: sis_threshold(classes_of(net), net.n, mu) / mu)
        if (point.beta, point.n) == (1.8, N):
            found["quenched"] = mean(ts.ibmf_threshold)
            found["pair"] = mean(ts.pair_threshold)
    unit = ts.memoryless_threshold(law)
    key = {name: getattr(point, name) for name in KEY}
    return key | {name: value / unit for name, value in found.items()}


def curve_row(curve: str, beta: float, c: float, mean_degree: float) -> dict[str, Any]:
    """Return the theory without a network: the snapshot, and with aging at the paper's N."""
    memory = ts.Memory(beta=beta, c=c)

    def sir(n: int | None) -> float:
        return ts.large_network_threshold(LAW, memory, "SIR", mu=MU, mean_degree=mean_degree, n=n)

    found = {"abmf": ts.abmf_threshold(LAW, memory), "snapshot": sir(None)}
    if curve in ("beta", "c"):
        classes = newborn(population(LAW), memory).at_mean_degree(mean_degree)
        found |= {"SIR": sir(N), "SIS": sis_threshold(classes, N, MU) / MU}
    unit = ts.memoryless_threshold(LAW)
    key = {"curve": curve, "beta": beta, "c": c, "mean_degree": mean_degree}
    return key | {name: value / unit for name, value in found.items()}


def size_row(n: int, mean_degree: float) -> dict[str, Any]:
    """Return the SIR theory with aging among n nodes, beside the snapshot and the ABMF value."""
    memory, unit = ts.Memory(beta=SIZE_BETA), ts.memoryless_threshold(LAW)
    aged = ts.large_network_threshold(LAW, memory, "SIR", mu=MU, mean_degree=mean_degree, n=n)
    row = curve_row("size", SIZE_BETA, 1, mean_degree)
    del row["curve"]
    return {"n": n} | row | {"SIR": aged / unit}


def age_row(generation: float) -> dict[str, Any]:
    """Return the threshold that an outbreak meets, so long after a start at the youngest age."""
    young = newborn(population(LAW), ts.Memory(beta=SIZE_BETA)).at_mean_degree(SIZE_DEGREES[0])
    # The solver needs a span of time to follow, even for generation 0.
    lam, _ = later_snapshots(young, SIZES[-1], MU, np.array([generation, generation + 1]))
    return {"generation": generation, "threshold": lam / MU / ts.memoryless_threshold(LAW)}


def curve_places() -> list[tuple[str, float, float, float]]:
    return [
        *itertools.product(["beta"], CURVE_BETAS, [1], (0, 6, 14, 20, 50, 120)),
        *itertools.product(["c"], [1], C_VALUES, C_DEGREES),
        *itertools.product(["weak"], (0, 0.005, 0.01, 0.02, 0.035), [1], (100, 1e4, 1e6, 1e9)),
        *itertools.product(["map"], MAP_BETAS, [1], MAP_DEGREES),
    ]


def theory_points() -> list[ts.Point]:
    points = itertools.chain(paper_grid(), *studies().values())
    return list({tuple(getattr(p, name) for name in KEY): p for p in points}.values())


def main() -> None:
    tables: dict[str, tuple[Callable[..., Row], Sequence[Sequence[Any]]]] = {
        "theory": (theory_row, [[point] for point in theory_points()]),
        "theory_curves": (curve_row, curve_places()),
        "theory_sizes": (size_row, list(itertools.product(SIZES, SIZE_DEGREES))),
        "theory_ages": (age_row, [[generation] for generation in GENERATIONS]),
    }
    parser = argparse.ArgumentParser(prog="python -m tiebook.studies.theory")
    parser.add_argument("--table", choices=list(tables), help="default: all")
    chosen = parser.parse_args().table
    for name in [chosen] if chosen else tables:
        row_at, places = tables[name]
        store(FOLDER / f"{name}.csv", INPUTS, row_at, places, rows_from=list)


if __name__ == "__main__":
    main()
