"""Compiled growth: only the steps in which a node may start a link are visited.

Node i starts a link with probability a·p(k) in a step, and p only falls as k grows. So its value at
the start of a leg bounds it throughout. `draw_attempts` skips from one *attempt* to the next at
that bound. `make_links` then takes all attempts in order of time, and keeps each with the true p
over the bound. An attempt that is kept draws nodes until it finds a stranger.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..support.aliases import Floats, Int32s, Ints, Records
from ..support.compiled import bare_kernel, inlined, prefetch
from .pairs import Pairs, bits_of, wraps
from .rows import Rows
from .traits import Traits, node_p_new

LINK = np.dtype(
    [
        ("step", "i8"),
        ("ends", "i4", 2),  # Who started it, and whom they chose.
        ("before", "i4", 2),  # Each end's previous link of this leg, or NONE.
        ("mutual", "?"),  # Whether the two chose each other in the same step.
    ],
    align=True,
)
NONE = -1


class Attempts(NamedTuple):
    """A leg's attempts to start a link.

    Attributes:
        keys: Each is step << shift | node, so that sorting puts them in order of time.
        bound: For each node, the p at which its attempts were drawn.
        picks: A uniformly drawn node for each attempt, so that its pair can be loaded early. It is
            replaced by the new partner, or NONE.
    """

    keys: Ints
    shift: int
    bound: Floats
    picks: Int32s


class NewLinks(NamedTuple):
    """This leg's links, which are not yet in the rows; each node's `latest`, and its degree."""

    links: Records
    latest: Int32s
    degree: Int32s


def step_of(key: Any, shift: int) -> Any:
    return key >> shift


def node_of(key: Any, shift: int) -> Any:
    return key & ((1 << shift) - 1)


_step_of = inlined(step_of)
_node_of = inlined(node_of)


@bare_kernel
def draw_attempts(
    chance: Floats, steps: int, shift: int, rng: np.random.Generator, keys: Ints
) -> int:
    """Write a key for each step in which chance[node] succeeds. Return how many there are."""
    count = 0
    for i in range(chance.size):
        wait = rng.standard_exponential()
        # Most nodes of an old network do nothing, which this shows without a logarithm.
        if wait * (1.0 - chance[i]) >= steps * chance[i]:
            continue
        scale = -1.0 / math.log1p(-chance[i])
        step = np.floor(wait * scale)
        while step < steps:
            if count < keys.size:
                keys[count] = int(step) << shift | i
            count += 1
            step += 1.0 + np.floor(rng.standard_exponential() * scale)
    return count


@inlined
def _new_link_between(new: NewLinks, i: int, j: int, since: int) -> Any:
    """Return the index of a link between i and j made in this leg from step `since` on, or NONE."""
    index = new.latest[i]
    while index != NONE and new.links[index]["step"] >= since:
        link = new.links[index]
        own_side = int(link["ends"][1] == i)
        if link["ends"][1 - own_side] == j:
            return index
        index = link["before"][own_side]
    return NONE


@inlined
def _are_linked(rows: Rows, pairs: Pairs, new: NewLinks, i: int, j: int) -> Any:
    """Ask the table of pairs, and search the shorter row only if that cannot tell."""
    n = new.degree.size
    word, bits = bits_of(pairs, n, i, j)
    marked = (pairs[word] & bits) == bits
    if not marked or not wraps(pairs, n):
        return marked
    if new.degree[j] < new.degree[i]:
        i, j = j, i
    found = False
    for partner in rows.partners[rows.start[i] : rows.start[i] + rows.degree[i]]:
        found |= partner == j
    return found or _new_link_between(new, i, j, 0) != NONE


@inlined
def _is_among(picks: Int32s, begin: int, end: int, j: int) -> Any:
    found = False
    for attempt in range(begin, end):
        found |= picks[attempt] == j
    return found


@inlined
def _prefetch_attempt(pairs: Pairs, attempts: Attempts, new: NewLinks, index: int) -> None:
    index = min(index, attempts.keys.size - 1)
    i = _node_of(attempts.keys[index], attempts.shift)
    j = attempts.picks[index]
    word, _ = bits_of(pairs, new.degree.size, i, j)
    prefetch(pairs, word)
    prefetch(new.degree, j)
    prefetch(new.latest, j)
    prefetch(attempts.bound, i)
    prefetch(new.degree, i)


@inlined
def _add_link(pairs: Pairs, new: NewLinks, count: int, step: int, i: int, j: int) -> Any:
    """Link i to j, unless j has just chosen i. Return the new number of links."""
    word, bits = bits_of(pairs, new.degree.size, i, j)
    if (pairs[word] & bits) == bits:
        twin = _new_link_between(new, i, j, step)
        if twin != NONE:
            new.links[twin]["mutual"] = True
            return count
    pairs[word] |= bits
    link = new.links[count]
    link["step"] = step
    link["mutual"] = False
    link["ends"][0], link["ends"][1] = i, j
    link["before"][0], link["before"][1] = new.latest[i], new.latest[j]
    new.latest[i] = new.latest[j] = count
    new.degree[i] += 1
    new.degree[j] += 1
    return count + 1


@bare_kernel
def make_links(
    traits: Traits,
    rows: Rows,
    pairs: Pairs,
    attempts: Attempts,
    new: NewLinks,
    wanted: int,
    rng: np.random.Generator,
) -> int:
    """Turn attempts into links, up to the step that brings their number to `wanted`."""
    keys, shift, bound, picks = attempts
    n = new.degree.size
    count = begin = 0
    while begin < keys.size and count < wanted:
        # All choices of a step come first, since each sees the network as it was at the start.
        step = _step_of(keys[begin], shift)
        end = own_begin = begin
        taken = 0
        while end < keys.size and _step_of(keys[end], shift) == step:
            _prefetch_attempt(pairs, attempts, new, end + 16)
            if keys[end] != keys[own_begin]:  # With m > 1, a node has several attempts in a row.
                own_begin = end
                taken = 0
            i = _node_of(keys[end], shift)
            j = picks[end]
            is_kept = rng.random() * bound[i] < node_p_new(traits, i, new.degree[i])
            if is_kept and new.degree[i] + taken < n - 1:
                while (
                    i == j
                    or _are_linked(rows, pairs, new, i, j)
                    or _is_among(picks, own_begin, end, j)
                ):
                    j = int(rng.random() * n)
                picks[end] = j
                taken += 1
            else:
                picks[end] = NONE
            end += 1
        for index in range(begin, end):
            if picks[index] != NONE:
                count = _add_link(
                    pairs, new, count, step, _node_of(keys[index], shift), picks[index]
                )
        begin = end
    return count
