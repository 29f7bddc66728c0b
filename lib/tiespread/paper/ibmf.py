"""The individual-based mean field (IBMF): Eq. 8, equation (2.4), on a network as it is now.

    d(rho_i)/dt = -mu rho_i + lam (1 - rho_i) h_i

    h_i = Σ over partners j of   [a_i (1 - p_i)/k_i     + a_j (1 - p_j)/k_j]     rho_j
        + Σ over strangers j of  [a_i p_i/(N - k_i - 1) + a_j p_j/(N - k_j - 1)] rho_j

These are the paper's four sums. In each bracket, i starts the contact in the first term, and j in
the second. The first bracket is the book's w_ij, and the second its u_ij.

A very old network, like a static one, has p = 0. Then only w_ij = a_i/k_i + a_j/k_j is left, which
is Eq. 9, equation (2.5).
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..support import checks
from ..support.aliases import Floats
from ..support.solvers import leading_eigenpair
from .integration import MeanFieldCurve, integrate_epidemic
from .model import SIR, SIS
from .network import Network, on_ties
from .population import population


def rate_to_each_partner(net: Network) -> Floats:
    """Return a (1 - p)/k: how often each node starts a contact with any one of its partners."""
    return net.m * net.activities * (1 - net.p_new) / np.maximum(net.degrees, 1)


def rate_to_each_stranger(net: Network) -> Floats:
    """Return a p/(N - k - 1): how often each node starts a contact with any one stranger."""
    return net.m * net.activities * net.p_new / np.maximum(net.n - net.degrees - 1, 1)


def tie_rates(net: Network) -> Floats:
    """Return w_ij of equation (2.3), one value a row of `net.edges`."""
    checks.instance("net", net, Network)
    i, j = net.edges.T
    to_partner = rate_to_each_partner(net)
    return np.asarray(to_partner[i] + to_partner[j])


def infected_contacts(net: Network) -> Callable[[Floats], Floats]:
    """Return h of Eq. 8, as a function of all nodes' rho."""
    w = tie_rates(net)
    i, j = net.edges.T
    to_stranger = rate_to_each_stranger(net)
    u = to_stranger[i] + to_stranger[j]
    # There are too many strangers to list. So every other node counts as one, and each tie then
    # has its u_ij replaced by its w_ij.
    extra_on_ties = on_ties(w - u, net)

    def h(rho: Floats) -> Floats:
        started_by_i = to_stranger * (rho.sum() - rho)
        started_by_others = to_stranger @ rho - to_stranger * rho
        return np.asarray(started_by_i + started_by_others + extra_on_ties @ rho)

    return h


def contact_rates(net: Network) -> sparse.csr_array[np.float64]:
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


def ibmf_prevalence(
    net: Network, disease: SIS | SIR, times: ArrayLike, *, initial: ArrayLike = 0.01
) -> MeanFieldCurve:
    """Integrate the IBMF equation (2.4), the paper's Eq. 8.

    It takes the states of any two nodes as independent. Contacts with strangers are included, but
    the ties and degrees stay as they are now. For the course of real SIR outbreaks on a young
    network, use ``finite_age_prevalence``.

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
    h = infected_contacts(net)
    nodes = population(net.activities)
    return integrate_epidemic(h, nodes, disease, times, initial, ties=len(net.edges))


def ibmf_threshold(net: Network) -> float:
    """Return the threshold at which the IBMF equation (2.4) loses its state without infection.

    This is the quenched mean field. On a young network it follows the strongest few ties, and
    lies far below the threshold of real outbreaks, which ``finite_age_threshold`` predicts.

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
    h = infected_contacts(net)
    everyone = np.ones(net.n)
    highest_rate = h(everyone).max()
    if highest_rate <= 0:
        return float("inf")
    # In units of the highest rate, the solver meets no tiny numbers.
    eigenvalue, _ = leading_eigenpair(lambda rho: h(rho) / highest_rate, everyone, tol=1e-10)
    return float(1 / (highest_rate * eigenvalue))
