"""Five contacts an activation: ``python -m tiebook.studies.several_contacts``."""

import itertools
from functools import cache
from typing import Any

import numpy as np

import tiespread as ts

from .. import RESULTS
from .storage import Row, store, swept

FOLDER = RESULTS / "several_contacts"
M = 5
SIZES = FOLDER / "sizes.csv"
RATIOS = [0.4, 0.6, 0.7, 0.8]  # The λ of the sizes, over the memoryless threshold.
RUNS, FUTURES = 600_000, 6
INPUTS = {"m": M, "ratios": RATIOS, "runs": RUNS, "futures": FUTURES}


@cache
def points() -> list[ts.Point]:
    """Return the paper's nodes, a fifth as often active, and then a far wider law of activities."""
    a = ts.PowerLaw(nu=2.4, eps=0.01).sample(50_000, seed=0) / M
    shared: dict[str, Any] = {"model": "SIR", "method": "reproduction", "m": M, "precision": 0.005}
    # Rounding gives every processor the same activities.
    own = a.round(7)
    places = [(0, 0), *itertools.product((0.4, 1, 1.8), (6, 20, 120))]
    return [
        *(ts.Point(beta=beta, mean_degree=k, activities=own, **shared) for beta, k in places),
        *(
            ts.Point(beta=0, mean_degree=0, n=100_000, nu=nu, eps=1e-3, mu=0.01, **shared)
            for nu in (1.1, 1.8)
        ),
    ]


def memoryless_sizes() -> list[Row]:
    """Return mean SIR sizes below the threshold, on the widest law, beside their closed form.

    With x = λm/μ that is 1/((1 - x<a>)² - x²<a²>), whose pole is the threshold. ``implied`` is
    the threshold, over the theory's, at which it would give the simulated size.
    """
    point = points()[-2]
    a = ts.PowerLaw(nu=point.nu, eps=point.eps).sample(point.n, seed=0)
    net, unit = ts.grow(a, ts.Memory(beta=0), steps=0, m=M), ts.memoryless_threshold(a, m=M)
    ratios, disease = np.array(RATIOS), ts.SIR(lam=0, mu=point.mu)
    lams = ratios * unit * point.mu
    found = ts.scan(net, disease, lams, runs=RUNS, futures=FUTURES, seed=0).table
    x, mean, variance = ratios * unit * M, a.mean(), a.var()
    table = found[["size", "size_low", "size_high"]].assign(ratio=ratios)
    table["theory"] = 1 / (1 - 2 * mean * x - variance * x**2)
    for name, size in (("implied", "size"), ("low", "size_high"), ("high", "size_low")):
        root = (np.sqrt(mean**2 + variance * (1 - 1 / table[size])) - mean) / variance
        table[name] = x / root
    return [{**row} for _, row in table.iterrows()]


def main() -> None:
    swept("several_contacts", points()).save(FOLDER)
    store(SIZES, INPUTS, memoryless_sizes, [[]])


if __name__ == "__main__":
    main()
