"""Where does the paper's own protocol put the two-peaked lifespan's maximum?

``python -m tiebook.studies.protocol`` gives each of 30 networks 4,000 runs a λ from a random node.
"""

import numpy as np

import tiespread as ts

from .. import RESULTS
from .storage import Row, store

TABLE = RESULTS / "protocol.csv"
NETWORKS, RUNS = 30, 4000
N, DEGREE = 50_000, 6
RATIOS = np.arange(78, 127, 4) / 100
_LAW, _MEMORY, _MU = ts.PowerLaw(nu=2.4, eps=0.01), ts.Memory(beta=2.2), 0.015
INPUTS = {
    "nu": _LAW.nu,
    "eps": _LAW.eps,
    "beta": _MEMORY.beta,
    "mu": _MU,
    "n": N,
    "mean_degree": DEGREE,
    "networks": NETWORKS,
    "runs": RUNS,
    "ratios": RATIOS.tolist(),
}


def lifespans(seed: int) -> list[Row]:
    rng = np.random.default_rng(seed)
    net = ts.grow(_LAW.sample(N, seed=rng), _MEMORY, mean_degree=DEGREE, seed=rng, progress=False)
    rows = []
    for ratio in RATIOS:
        disease = ts.SIS(lam=ratio * _MU * ts.memoryless_threshold(_LAW), mu=_MU)
        # Above the memoryless threshold, a run that has reached a tenth of the nodes does not die.
        stop_at = 0.5 if ratio < 1 else 0.1
        runs = ts.outbreaks(
            net, disease, runs=RUNS, stop_at=stop_at, futures=1, seed=rng, workers=1, progress=False
        )
        lifespan = runs.lifespan[~runs.endemic].mean()
        rows.append({"network": seed, "ratio": ratio, "lifespan": lifespan})
    return rows


def main() -> None:
    store(TABLE, INPUTS, lifespans, [[seed] for seed in range(NETWORKS)])


if __name__ == "__main__":
    main()
