"""How often do the 95% intervals hold the true peak? ``python -m tiebook.studies.coverage``."""

from dataclasses import replace

import numpy as np
import pandas as pd

import tiespread as ts
from tiespread.estimation.bracket import critical_width

from .. import RESULTS, ROOT

SEEDS = 100
_SMALL = {"beta": 1, "mean_degree": 20, "n": 1000}
_CASES = [
    *(
        ts.Point(model=model, start=start, **_SMALL)  # type: ignore[arg-type]
        for model in ("SIS", "SIR")
        for start in ("random", "most_active")
    ),
    ts.Point(model="SIS", network="static", **_SMALL),  # type: ignore[arg-type]
]


def reference(case: ts.Point, repeats: pd.DataFrame) -> ts.Point:
    """Return a far longer run on a narrower grid, where the fitted cubic has less bias."""
    centre = (repeats["ratio"] * repeats["memoryless"]).mean() * case.mu
    spacing = 0.7 * critical_width(case.n, str(case.method))
    lams = centre * np.exp(spacing * np.arange(-2, 3))
    effort = "steps" if case.network == "static" else "runs"
    longer = {effort: int(100 * repeats[effort].median())}
    return replace(case, networks=400, seed=SEEDS, lams=lams.round(5).tolist(), **longer)  # type: ignore[arg-type]


def main() -> None:
    folder, rows = ROOT / ".pieces" / "coverage", []
    for case in _CASES:
        seeded = [replace(case, seed=seed) for seed in range(SEEDS)]
        repeats = ts.sweep(seeded, folder, progress=True)
        found = repeats.thresholds
        truth = ts.sweep([reference(case, found)], folder).thresholds.iloc[0]
        rows.append(
            {name: truth[name] for name in ("model", "start", "method", "n")}
            | {name: repeats.record[name] for name in ("engine_version", "estimator_version")}
            | {
                "reference": truth["ratio"],
                "reference_margin": truth["high"] - truth["ratio"],
                "seeds": SEEDS,
                "peaks": (found["status"] == "peak").sum(),
                "covered": (
                    (found["low"] <= truth["ratio"]) & (truth["ratio"] <= found["high"])
                ).sum(),
                "mean_ratio": found["ratio"].mean(),
                "mean_margin": (found["high"] - found["ratio"]).mean(),
            }
        )
    pd.DataFrame(rows).round(5).to_csv(RESULTS / "coverage.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
