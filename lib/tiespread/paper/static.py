"""The effective static network: the ties of an old network, drawn all at once.

P_ij = tau (1 + beta) [g(a_i) + g(a_j)]       Eq. 17, equation (4.1)
k(a) = (1 + beta) N tau [g(a) + <g>]          Eq. 18, equation (4.2)
<k>  = 2 (1 + beta) N tau <g>                 Eq. 19
"""

from __future__ import annotations

import math

from numpy.typing import ArrayLike

from ..support import checks
from ..support.aliases import Seed
from ..support.budgets import check_links
from ..support.random_pairs import linked_pairs
from .links import link_weight
from .model import Memory
from .network import Network, with_ties


def effective_network(
    activities: ArrayLike, memory: Memory, *, mean_degree: float, m: int = 1, seed: Seed = None
) -> Network:
    """Draw the static network that an old growing one looks like.

    Each pair is linked independently with probability min(1, τ(1 + β)(g_i + g_j)), which is
    equation (4.1), the paper's Eq. 17.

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
    nodes = Network.from_edges([], activities, memory, static=True, m=m)
    mean_degree = checks.number("mean_degree", mean_degree, 0, _densest(nodes), open_low=True)
    links = mean_degree * nodes.n / 2
    check_links(f"mean_degree={mean_degree}", links)

    g = link_weight(nodes.activities, memory)
    beta = float(memory.beta)
    tau = mean_degree / ((1 + beta) * g.mean() * 2 * (nodes.n - 1))  # Eq. 19, among N - 1 others
    weights = tau * ((1 + beta) * g)  # Eq. 17: P_ij is the sum of two of these
    edges = linked_pairs(weights, links, checks.generator(seed))
    return with_ties(nodes, edges, age=0)


def _densest(nodes: Network) -> float:
    """Return the highest mean degree. Two nodes that are never active cannot be linked."""
    silent_pairs = math.comb(int((nodes.activities == 0).sum()), 2)
    return nodes.n - 1 - 2 * silent_pairs / nodes.n
