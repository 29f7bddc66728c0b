"""The paper's threshold, and its two extensions: bursts, and immune nodes."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..paper.abmf import MeanField, memoryless_threshold
from ..paper.model import Memory, PowerLaw
from ..paper.population import Activities
from ..support import checks
from ..support.bursts import Bursts, burst_boost
from ..support.people import everyone_but, immune_list, node_indices


def abmf_threshold(
    activities: Activities,
    memory: Memory,
    *,
    m: int = 1,
    bursts: Bursts | None = None,
    mu: float | None = None,
    immune: ArrayLike | None = None,
) -> float:
    """Return the threshold of an infinitely old network, equation (3.4).

    It is where the leading eigenvalue of `abmf_jacobian`, the paper's Eq. A4, is zero. It does not
    depend on c. It jumps at beta = 0: exactly there it is the memoryless threshold, while any
    beta > 0, however small, ends up with nearly all contacts on old ties.

    Args:
        activities: A `PowerLaw`, or one activity a node.
        memory: One beta and one c for all nodes.
        m: The contacts an activation, which divide the threshold.
        bursts: The distribution of the gaps between activations, for equation (13.5).
        mu: With bursts, the rate of recovery. The threshold depends on it only through them.
        immune: With an array of activities, the indices of immune nodes: equation (16.1).

    Returns:
        lam/mu, for SIS and SIR alike.

    Examples:
        >>> law, memory = ts.PowerLaw(nu=2.4, eps=0.01), ts.Memory(beta=1)
        >>> round(ts.abmf_threshold(law, memory) / ts.memoryless_threshold(law), 3)
        0.947
    """
    field = MeanField(activities, memory)
    a = field.nodes.a
    m = checks.contacts_an_activation(m)
    if bursts is None and mu is not None:
        checks.refuse("mu", mu, "None without bursts, since it then plays no part")
    if bursts is None and immune is None and field.links.beta == 0:
        return memoryless_threshold(activities, m=m)

    # The immune have contacts but are never infected, so they count for nothing in the averages.
    counted = np.ones(a.size)
    if immune is not None:
        if isinstance(activities, PowerLaw):
            checks.refuse("immune", immune, "None for a PowerLaw; give an array of activities")
        protected = node_indices("immune", immune_list(immune), a.size)
        counted *= everyone_but(protected, a.size)
    matrix = field.matrix(weight=counted)
    if bursts is not None:
        # A case infected in a contact that it started (the first two columns) is in a burst, and
        # starts more contacts (the last two rows).
        boost = burst_boost(checks.instance("bursts", bursts, Bursts), a, checks.share("mu", mu))
        matrix[2:, :2] = field.matrix(weight=counted * boost)[2:, :2]
    return field.threshold(matrix) / m
