"""The individual-based mean field (IBMF), on a network as it is now."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..support import checks
from ..support.checks import Floats
from ..support.solvers import leading_eigenpair
from .integration import MeanFieldCurve, integrate_epidemic
from .model import SIR, SIS
from .network import Network, on_ties
from .population import population


def tie_rates(net: Network) -> Floats:
    """Return w_ij of equation (2.3), one value a row of `net.edges`."""
    checks.instance("net", net, Network)
    each_tie = net.m * net.activities * (1 - net.p_new) / np.maximum(net.degrees, 1)
    return np.asarray(each_tie[net.edges[:, 0]] + each_tie[net.edges[:, 1]])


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


def infected_contacts(net: Network) -> Callable[[Floats], Floats]:
    """Return the map from rho to each node's contacts a step with infected nodes, old and new."""
    old = tie_rates(net)
    each_stranger = net.m * net.activities * net.p_new / np.maximum(net.n - 1 - net.degrees, 1)
    # Counting every pair as strangers, then correcting the ties and the diagonal, is O(N + E).
    ties = on_ties(old - each_stranger[net.edges].sum(axis=1), net)

    def contacts(rho: Floats) -> Floats:
        strangers = each_stranger * (rho.sum() - 2 * rho) + each_stranger @ rho
        return np.asarray(ties @ rho + strangers)

    return contacts


def ibmf_prevalence(
    net: Network, disease: SIS | SIR, times: ArrayLike, *, initial: ArrayLike = 0.01
) -> MeanFieldCurve:
    """Integrate the IBMF equation (2.4), which takes the states of any two nodes as independent.

    Contacts with strangers are included, but the ties and degrees stay as they are now.

    Args:
        net: A growing or a static network.
        disease: `SIS` or `SIR`. Time is continuous, and mu is read as a rate.
        times: Where to report, in steps since the start, ascending.
        initial: The probability of being infected at time 0: one number, or one a node.

    Returns:
        The infected and the immune share at each time.

    Examples:
        >>> net = ts.grow([0.1] * 1000, ts.Memory(beta=0), steps=0)
        >>> ts.ibmf_prevalence(net, ts.SIS(lam=0.2, mu=0.01), [0, 100, 1000]).prevalence.round(2)
        array([0.01, 0.16, 0.75])
    """
    contacts = infected_contacts(net)
    nodes = population(net.activities)
    curve = integrate_epidemic(contacts, nodes, disease, times, initial, ties=len(net.edges))
    return curve


def ibmf_threshold(net: Network) -> float:
    """Return the threshold at which the IBMF equation (2.4) loses its state without infection.

    This is the quenched mean field. On a young network it follows the strongest few ties, and
    lies far below the simulated threshold.

    Args:
        net: A growing or a static network.

    Returns:
        lam/mu: one over the leading eigenvalue of the rates of contact between all pairs. It is
        infinite if no contact can ever happen.

    Examples:
        >>> net = ts.grow([0.1] * 1000, ts.Memory(beta=0), steps=0)
        >>> round(ts.ibmf_threshold(net), 6)  # 1/(2a)
        5.0
    """
    contacts = infected_contacts(net)
    everyone = np.ones(net.n)
    scale = contacts(everyone).max()
    if scale <= 0:
        return float("inf")
    leading, _ = leading_eigenpair(lambda rho: contacts(rho) / scale, everyone, tol=1e-10)
    ratio = float(1 / (scale * leading))
    return ratio
