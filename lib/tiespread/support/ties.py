"""Check a user's list of ties."""

from typing import Any

import numpy as np

from . import checks
from .aliases import Ints
from .budgets import check_links


def distinct_ties(edges: Any, n: int) -> Ints:
    """Return pairs of nodes as an (E, 2) array, in their order, with each tie only once."""
    ties = _checked_pairs(edges, n)
    pair_numbers = np.maximum(*ties.T) * n + np.minimum(*ties.T)
    # The usual case has no tie twice, and sorting is far quicker than finding the firsts.
    if np.diff(np.sort(pair_numbers)).all():
        return ties
    _, firsts = np.unique(pair_numbers, return_index=True)
    return ties[np.sort(firsts)]


def _checked_pairs(edges: Any, n: int) -> Ints:
    allowed = f"pairs of node indices from 0 to {n - 1}"
    try:
        # Sets, generators and NetworkX's edge views are iterable but not arrays.
        given = np.asarray(edges if hasattr(edges, "shape") else list(edges))
    except (TypeError, ValueError):
        checks.refuse("edges", edges, allowed)
    if given.size == 0:
        return np.empty((0, 2), np.int64)
    if given.ndim != 2 or given.shape[1] != 2 or given.dtype.kind not in "iuf":
        checks.refuse("edges", edges, allowed)
    check_links(f"len(edges)={len(given)}", len(given))
    is_node = (given >= 0) & (given < n) & (given == np.floor(given))
    is_loop = given[:, 0] == given[:, 1]
    bad = np.flatnonzero(~is_node.all(axis=1) | is_loop)
    if bad.size:
        pair = tuple(given[bad[0]].tolist())
        checks.refuse(f"edges[{bad[0]}]", pair, f"two different node indices from 0 to {n - 1}")
    return given.astype(np.int64, order="C")
