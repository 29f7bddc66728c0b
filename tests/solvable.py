"""Curves that are known exactly: well-mixed SIS and SIR as chains on the number infected."""

import numpy as np
from scipy import linalg, optimize


def _rates(ratio, n, top):
    sick = np.arange(1.0, top + 1)
    return ratio * sick * (n - sick) / (n - 1), sick


def complete_graph_law(ratio, n):
    """The quasi-stationary law is the slowest mode, which inverse iteration finds."""
    up, sick = _rates(ratio, n, n)
    bands = np.array([np.r_[0, -sick[1:]], up + sick + 1e-9, np.r_[-up[:-1], 0]])
    law = np.ones(n)
    for _ in range(60):
        law = linalg.solve_banded((1, 1), bands, law)
        law /= law.sum()
    return law


def complete_graph_susceptibility(ratio, n):
    law, sick = complete_graph_law(ratio, n), np.arange(1.0, n + 1)
    return law @ sick**2 / (law @ sick) - law @ sick


def lifespan(ratio, n, first):
    """The mean time to die, given that the number infected never passes 2√n."""
    up, sick = _rates(ratio, n, round(2 * n**0.5))
    bands = np.array([np.r_[0, -up[:-1]], up + sick, np.r_[-sick[1:], 0]])
    dies = linalg.solve_banded((1, 1), bands, np.eye(1, sick.size)[0])
    return linalg.solve_banded((1, 1), bands, dies)[first - 1] / dies[first - 1]


def variability(ratio, n, first):
    """Follow the law of the nodes ever infected, one infection or recovery at a time."""
    reached, final = np.arange(n + 1), np.zeros(n + 1)
    law, odds = (reached == first) * 1.0, ratio * (n - reached) / n
    for events in range(2 * n):
        over = 2 * reached - first == events
        final[over], law[over] = law[over], 0
        moved = law * odds / (1 + odds)
        law += np.roll(moved, 1) - moved
    return np.sqrt(final @ reached**2 / (final @ reached) ** 2 - 1)


def top_of(curve, low, high):
    options = {"bounds": (low, high), "options": {"xatol": 1e-7}}
    return optimize.minimize_scalar(lambda ratio: -curve(ratio), **options).x
