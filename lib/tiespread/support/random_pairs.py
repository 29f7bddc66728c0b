"""Link each pair of nodes with the probability w_i + w_j, without visiting every pair."""

import math

import numpy as np
from scipy import optimize

from .aliases import Floats, Ints
from .compiled import bare_kernel
from .stats import room_for


def linked_pairs(weights: Floats, links: float, rng: np.random.Generator) -> Ints:
    """Return an (E, 2) array of pairs, where `links` is the sum of w_i + w_j over all pairs.

    A probability cannot pass 1. If one would, all weights are raised until as many links are
    expected again.
    """
    order = np.argsort(-weights, kind="stable")
    w = weights[order]
    if w[0] + w[1] > 1:
        w = _raised(w, links)
    edges = np.empty((room_for(links), 2), np.int64)
    count = _draw_edges(w, order, rng, edges)
    return edges[:count]


def _raised(w: Floats, links: float) -> Floats:
    """Scale descending weights so that min(1, w_i + w_j), summed over pairs, is `links`."""

    def excess(log_factor: float) -> float:
        rising = np.minimum(w[::-1] * math.exp(log_factor), 1)
        # For each node, the nodes with which its sum stays below 1 are the first in this order.
        uncapped = np.searchsorted(rising, 1 - rising)
        sum_of_first = np.concatenate([[0], np.cumsum(rising)])
        degrees = uncapped * rising + sum_of_first[uncapped] + w.size - uncapped
        with_itself = np.minimum(1, 2 * rising)
        return float(degrees.sum() - with_itself.sum()) / 2 - links * (1 - 1e-14)

    linking_all = 1 - math.log(w[w > 0][-1])
    return w * math.exp(optimize.brentq(excess, -1, linking_all))


@bare_kernel
def _draw_edges(w: Floats, node: Ints, rng: np.random.Generator, edges: Ints) -> int:
    """Skip along each row geometrically; its probabilities only fall, so thinning corrects it."""
    count = 0
    for i in range(w.size - 1):
        j = i + 1
        bound = min(1.0, w[i] + w[j])
        while bound > 0 and count < len(edges):
            skip = rng.standard_exponential() / -math.log1p(-bound)
            if j + skip >= w.size:
                break
            j += int(skip)
            chance = min(1.0, w[i] + w[j])
            if rng.random() * bound < chance:
                edges[count, 0] = node[i]
                edges[count, 1] = node[j]
                count += 1
            bound = chance
            j += 1
    return count
