"""How often the ties of a network carry a contact, and how likely they are to transmit."""

import numpy as np
from scipy import sparse

from ..paper.network import Network, on_ties
from ..support import checks
from ..support.checks import Floats, Ints


def tie_rates(net: Network) -> Floats:
    """Return w_ij of equation (2.3), one value a row of `net.edges`."""
    checks.instance("net", net, Network)
    each_tie = net.m * net.activities * (1 - net.p_new) / np.maximum(net.degrees, 1)
    return np.asarray(each_tie[net.edges[:, 0]] + each_tie[net.edges[:, 1]])


def single_contacts(net: Network) -> Network:
    """Refuse m > 1 for a theory that takes a node's contacts, and its new ties, one at a time."""
    if checks.instance("net", net, Network).m > 1:
        checks.refuse("net.m", net.m, "1 for this theory; simulated_threshold takes any m")
    return net


def contact_rates(net: Network) -> "sparse.csr_array[np.float64]":
    """Return the contacts a step on each tie: w_ij = a_i(1 - p_i)/k_i + a_j(1 - p_j)/k_j.

    This is equation (2.3), at the network's present age, and m times as much for m contacts an
    activation.

    Args:
        net: A growing or a static network.

    Returns:
        A symmetric, sparse N×N matrix.

    Examples:
        >>> memory = ts.Memory(beta=1)
        >>> path = ts.Network.from_edges([(0, 1), (1, 2)], [0.1, 0.4, 0.3], memory, static=True)
        >>> ts.contact_rates(path).toarray()[1]
        array([0.3, 0. , 0.5])
    """
    return on_ties(tie_rates(net), net)


def components(ties: Ints, n: int) -> Ints:
    """Return the number of the connected component that each node is in."""
    graph = sparse.coo_array((np.ones(len(ties)), tuple(ties.T)), shape=(n, n))
    return np.asarray(sparse.csgraph.connected_components(graph, directed=False)[1])


def transmissibility(chance: Floats, mu: float) -> Floats:
    """Return the probability that a tie transmits before recovery, from its chance a step."""
    chance = np.minimum(chance, 1 - 1e-9)
    return np.asarray(chance / (chance + mu * (1 - chance)))
