"""The paper's eight figures at its own scale: ``python -m tiebook.studies.paper``."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

import tiespread as ts

from .. import RESULTS
from .canaries import write_canaries
from .storage import swept

BETAS = (0.01, 0.2, 0.4, 0.6, 1.0, 1.4, 1.8, 2.2)
DEGREES = (6, 20, 50, 120)
NUS = (1.5, 2.0, 2.4, 3.0)
LIFESPAN_BETA = 1.8
# Rows of this figure number measure the estimators' own offset, and finite size.
CONTROLS = 0
# Rows of this one hold R = 1, at the points of the SIR figures and without memory.
REPRODUCTION = 9
# The widest half-width allowed, in units of the memoryless threshold.
WIDEST = {"SIS": 0.01, "SIR": 0.02}


def growing(model: str, start: str, beta: float, degree: float) -> ts.Point:
    # Young networks with strong memory differ most from one another, and cost least to grow.
    networks = {6: 32, 20: 16}.get(int(degree), 8) if beta >= 1 else 8
    if model == "SIS" and beta >= 1.4:
        # Here their hubs, which shelter the infection, differ too much for fewer.
        networks = {6: 64, 20: 48, 50: 24}.get(int(degree), 8)
    if (model, start, beta, degree) == ("SIR", "most_active", 1.8, 120):
        networks = 16  # With 8, their spread keeps the interval wider than allowed.
    # Random starts are cheap, and need far more than the paper's runs to show a peak.
    runs = 32_000 if start == "random" else 4_000
    if (model, start, degree) == ("SIS", "random", 6) and beta >= 1.8:
        # This peak is a bump of a few percent, which 32 networks do not tell from flat.
        networks, runs = 192, 768_000
    return ts.Point(
        model=model,
        start=start,
        beta=beta,
        mean_degree=degree,
        networks=networks,
        runs=runs,
        precision=0.012 if (model, start) == ("SIR", "random") else WIDEST[model],
    )


def static(beta: float, degree: float, n: int, networks: int, precision: float = 0.01) -> ts.Point:
    return ts.Point(
        model="SIS",
        network="static",
        beta=beta,
        mean_degree=degree,
        n=n,
        networks=networks,
        # The usual effort, even at its largest, leaves small networks short of the precision.
        steps=2_000_000 if n < 10_000 else None,
        precision=precision,
    )


def grid() -> Iterator[tuple[int, ts.Point]]:
    """Yield each simulated point with its figure's number."""
    for figure, model, start in (
        (5, "SIS", "random"),
        (7, "SIR", "random"),
        (8, "SIR", "most_active"),
        (6, "SIS", "most_active"),
    ):
        yield CONTROLS, replace(growing(model, start, 0, 0), precision=0.005)
        for beta in reversed(BETAS if model == "SIS" else BETAS[:-1]):
            for degree in DEGREES:
                yield figure, growing(model, start, beta, degree)
    for beta, degree in [(0, 0), *itertools.product(BETAS[:-1], DEGREES)]:
        point = growing("SIR", "random", beta, degree)
        runs, precision = (None, 0.005) if beta else (400_000, 0.0025)
        yield REPRODUCTION, replace(point, method="reproduction", runs=runs, precision=precision)
    for degree in DEGREES:
        yield 4, growing("SIS", "most_active", LIFESPAN_BETA, degree)
    for beta in BETAS:
        # Sparse networks differ so much that the paper's 32 leave the interval too wide.
        for degree, networks in ((6, 48 if beta < 1 else 96), (20, 16), (100, 8)):
            yield 3, static(beta, degree, 50_000, networks)
    for degree in (6, 10, 20, 50, 100, 200, 500, 1000, 2000):
        yield 2, static(1, degree, 10_000, {6: 96, 10: 64, 20: 32}.get(degree, 8), 0.006)
    for n in (500, 1000, 2000, 4000):
        yield CONTROLS, static(0, n - 1, n, 8, 0.006)
    for n in (2500, 40_000):
        yield CONTROLS, static(1, 1000, n, 4 if n > 10_000 else 8, 0.006)


def theory_rows() -> pd.DataFrame:
    """Return figure 1, which needs no simulation."""
    rows = []
    for nu in NUS:
        law = ts.PowerLaw(nu=nu, eps=0.01)
        unit = ts.memoryless_threshold(law)
        for beta in BETAS:
            ratio = ts.abmf_threshold(law, ts.Memory(beta=beta)) / unit
            rows.append(
                {"figure": 1, "model": "SIS and SIR", "network": "annealed", "method": "abmf"}
                | {"nu": nu, "eps": law.eps, "beta": beta, "c": 1.0, "status": "theory"}
                | {"ratio": ratio, "low": ratio, "high": ratio, "memoryless": unit}
            )
    return pd.DataFrame(rows)


def with_figures(found: ts.Sweep, figures: tuple[int, ...]) -> ts.Sweep:
    simulated = found.thresholds.copy()
    simulated.insert(0, "figure", figures)
    table = pd.concat([simulated, theory_rows()]).sort_values("figure", kind="stable")
    counts = ["networks", "runs", "steps", "censored"]
    table[counts] = table[counts].fillna(0)
    return replace(found, thresholds=table.astype(dict.fromkeys([*counts, "n", "seed"], "Int64")))


def main() -> None:
    figures, points = zip(*grid(), strict=True)
    found = swept("paper", points)
    with_figures(found, figures).save(RESULTS)
    write_canaries(RESULTS / "canaries.json")
    print(found)


if __name__ == "__main__":
    main()
