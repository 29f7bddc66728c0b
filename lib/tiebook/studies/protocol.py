"""Where does the paper's own protocol put the two-peaked lifespan's maximum?

``python -m tiebook.studies.protocol`` gives each of 30 networks 4,000 runs a λ from a random node.
"""

import numpy as np
import pandas as pd

import tiespread as ts

from .. import RESULTS, ROOT
from .resumable import resumed

TABLE = RESULTS / "protocol.csv"
NETWORKS, RUNS = 30, 4000
RATIOS = np.arange(78, 127, 4) / 100
_LAW, _MEMORY, _MU = ts.PowerLaw(nu=2.4, eps=0.01), ts.Memory(beta=2.2), 0.015


def lifespans(seed: int) -> list[float]:
    rng = np.random.default_rng(seed)
    net = ts.grow(_LAW.sample(50_000, seed=rng), _MEMORY, mean_degree=6, seed=rng, progress=False)
    means = []
    for ratio in RATIOS:
        disease = ts.SIS(lam=ratio * _MU * ts.memoryless_threshold(_LAW), mu=_MU)
        # Above the memoryless threshold, a run that has reached a tenth of the nodes does not die.
        stop_at = 0.5 if ratio < 1 else 0.1
        runs = ts.outbreaks(
            net, disease, runs=RUNS, stop_at=stop_at, futures=1, seed=rng, workers=1, progress=False
        )
        means.append(float(runs.lifespan[~runs.endemic].mean()))
    return means


def main() -> None:
    key = ["protocol", RUNS, RATIOS.tolist()]
    curves = pd.DataFrame(resumed(ROOT / ".pieces" / "protocol", key, lifespans, NETWORKS))
    curves.columns = pd.Index(RATIOS, name="ratio")
    table = curves.rename_axis("network").stack().reset_index()
    table.columns = pd.Index(["network", "ratio", "lifespan"])
    table.to_csv(TABLE, index=False, float_format="%.5g", lineterminator="\n")


if __name__ == "__main__":
    main()
