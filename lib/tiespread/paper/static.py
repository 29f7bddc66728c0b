"""The effective static network."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from ..support import checks
from ..support.budgets import check_links
from ..support.checks import Floats, Ints, Seed
from ..support.compiled import bare_kernel
from ..support.stats import room_for
from .links import link_weight
from .model import Memory
from .network import Network, with_ties


def effective_network(
    activities: ArrayLike, memory: Memory, *, mean_degree: float, m: int = 1, seed: Seed = None
) -> Network:
    """Draw the static network that an old growing one looks like.

    Each pair is linked independently with probability min(1, τ(1 + β)(g_i + g_j)), which is
    equation (4.1).

    Args:
        activities: One activity a node, each in [0, 1].
        memory: One β and one c for all nodes.
        mean_degree: The expected mean degree, which sets τ.
        m: The contacts an activation. It does not change the ties.
        seed: The same seed gives the same network.

    Returns:
        A static network, on which every contact is a repeat.

    Example:
        >>> net = ts.effective_network([0.1] * 1000, ts.Memory(beta=1), mean_degree=6, seed=1)
        >>> net.static, round(net.mean_degree)
        (True, 6)
    """
    a = checks.activities(activities)
    silent = math.comb(int((a == 0).sum()), 2)
    highest = a.size - 1 - 2 * silent / a.size
    mean_degree = checks.number("mean_degree", mean_degree, 0, highest, open_low=True)
    links = mean_degree * a.size / 2
    check_links(f"mean_degree={mean_degree}", links)
    rng, nodes = checks.generator(seed), Network.from_edges([], a, memory, static=True, m=m)
    g = np.asarray(link_weight(a, memory))
    order = np.argsort(-g, kind="stable")
    edges = np.empty((room_for(links), 2), np.int64)
    count = _draw_edges(_scaled(g[order], links), order, rng, edges)
    return with_ties(nodes, edges[:count], age=0)


def _scaled(g: Floats, links: float) -> Floats:
    """Scale descending weights so that min(1, w_i + w_j), summed over pairs, is `links`."""
    n = g.size
    w: Floats = g * links / ((n - 1) * g.sum())
    if w[0] + w[1] <= 1:
        return w

    def excess(log_factor: float) -> float:
        x = np.minimum(w[::-1] * math.exp(log_factor), 1)
        uncapped = np.searchsorted(x, 1 - x)
        total = uncapped * x + np.concatenate([[0], np.cumsum(x)])[uncapped] + n - uncapped
        return float(total.sum() - np.minimum(1, 2 * x).sum()) / 2 - links * (1 - 1e-14)

    saturating = 1 - math.log(w[w > 0][-1])
    return w * math.exp(optimize.brentq(excess, -1, saturating))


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
                edges[count, 0], edges[count, 1] = node[i], node[j]
                count += 1
            bound = chance
            j += 1
    return count
