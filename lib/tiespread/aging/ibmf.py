"""The individual-based mean field (IBMF) and its pair approximation, on a network as it is now."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..paper.abmf import memoryless_threshold
from ..paper.integration import MeanFieldCurve, integrate_epidemic
from ..paper.model import SIR, SIS
from ..paper.network import Network, on_ties
from ..paper.population import population
from ..support.checks import Floats
from .doubts import doubts, warn_of
from .rates import contact_rates, single_contacts, tie_rates
from .solvers import crossing, leading_eigenpair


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

    Warns:
        UserWarning: On small components and high clustering, as ``finite_age_threshold`` does.

    Examples:
        >>> net = ts.grow([0.1] * 1000, ts.Memory(beta=0), steps=0)
        >>> ts.ibmf_prevalence(net, ts.SIS(lam=0.2, mu=0.01), [0, 100, 1000]).prevalence.round(2)
        array([0.01, 0.16, 0.75])
    """
    contacts = infected_contacts(net)
    nodes = population(net.activities)
    curve = integrate_epidemic(contacts, nodes, disease, times, initial, ties=len(net.edges))
    warn_of(doubts(net, None))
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

    Warns:
        UserWarning: On the networks that ``finite_age_threshold`` doubts.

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
    warn_of(doubts(net, ratio))
    return ratio


def pair_threshold(net: Network) -> float:
    """Return the SIS threshold in the pair approximation, equation (10.1).

    Unlike ``ibmf_threshold``, it allows for the time that both ends of a tie are infected. Time is
    continuous, and strangers are met as in a large memoryless network. On a young network it
    follows the most active node's circle, and lies far below the simulated threshold.

    Args:
        net: A growing or a static network.

    Returns:
        lam/mu, or infinity if no node is ever in contact with two others.

    Warns:
        UserWarning: On the networks that ``finite_age_threshold`` doubts.

    Examples:
        >>> a = ts.PowerLaw(nu=2.4, eps=0.01).sample(2000, seed=0)
        >>> net = ts.grow(a, ts.Memory(beta=1), mean_degree=20, seed=1)
        >>> print(ts.ibmf_threshold(net) < ts.pair_threshold(net) < ts.memoryless_threshold(a))
        True
    """
    ratio, _ = pair_solution(single_contacts(net))
    warn_of(doubts(net, ratio))
    return ratio


def pair_solution(net: Network) -> tuple[float, Floats]:
    """Return the threshold lam/mu, and the unit eigenvector there."""
    rates = contact_rates(net)
    starts = net.activities * net.p_new
    vector = np.full(net.n, net.n**-0.5)
    if not starts.any() and (rates > 0).sum(axis=1).max() < 2:
        return math.inf, vector

    def excess(ratio: float) -> float:
        nonlocal vector
        onward, wasted = ratio * rates, ratio * rates
        wasted.data = wasted.data**2 / (2 + 2 * wasted.data)
        onward.data -= wasted.data
        loss: Floats = wasted.sum(axis=1)

        def generation(rho: Floats) -> Floats:
            new = ratio * (starts * rho.mean() + starts @ rho / net.n)
            return np.asarray(onward @ rho + new - loss * rho)

        growth, vector = leading_eigenpair(generation, vector, tol=1e-5)
        return growth - 1

    return crossing(excess, memoryless_threshold(net.activities), math.inf), vector
