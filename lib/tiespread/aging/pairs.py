"""The pair approximation for SIS, on a network as it is now."""

from __future__ import annotations

import math

import numpy as np

from ..paper.abmf import memoryless_threshold
from ..paper.ibmf import contact_rates
from ..paper.network import Network
from ..support.aliases import Floats
from ..support.solvers import crossing, leading_eigenpair
from .rates import single_contacts


def pair_threshold(net: Network) -> float:
    """Return the SIS threshold in the pair approximation, equation (10.1).

    Unlike ``ibmf_threshold``, it allows for the time that both ends of a tie are infected. Time is
    continuous, and strangers are met as in a large memoryless network. On a young network it
    follows the most active node's circle, and lies far below the threshold of real outbreaks,
    which ``finite_age_threshold`` predicts.

    Args:
        net: A growing or a static network.

    Returns:
        lam/mu, or infinity if no node is ever in contact with two others.

    Examples:
        >>> a = ts.PowerLaw(nu=2.4, eps=0.01).sample(2000, seed=0)
        >>> net = ts.grow(a, ts.Memory(beta=1), mean_degree=20, seed=1)
        >>> print(ts.ibmf_threshold(net) < ts.pair_threshold(net) < ts.memoryless_threshold(a))
        True
    """
    ratio, _ = pair_solution(single_contacts(net))
    return ratio


def pair_solution(net: Network) -> tuple[float, Floats]:
    """Return the threshold lam/mu, and the unit eigenvector there."""
    rates = contact_rates(net)
    with_strangers = net.activities * net.p_new
    vector = np.full(net.n, net.n**-0.5)
    partners_in_use = (rates > 0).sum(axis=1)
    if not with_strangers.any() and partners_in_use.max() < 2:
        return math.inf, vector

    def excess(ratio: float) -> float:
        nonlocal vector  # Each ratio starts from the eigenvector of the last.
        strength = ratio * rates  # η of equation (10.1)
        wasted = strength.copy()  # δ
        wasted.data = strength.data**2 / (2 + 2 * strength.data)
        onward = strength - wasted
        loss: Floats = wasted.sum(axis=1)

        def next_generation(rho: Floats) -> Floats:
            from_strangers = ratio * (with_strangers * rho.mean() + with_strangers @ rho / net.n)
            return np.asarray(onward @ rho + from_strangers - loss * rho)

        growth, vector = leading_eigenpair(next_generation, vector, tol=1e-5)
        return growth - 1

    ratio = crossing(excess, guess=memoryless_threshold(net.activities), limit=math.inf)
    return ratio, vector
