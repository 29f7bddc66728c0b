"""Contact logs whose truth is known."""

from dataclasses import replace

import numpy as np

import tiespread as ts


def activities(n, seed=0):
    return ts.PowerLaw(nu=1.5, eps=0.02).sample(n, seed=seed, match_moments=False)


def model_log(n, beta, c=1.0, *, steps, age=0, seed=0):
    """The age is the network's mean degree when the log begins."""
    growth = {"mean_degree": age, "seed": seed + 10**6} if age else {"steps": 0}
    net = ts.grow(activities(n, seed), ts.Memory(beta=beta, c=c), **growth)
    return ts.simulate_contacts(net, steps=steps, seed=seed)


def undirected(log, seed=0):
    """Hide who started each contact."""
    swap = np.random.default_rng(seed).random(len(log)) < 0.5
    ends = np.where(swap, [log.target, log.source], [log.source, log.target])
    return replace(log, source=ends[0], target=ends[1])


def blind(log, seed=0):
    """Send each contact to anyone at all: the classic memoryless model."""
    shift = np.random.default_rng(seed).integers(1, log.n, len(log))
    return replace(log, target=(log.source + shift) % log.n)


def hourly_table():
    """Two months among 200 people, as a reader might bring it to a chapter."""
    a = ts.PowerLaw(nu=3, eps=0.02).sample(200, seed=0)
    net = ts.grow(a, ts.Memory(beta=0.5), steps=0)
    return ts.simulate_contacts(net, steps=1500, step="1 h", seed=1).to_frame()
