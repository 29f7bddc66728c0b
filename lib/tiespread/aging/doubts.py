"""Signs that a network is not one that these theories describe.

They all take a young outbreak to meet fresh nodes, none of which matters much alone. Clusters
break the first assumption, and a dominant hub the second.
"""

import math

import numpy as np
from scipy import sparse

from ..paper.ibmf import tie_rates
from ..paper.network import Network
from ..support import checks
from ..support.checks import Bools, Floats, Ints
from .rates import components, transmissibility

FEWEST_NODES = 100
# At these limits the theory is about 4% and 20% below the lam at which the mean SIR outbreak
# reaches N^(1/3) (4,000 nodes, 8 ties each). Grown networks keep within both from N = 1,000.
MOST_RETURNS = 0.02
MOST_HUB_SHARE = 0.4

_WALKS = 20_000
_WALK_STEPS = 8
_FEWEST_WALKS = 500  # Fewer survivors than this are too few to give a share.


def doubts(
    net: Network,
    ratio: float | None,
    *,
    mu: float | None = None,
    start: Floats | None = None,
    others: Bools | None = None,
) -> list[str]:
    """Return the reasons to distrust a theory on this network.

    Args:
        net: The network.
        ratio: The theory's threshold lam/mu, if it gives one.
        mu: For SIR, in which a tie transmits at most once.
        start: Where the theory's outbreak lives, if not wherever the contacts are.
        others: Who is not immune, if anyone is.
    """
    others = np.ones(net.n, bool) if others is None else others
    rates = tie_rates(net) * others[net.edges].all(axis=1)
    if ratio == math.inf:
        # Whatever else is doubted here only makes outbreaks smaller than the theory's.
        return [] if mu is None else _overlooked_outbreak(net, rates, mu)
    new = net.m * net.activities * net.p_new * others
    reach = int(others.sum()) if new.any() else _largest_part(net.edges[rates > 0], net.n)
    if reach < FEWEST_NODES:
        return [f"no outbreak can pass {reach} nodes, which is too few for a threshold"]
    found, new = [], new + new.mean()
    if (returns := _excess_returns(net, rates, new, start)) > MOST_RETURNS:
        found.append(
            "high clustering or small groups lead an infection back to where it was "
            f"({returns:.2g} returns in {_WALK_STEPS} contacts; the limit is {MOST_RETURNS}), "
            "so the true threshold is higher, or there is none"
        )
    if ratio is not None:
        a_tie = ratio * rates if mu is None else transmissibility(ratio * mu * rates, mu)
        cases = ratio * new + sum(np.bincount(end, a_tie, net.n) for end in net.edges.T)
        # A node that causes h cases is itself reached by h cases in N.
        if cases.max() ** 2 / net.n > MOST_HUB_SHARE:
            found.append(
                f"node {cases.argmax()} is a dominant hub: at the threshold it alone infects "
                f"about {cases.max():,.0f} of the {net.n:,} nodes"
            )
    return found


def warn_of(reasons: list[str]) -> None:
    if reasons:
        doubted = f"this theory may not hold on this network: {'; '.join(reasons)}"
        checks.warn(f"{doubted}. Check it by simulation, with tiespread.outbreaks")


def _largest_part(ties: Ints, n: int) -> int:
    return int(np.bincount(components(ties, n)).max())


def _overlooked_outbreak(net: Network, rates: Floats, mu: float) -> list[str]:
    """Hubs and trees spread an infection without any cycle, which is what the theory looks for."""
    chance = transmissibility(rates, mu)
    size = _largest_part(net.edges[np.random.default_rng(0).random(chance.size) < chance], net.n)
    # At a true threshold the largest outbreak has about N^(2/3) nodes.
    if size < max(10, min(net.n / 2, 3 * net.n ** (2 / 3))):
        return []
    return [
        f"it finds no threshold, yet at lam = 1 a dominant hub or a tree of ties carries an "
        f"outbreak to about {size:,} of the {net.n:,} nodes"
    ]


def _excess_returns(net: Network, a_tie: Floats, new: Floats, start: Floats | None) -> float:
    """Return how often a chain of contacts comes back to its first node, beyond chance.

    Unlike a count of triangles, this weighs ties by their use, sees longer cycles, and does not
    rise with the mean degree. Its cost is that of one pass over the ties.
    """
    if not a_tie.any():
        return 0.0
    rates = sparse.csr_array((a_tie, tuple(net.edges.T.astype(np.int32))), shape=(net.n, net.n))
    rates = rates + rates.T
    old: Floats = rates.sum(axis=1)
    contacts = old + new
    share = contacts / contacts.sum()
    start = share if start is None else start / start.sum()
    tie_ends, row_starts = np.cumsum(rates.data), np.cumsum(old) - old
    rng = np.random.default_rng(0)  # The same network always gets the same answer.
    origin = previous = here = rng.choice(share.size, _WALKS, p=start)
    excess = 0.0
    for step in range(1, _WALK_STEPS + 1):
        drawn = rng.random(here.size) * contacts[here]
        tie = np.minimum(np.searchsorted(tie_ends, row_starts[here] + drawn), rates.nnz - 1)
        stranger = rng.choice(share.size, here.size, p=share)
        there = np.where(drawn < old[here], rates.indices[tie], stranger)
        onward = there != previous
        origin, previous, here = origin[onward], here[onward], there[onward]
        if step >= 3:
            surplus = np.count_nonzero(here == origin) - float(share[origin].sum())
            excess += surplus / max(here.size, _FEWEST_WALKS)
    return excess
