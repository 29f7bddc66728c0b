"""What never changes in a network, as the kernels read it."""

from typing import Any, NamedTuple

import numpy as np

from ..paper.model import memory_by_node, p_new
from ..paper.network import Network
from ..support.aliases import Floats, Int32s
from ..support.compiled import at, bare_kernel, inlined
from ..support.frozen import once_an_object

compiled_p_new = inlined(p_new)


class Traits(NamedTuple):
    """`p_table[k]` is p(k) if all nodes share it. Otherwise the table is empty."""

    activities: Floats
    beta: Floats
    c: Floats
    p_table: Floats
    m: int


@once_an_object
def traits_of(network: Network) -> Traits:
    n = network.n
    if network.static:
        p_table = np.zeros(n)
    elif network.memory.uniform:
        p_table = np.append(network.memory.p_new(np.arange(n - 1)), 0.0)
    else:
        p_table = np.zeros(0)
    beta, c = memory_by_node(network.memory, n)
    return Traits(
        activities=network.activities.copy(), beta=beta, c=c, p_table=p_table, m=network.m
    )


@inlined
def node_p_new(traits: Traits, node: int, degree: int) -> Any:
    """Return a node's chance to choose a stranger, which is 0 once it knows everyone."""
    if traits.p_table.size:
        return traits.p_table[at(degree)]
    if degree == traits.activities.size - 1:
        return 0.0
    return compiled_p_new(degree, traits.beta[node], traits.c[node])


@bare_kernel
def new_chances(traits: Traits, degree: Int32s, p: Floats) -> None:
    for i in range(degree.size):
        p[i] = node_p_new(traits, i, degree[i])
