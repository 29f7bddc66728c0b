"""CPU time of a town's thresholds, on one core and after compiling. Run it by `make bench`."""

import time

import tiespread as ts
from town_rules import favourite, staying_home, threshold_at_home

LAW = ts.PowerLaw(nu=2.4, eps=0.01)


def row(work, a, rule, expected, precision, most_seconds, **ageing):
    search = {"mu": 0.015, "method": "reproduction", "seed": 2, "workers": 1}
    small = ts.Town(a[:200], rule, seed=1, **ageing)
    ts.outbreaks(small, ts.SIR(lam=0.5, mu=0.1), runs=4, tree=True)

    began = time.process_time()
    town = ts.Town(a, rule, seed=1, **ageing)
    found = ts.simulated_threshold(town, "SIR", precision=precision, **search)
    seconds = time.process_time() - began
    margin = (found.high - found.value) / found.memoryless
    met = margin <= precision and seconds <= most_seconds
    print(
        f"| {work} | {a.size:,} | {found.ratio:.3f} ± {margin:.3f} | {expected:.2f} "
        f"| {seconds:.1f} | ±{precision} in {most_seconds} s{'' if met else ' MISSED'} |",
        flush=True,
    )


def main():
    # The estimator's own kernels are compiled on a network.
    net = ts.grow(LAW.sample(2000, seed=0), ts.Memory(beta=1), mean_degree=6, m=2, seed=1)
    ts.simulated_threshold(net, "SIR", mu=0.015, method="reproduction", seed=1, workers=1)

    print("| SIR, R = 1, ageing included | N | threshold | expected | CPU, s | target |")
    print("|---|---|---|---|---|---|")
    a = LAW.sample(20_000, seed=0)
    row("favourite ties, ⟨k⟩₀ = 20", a, favourite, 1.25, 0.02, 20, mean_degree=20)
    a = LAW.sample(5000, seed=0)
    exact = threshold_at_home(a, 0.5) / ts.memoryless_threshold(a)
    work = "the ill start half their contacts, no memory"
    row(work, a, staying_home(0.5), exact, 0.03, 90, steps=0, adaptive=True)


if __name__ == "__main__":
    main()
