"""The pair approximation for SIS, on a network as it is now."""

import math

import numpy as np

from ..paper.abmf import memoryless_threshold
from ..paper.ibmf import contact_rates
from ..paper.network import Network
from ..support.checks import Floats
from ..support.solvers import crossing, leading_eigenpair
from .doubts import doubts, warn_of
from .rates import single_contacts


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
