"""Small cases, and a test of whether two sets of outbreaks follow one law."""

from functools import cache
from itertools import cycle

import numba
import numpy as np
from scipy import stats

import tiespread as ts

# Some 1,000 p-values are computed, so a correct engine would fail about 1 new seed in 100.
LEVEL = 1e-5

# The runs of each engine in a comparison. `notices` measures what they can detect.
RUNS = 20_000
# Runs that share a future, as they do in use. The test takes each such group as one observation.
GROUP = 20


def activities(n, low, high):
    return np.geomspace(low, high, n)


def network(n, low, high, beta=1.0, c=1.0, degree=3, static=False, m=1):
    a, memory = activities(n, low, high), ts.Memory(beta=beta, c=c)
    if static:
        return ts.effective_network(a, memory, mean_degree=degree, m=m, seed=1)
    return ts.grow(a, memory, mean_degree=degree, m=m, seed=1)


def star(n):
    """A hub with few partners to choose from sees several of them infected at once."""
    a = np.r_[1.0, np.full(n - 1, 0.05)]
    return ts.Network.from_edges([(0, i) for i in range(1, n)], a, ts.Memory(beta=1), static=True)


def like_the_paper():
    a = ts.PowerLaw(nu=2.4, eps=0.01).sample(60, seed=0)
    return ts.grow(a, ts.Memory(beta=1), mean_degree=6, seed=1)


# name: (network, λ, μ)
CASES = {
    "weak memory": (lambda: network(40, 0.03, 0.4, beta=0.1), 0.5, 0.1),
    "strong memory": (lambda: network(40, 0.03, 0.4, beta=2.2, degree=4), 0.6, 0.1),
    "no memory": (lambda: network(30, 0.05, 0.4, beta=0), 0.5, 0.15),
    "c = 0.2": (lambda: network(30, 0.05, 0.4, beta=0.6, c=0.2), 0.6, 0.15),
    "c = 5": (lambda: network(30, 0.05, 0.4, c=5), 0.6, 0.15),
    "beta a node": (
        lambda: network(30, 0.05, 0.4, beta=np.tile([0, 0.5, 3], 10), c=np.linspace(0.3, 3, 30)),
        0.6,
        0.15,
    ),
    "age 0": (lambda: network(30, 0.05, 0.6, degree=0), 0.7, 0.12),
    "saturating": (lambda: network(6, 0.2, 0.9, beta=0.2, degree=1), 0.12, 0.1),
    "large rates": (lambda: network(16, 0.25, 1.0), 0.6, 0.45),
    "certain rates": (lambda: network(10, 0.5, 1.0, beta=0.7, degree=0), 1.0, 1.0),
    "static": (lambda: network(24, 0.1, 1.0, static=True), 0.7, 0.3),
    "star": (lambda: star(5), 0.9, 0.25),
    "the paper's rates": (like_the_paper, 0.4, 0.015),
}

# These need the contact engine.
SEVERAL_CONTACTS = {
    "m = 3": (lambda: network(30, 0.05, 0.4, m=3), 0.25, 0.2),
    "m = 4, saturating": (lambda: network(7, 0.1, 0.6, beta=0.3, degree=0, m=4), 0.1, 0.2),
    "m = 2, static": (lambda: network(24, 0.1, 1.0, static=True, m=2), 0.4, 0.3),
}

# Every case, model and start. The quick tests take each case once, and `make validate` the rest.
TRIALS = [(c, m, s) for c in CASES for m in (ts.SIS, ts.SIR) for s in ("random", "most_active")]
QUICK_TRIALS = [
    (case, *trial)
    for case, trial in zip(CASES, cycle([(ts.SIS, "random"), (ts.SIR, "most_active")]))
]


def same_distribution(x, y, group=1):
    """Return the p-value of a chi-squared test on pooled quantile bins, or of the means.

    Each `group` of consecutive values may be correlated; x and y must then be equally long.
    """
    assert group == 1 or len(x) == len(y)
    pooled = np.concatenate([x, y]).astype(float)
    if np.ptp(pooled) == 0:
        return 1.0
    edges = np.unique(np.quantile(pooled, np.linspace(0, 1, 12)[1:-1], method="lower"))

    def p_value(columns):
        means = columns.reshape(len(pooled) // group, group, -1).mean(axis=1)
        first, second = np.split(means, [len(x) // group])
        gap = first.mean(axis=0) - second.mean(axis=0)
        spread = np.atleast_2d(np.cov(means.T)) * (1 / len(first) + 1 / len(second))
        return stats.chi2.sf(gap @ np.linalg.solve(spread, gap), gap.size)

    below = pooled[:, None] <= edges[edges < pooled.max()]
    return min(p_value(pooled), p_value(below) if below.size else 1.0)


def by_run(runs):
    """Return what is compared, one entry a run."""
    measures = {name: getattr(runs, name) for name in ("lifespan", "size", "endemic", "infections")}
    if runs.tree is not None:
        for name in ("new_tie", "backtrack", "source"):
            measures[name] = np.bincount(runs.tree.run, getattr(runs.tree, name), runs.size.size)
    if runs.prevalence is not None:
        measures["prevalence"] = np.array([curve.sum().round(9) for curve in runs.prevalence])
    return measures


def differences(first, second, group=1):
    """Return the measures that differ, with their p-values."""
    shared = first.keys() & second.keys()
    assert shared
    found = {name: same_distribution(first[name], second[name], group) for name in shared}
    return {name: p for name, p in found.items() if not p >= LEVEL}


def setting(case, model):
    make, lam, mu = (CASES | SEVERAL_CONTACTS)[case]
    return make(), model(lam=lam, mu=mu)


def with_cut_off(model, options):
    """Name SIS's cut-off. By default, a call that keeps curves takes a time limit from its runs."""
    return {"stop_at": 0.5} | options if model is ts.SIS else options


def by_event_engine(case, model, runs=RUNS, seed=1, **options):
    net, disease = setting(case, model)
    options = with_cut_off(model, options)
    fixed = net.static and net.m == 1 and "engine" not in options
    options |= {"tree": True, "prevalence": True, "futures": None if fixed else runs // GROUP}
    return by_run(ts.outbreaks(net, disease, runs=runs, seed=seed, workers=1, **options))


@cache
def by_literal_loop(case, model, runs=RUNS, **options):
    options = with_cut_off(model, options)
    options |= {"tree": True, "prevalence": True, "engine": "literal"}
    return by_run(ts.outbreaks(*setting(case, model), runs=runs, seed=2, workers=1, **options))


def engines_differ(case, model, **options):
    fast = by_event_engine(case, model, **options)
    options.pop("engine", None)
    return differences(fast, by_literal_loop(case, model, **options), GROUP)


@numba.njit
def dense_loop(a, ties, beta, lam, mu, runs, fault, rng):
    """SIR from the last node on a dense matrix, written apart from the library, with faults."""
    n = a.size
    lifespan, size = np.zeros(runs, np.int64), np.zeros(runs, np.int64)
    for run in range(runs):
        linked, state = ties.copy(), np.zeros(n, np.int64)
        state[-1] = 1
        while (state == 1).any():
            was, before = state.copy(), linked.copy()
            for i in range(n):
                k = before[i].sum()
                contacts = rng.poisson(a[i]) if fault == "poisson" else int(rng.random() < a[i])
                for _ in range(contacts):
                    new = k < n - 1 and rng.random() < (1.0 + k) ** -beta
                    j = i
                    while j == i or before[i, j] == new:
                        j = int(rng.random() * n)
                    linked[i, j] = linked[j, i] = True
                    if was[i] + was[j] == 1 and rng.random() < lam:
                        state[i] = state[j] = 1
            for i in range(n):
                if (state[i] if fault == "order" else was[i]) == 1 and rng.random() < mu:
                    state[i] = 2
            lifespan[run] += 1
        size[run] = (state > 0).sum()
    return lifespan, size


def notices(fault, seed):
    """Return whether the engines' comparison fails, with `dense_loop` as the literal loop."""
    net, disease = setting("large rates", ts.SIR)
    ties, rng = net.adjacency().toarray() > 0, np.random.default_rng([seed, 2])
    rates = (net.memory.beta, disease.lam, disease.mu)
    lifespan, size = dense_loop(net.activities, ties, *rates, RUNS, fault, rng)
    ours = by_event_engine("large rates", ts.SIR, seed=seed, start="most_active")
    return bool(differences(ours, {"lifespan": lifespan, "size": size}, GROUP))
