"""The paper's model with ties that are forgotten, as a plain `ContactModel`."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..paper.model import Memory, memory_by_node
from ..support import checks, limits
from ..support.checks import Ints
from ..support.compiled import at, bare_kernel, inlined, prefetch
from ..support.threads import raise_if_stopped
from .contact_model import ContactModel

_WARM_UP = 8  # In lifetimes. The mean degree is then within e^-8, or 0.03%, of its limit.
_KEY = 2**24  # Each end keeps a tie as its last step times this, plus the partner.


def forgetting_model(a: ArrayLike, memory: Memory, *, tie_lifetime: float) -> ContactModel:
    """Return the paper's model with ties that fade, in its stationary state from step 1.

    A step follows equation (1.2). Then each tie, those just made included, is forgotten by both
    ends with probability 1/``tie_lifetime``. The two are strangers again, and their next contact
    is marked as a first meeting. The degrees settle as in equation (12.2).

    Args:
        a: One activity a node, each in [0, 1].
        memory: How nodes choose between old and new partners.
        tie_lifetime: A tie's mean life in steps; 1 is the memoryless model. Each realisation first
            runs unseen for eight lifetimes. One lifetime may hold up to 5·10⁷ contacts or steps.

    Returns:
        A ``ContactModel``.

    Example:
        >>> town = ts.forgetting_model([1, 0], ts.Memory(beta=1), tie_lifetime=100)
        >>> ts.simulate_contacts(town, steps=3, seed=1).target  # Node 0 is always active.
        array([1, 1, 1])
    """
    a = checks.activities(a)
    longest = int(limits.MAX_RECORDS / max(a.sum(), 1))
    n, lifetime = a.size, checks.number("tie_lifetime", tie_lifetime, 1, longest)
    order = np.argsort(-a, kind="stable")
    a, memory_of = a[order], np.column_stack(memory_by_node(memory, n))[order]
    with np.errstate(divide="ignore"):
        rules = (a, -np.log1p(-a), memory_of, -np.log1p(-1 / lifetime))
    # Nobody has more partners than without memory, and this leaves ample room for those.
    most = lifetime * (a + 2 * a.mean())
    start = np.r_[0, np.minimum(most + 8 * np.sqrt(most) + 10, n).astype(np.int64).cumsum()]

    def contacts(rng: Generator) -> Iterator[tuple[Any, ...]]:
        circles = (start, np.zeros(n, np.int32), np.empty(start[-1], np.int64))
        step, out = -math.ceil(_WARM_UP * lifetime), np.empty((4, n + 20_000), np.int64)
        while True:
            raise_if_stopped()
            step, count = _steps(rules, circles, step, rng, out)
            if step > 0:
                time, source, target, new = out[:, np.searchsorted(out[0, :count], 1) : count]
                yield time, order[source], order[target], new != 0

    return ContactModel(n, contacts)


@bare_kernel
def _steps(rules: Any, circles: Any, step: int, rng: Generator, out: Ints) -> tuple[int, int]:
    """Fill `out` with the next steps' contacts. Return the last step, and their number."""
    (a, hazard, memory_of, fading), (start, degree, ties) = rules, circles
    n, count, last = a.size, 0, step + 10_000
    while step < last and count + n <= out.shape[1]:
        step, first, i, busier = step + 1, count, -1, 0
        # Skip ahead as if all were as active as an earlier node, and then correct for that.
        while i < n:
            i += 1 + int(min(n, rng.standard_exponential() / hazard[busier]))
            if i < n and rng.random() * a[busier] < a[i]:
                prefetch(ties, start[i])
                prefetch(memory_of, 2 * i)
                out[1, count], count = i, count + 1
            else:
                busier = i
        for row in range(first, count):
            i = j = out[1, row]
            k, beta, c = _forget(circles, i, step), memory_of[i, 0], memory_of[i, 1]
            new = k == 0 or (k < n - 1 and rng.random() < (1 + k / c) ** -beta)
            if not new:
                j = ties[start[i] + int(rng.random() * k)] % _KEY
            while new and (j == i or _knows(circles, i, j)):
                j = int(rng.random() * n)
                prefetch(ties, start[j])
            out[0, row], out[2, row], out[3, row] = step, j, new
        for row in range(first, count):
            i, j = out[1, row], out[2, row]
            if out[3, row] and not _knows(circles, i, j):  # They may have picked each other.
                until = step + int(rng.standard_exponential() / fading)
                for node, partner in ((i, j), (j, i)):
                    slot = start[node] + _forget(circles, node, step)
                    if slot == start[node + 1]:
                        raise MemoryError("a node has more partners than there is room for")
                    ties[slot] = until * _KEY + partner
                    degree[node] += 1
    return step, count


@inlined
def _forget(circles: Any, i: int, step: int) -> Any:
    """Drop the ties of i that ended before this step, and return how many are left."""
    start, degree, ties = circles
    kept = start[i]
    for slot in range(kept, kept + degree[i]):
        ties[at(kept)] = ties[at(slot)]
        kept += ties[at(slot)] >= step * _KEY
    degree[i] = kept - start[i]
    return degree[i]


@inlined
def _knows(circles: Any, i: int, j: int) -> bool:
    start, degree, ties = circles
    known = False
    for slot in range(start[i], start[i] + degree[i]):
        known |= ties[at(slot)] % _KEY == j
    return known
