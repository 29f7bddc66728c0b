"""Rules for towns. Each is compiled once, however many tests use it."""

import numpy as np

import tiespread as ts


def the_papers(town, i, rng):
    """β = c = 1."""
    known = town.partners[i]
    if rng.random() < 1 / (1 + known.size) and known.size < town.n - 1:
        return ts.stranger(town, i, rng)
    return known[int(rng.random() * known.size)]


def favourite(town, i, rng):
    known = town.partners[i]
    if rng.random() < 1 / (1 + known.size):
        return ts.stranger(town, i, rng)
    pull = np.cumsum(town.met[i] + 1)
    return known[np.searchsorted(pull, rng.random() * pull[-1])]


def staying_home(q):
    """The ill start only the share q of their contacts. Nobody has memory."""

    def rule(town, i, rng):
        if town.ill[i] and rng.random() >= q:
            return -1
        return ts.stranger(town, i, rng)

    return rule


def threshold_at_home(a, q):
    root = np.sqrt((1 - q) ** 2 * a.mean() ** 2 + 4 * q * np.mean(a**2))
    return 2 / ((1 + q) * a.mean() + root)
