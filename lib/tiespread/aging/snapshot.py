"""The SIR threshold of one network whose ties and degrees stay as they are now."""

import math

import numpy as np
from scipy import sparse

from ..paper.abmf import memoryless_threshold
from ..paper.ibmf import tie_rates
from ..paper.network import Network
from ..support.checks import Bools, Floats
from ..support.solvers import crossing, leading_eigenpair
from .doubts import doubts
from .rates import components, transmissibility


def doubted_snapshot(
    net: Network, mu: float, others: Bools | None = None
) -> tuple[float, list[str]]:
    """Return the critical lam, and the reasons to distrust it."""
    lam, leading = snapshot_solution(net, mu, others)
    return lam, doubts(net, lam / mu, mu=mu, start=leading**2, others=others)


def snapshot_solution(net: Network, mu: float, others: Bools | None = None) -> tuple[float, Floats]:
    """Return the lam at which the non-backtracking operator, plus new ties, has eigenvalue 1.

    The operator acts on directed ties. Solving for the two directions of each tie leaves a
    symmetric matrix on the nodes, whose leading eigenvalue passes 1 at the same lam. Its
    eigenvector is returned too. `others` says who is not immune, if anyone is.
    """
    others = np.ones(net.n, bool) if others is None else others
    rates = tie_rates(net) * others[net.edges].all(axis=1)
    starts = net.activities * net.p_new * others
    leading = np.ones(net.n)
    if not starts.any() and not _branches(net, rates):
        return math.inf, leading
    reachable = net.degrees < net.n - 1
    receives = reachable * others / max(reachable.sum(), 1)
    i, j = np.ascontiguousarray(net.edges.T, dtype=np.int32)

    def excess(lam: float) -> float:
        nonlocal leading
        t = np.minimum(transmissibility(lam * rates, mu), 1 - 1e-7)
        onward = t / (1 - t * t)
        back = onward * t
        scale = (1 + np.bincount(i, back, net.n) + np.bincount(j, back, net.n)) ** -0.5
        ties = sparse.coo_array((onward, (i, j)), shape=(net.n, net.n))
        reverse = ties.T

        def spread(x: Floats) -> Floats:
            x = scale * x
            new = lam / mu * (starts * (receives @ x) + receives * (starts @ x))
            return np.asarray(scale * (ties @ x + reverse @ x + new))

        growth, leading = leading_eigenpair(spread, leading, tol=1e-5, basis=12)
        return math.log(growth)

    return crossing(excess, mu * memoryless_threshold(net.activities)), leading


def _branches(net: Network, rates: Floats) -> bool:
    """Whether the ties in use hold two joined cycles, without which no outbreak can grow."""
    used = net.edges[rates > 0]
    nodes = np.bincount(part := components(used, net.n))
    return bool((np.bincount(part[used[:, 0]], minlength=nodes.size) > nodes).any())
