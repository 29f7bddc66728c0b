"""How often the ties of a network carry a contact, and how likely they are to transmit."""

import numpy as np
from scipy import sparse

from ..paper.network import Network
from ..support import checks
from ..support.checks import Floats, Ints


def single_contacts(net: Network) -> Network:
    """Refuse m > 1 for a theory that takes a node's contacts, and its new ties, one at a time."""
    if checks.instance("net", net, Network).m > 1:
        checks.refuse("net.m", net.m, "1 for this theory; simulated_threshold takes any m")
    return net


def components(ties: Ints, n: int) -> Ints:
    """Return the number of the connected component that each node is in."""
    graph = sparse.coo_array((np.ones(len(ties)), tuple(ties.T)), shape=(n, n))
    return np.asarray(sparse.csgraph.connected_components(graph, directed=False)[1])


def transmissibility(chance: Floats, mu: float) -> Floats:
    """Return the probability that a tie transmits before recovery, from its chance a step."""
    chance = np.minimum(chance, 1 - 1e-9)
    return np.asarray(chance / (chance + mu * (1 - chance)))
