"""Compiled growth: only the steps in which a node may start a link are visited."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..paper.model import p_new
from ..support.checks import Floats, Int32s, Ints, Records
from ..support.compiled import at, bare_kernel, inlined, prefetch

Pairs = NDArray[np.uint64]

# One new link. `before` chains it to the leg's previous link of its starter and its partner.
LINK = np.dtype(
    [("step", "i8"), ("ends", "i4", 2), ("before", "i4", 2), ("mutual", "?")], align=True
)

# A node during one leg. Its partners are partners[row:row + degree] at the start, and it gains
# `gained` more, born in births[first:first + gained]. `top_pull` bounds r/k over its partners,
# where r = a(1 - p)/(1 - ap) is the chance of a repeat in a step without a new link. An outbreak
# keeps `since` and `until` here, in the same line of cache.
NODE = np.dtype(
    [(name, "i4") for name in ("row", "degree", "first", "gained", "since", "until")]
    + [(name, "f4") for name in ("activity", "top_pull")]
)

# A link's birth at one of its ends is 4 * step + these flags.
STARTED, MUTUAL = 1, 2


class Traits(NamedTuple):
    """What never changes. `p_table[k]` is p(k) if all nodes share it, and is empty otherwise."""

    activities: Floats
    beta: Floats
    c: Floats
    p_table: Floats
    m: int


class Rows(NamedTuple):
    """Node i's partners, oldest first, are partners[start[i]:start[i] + degree[i]]."""

    start: Ints
    degree: Int32s
    partners: Int32s


class Leg(NamedTuple):
    """All that an outbreak needs to know of some consecutive steps; see `NODE`."""

    steps: int
    nodes: Records
    births: Int32s
    pull: NDArray[np.float32]
    traits: Traits
    partners: Int32s
    any_mutual: bool
    repeats_a_step: float


compiled_p_new = inlined(p_new)


@inlined
def node_p_new(traits: Traits, node: int, degree: int) -> Any:
    if traits.p_table.size:
        return traits.p_table[at(degree)]
    if degree == traits.activities.size - 1:
        return 0.0
    return compiled_p_new(degree, traits.beta[node], traits.c[node])


@inlined
def _pair(pairs: Pairs, n: int, i: int, j: int) -> tuple[Any, Any]:
    """Return a pair's word and bits: one bit of its own, or three in a table that wraps around."""
    low, high = np.uint64(min(i, j)), np.uint64(max(i, j))
    one, six = np.uint64(1), np.uint64(6)
    pair = (high * (high - one) >> one) + low
    bits = one << (pair & np.uint64(63))
    if _wraps(pairs, n):
        mixed = pair * np.uint64(0x9E3779B97F4A7C15)
        bits |= one << (mixed >> np.uint64(58)) | one << (mixed << six >> np.uint64(58))
    return pair >> six & np.uint64(pairs.size - 1), bits


@inlined
def _wraps(pairs: Pairs, n: int) -> bool:
    return n * (n - 1) > 128 * pairs.size


@bare_kernel
def new_chances(traits: Traits, degree: Int32s, p: Floats) -> None:
    for i in range(degree.size):
        p[i] = node_p_new(traits, i, degree[i])


@bare_kernel
def draw_attempts(
    chance: Floats, steps: int, shift: int, rng: np.random.Generator, attempts: Ints
) -> int:
    """Write step << shift | node for each success of chance[node]; return how many there are."""
    count = 0
    for i in range(chance.size):
        wait = rng.standard_exponential()
        # Most nodes of an old network do nothing, which this shows without a logarithm.
        if wait * (1.0 - chance[i]) >= steps * chance[i]:
            continue
        scale = -1.0 / math.log1p(-chance[i])
        step = np.floor(wait * scale)
        while step < steps:
            if count < attempts.size:
                attempts[count] = int(step) << shift | i
            count += 1
            step += 1.0 + np.floor(rng.standard_exponential() * scale)
    return count


@bare_kernel
def bucket_sort(keys: Ints, shift: int, ends: Int32s, ordered: Ints) -> None:
    """Deal keys into buckets by their bits from `shift` up, and then sort within each bucket."""
    for key in keys:
        ends[at((key >> shift) + 1)] += 1
    for bucket in range(1, ends.size):
        ends[bucket] += ends[bucket - 1]
    for key in keys:
        ordered[at(ends[at(key >> shift)])] = key
        ends[at(key >> shift)] += 1
    for index in range(1, ordered.size):
        key, place = ordered[index], index
        while place and ordered[at(place - 1)] > key:
            ordered[at(place)] = ordered[at(place - 1)]
            place -= 1
        ordered[at(place)] = key


@bare_kernel
def mark_pairs(rows: Rows, pairs: Pairs) -> None:
    n = rows.degree.size
    for i in range(n):
        for j in rows.partners[rows.start[i] : rows.start[i] + rows.degree[i]]:
            word, bits = _pair(pairs, n, i, min(i, j))
            pairs[word] |= bits * np.uint64(j < i)


@inlined
def _recent_link(links: Records, latest: Int32s, i: int, j: int, since: int) -> Any:
    """Return the index of a link between i and j made in this leg from step `since` on."""
    link = latest[i]
    while link >= 0 and links[link]["step"] >= since:
        side = int(links[link]["ends"][1] == i)
        if links[link]["ends"][1 - side] == j:
            return link
        link = links[link]["before"][side]
    return -1


@inlined
def _linked(
    rows: Rows, pairs: Pairs, links: Records, latest: Int32s, degree: Int32s, i: int, j: int
) -> Any:
    """A clear bit proves two nodes strangers. Set bits prove a link unless the table wraps."""
    word, bits = _pair(pairs, latest.size, i, j)
    marked = pairs[word] & bits == bits
    if not marked or not _wraps(pairs, latest.size):
        return marked
    if degree[j] < degree[i]:
        i, j = j, i
    found = False
    for partner in rows.partners[rows.start[i] : rows.start[i] + rows.degree[i]]:
        found |= partner == j
    return found or _recent_link(links, latest, i, j, 0) >= 0


@inlined
def _chosen(picks: Int32s, begin: int, end: int, j: int) -> Any:
    found = False
    for attempt in range(begin, end):
        found |= picks[attempt] == j
    return found


@bare_kernel
def make_links(
    traits: Traits,
    rows: Rows,
    pairs: Pairs,
    attempts: Ints,
    shift: int,
    bound: Floats,
    picks: Int32s,
    wanted: int,
    rng: np.random.Generator,
    degree: Int32s,
    latest: Int32s,
    links: Records,
) -> int:
    """Turn sorted attempts into links, up to the step that brings their number to `wanted`.

    An attempt of node i succeeds with probability p(k)/bound[i]. `picks` holds a uniformly drawn
    node for each, so that its pair can be fetched early, and ends up with the new partner or -1.
    """
    n, node_mask = degree.size, (1 << shift) - 1
    count = begin = 0
    while begin < attempts.size and count < wanted:
        step = attempts[begin] >> shift
        end = own = begin
        taken = 0
        # Every choice of a step sees the network as it was at the step's start.
        while end < attempts.size and attempts[end] >> shift == step:
            ahead = min(end + 16, attempts.size - 1)
            i, j = attempts[ahead] & node_mask, picks[ahead]
            prefetch(pairs, _pair(pairs, n, i, j)[0])
            prefetch(degree, j)
            prefetch(latest, j)
            prefetch(bound, i)
            prefetch(degree, i)
            i, j = attempts[end] & node_mask, picks[end]
            if attempts[end] != attempts[own]:  # A node's attempts of one step are adjacent.
                own, taken = end, 0
            wants = rng.random() * bound[i] < node_p_new(traits, i, degree[i])
            if wants and degree[i] + taken < n - 1:
                while (
                    i == j
                    or _linked(rows, pairs, links, latest, degree, i, j)
                    or _chosen(picks, own, end, j)
                ):
                    j = int(rng.random() * n)
                picks[end] = j
                taken += 1
            else:
                picks[end] = -1
            end += 1
        for attempt in range(begin, end):
            i, j = attempts[attempt] & node_mask, picks[attempt]
            if j < 0:
                continue
            word, bits = _pair(pairs, n, i, j)
            twin = _recent_link(links, latest, i, j, step) if pairs[word] & bits == bits else -1
            if twin >= 0:
                links[twin]["mutual"] = True
                continue
            pairs[word] |= bits
            link = links[count]
            link["step"], link["mutual"] = step, False
            link["ends"][0], link["ends"][1] = i, j
            link["before"][0], link["before"][1] = latest[i], latest[j]
            latest[i] = latest[j] = count
            degree[i] += 1
            degree[j] += 1
            count += 1
        begin = end
    return count


@bare_kernel
def copy_rows(old: Rows, new: Rows) -> None:
    for i in range(old.degree.size):
        source, target = old.partners[old.start[i] :], new.partners[new.start[i] :]
        for slot in range(old.degree[i]):
            target[slot] = source[slot]


@bare_kernel
def append_edges(rows: Rows, edges: Ints, cursor: Int32s) -> None:
    for i in range(cursor.size):
        cursor[i] = rows.start[i] + rows.degree[i]
    for edge in range(len(edges)):
        for side in range(2):
            prefetch(rows.partners, cursor[edges[min(edge + 12, len(edges) - 1), side]])
            i = edges[edge, side]
            rows.partners[cursor[i]] = edges[edge, 1 - side]
            cursor[i] += 1
    for i in range(cursor.size):
        rows.degree[i] = cursor[i] - rows.start[i]


@bare_kernel
def describe_leg(leg: Leg, rows: Rows, links: Records, refresh: bool, cursor: Int32s) -> float:
    """Move the leg's arrays on to the steps that made `links`; return its bound on repeats."""
    nodes, births, pull, traits = leg.nodes, leg.births, leg.pull, leg.traits
    n = nodes.size
    first = 0
    for i in range(n):
        node = nodes[i]
        degree = node["degree"] + node["gained"]
        if refresh or node["gained"]:
            # r/k falls as k grows, except for the jump when the last stranger is met.
            k, a = max(degree, 1), node["activity"]
            p = node_p_new(traits, i, k)
            pull[i] = max(a * (1 - p) / max((1 - a * p) * k, 1e-300), a / (n - 1))
        node["row"], node["degree"] = rows.start[i], degree
        node["first"], node["gained"] = first, rows.degree[i] - degree
        cursor[i] = first
        first += node["gained"]
    for index in range(links.size):
        link = links[index]
        for side in range(2):
            prefetch(births, cursor[links[min(index + 12, links.size - 1)]["ends"][side]])
            i = link["ends"][side]
            flags = STARTED | MUTUAL if link["mutual"] else STARTED * (1 - side)
            births[cursor[i]] = 4 * link["step"] + flags
            cursor[i] += 1
    total = 0.0
    for i in range(n):
        node, ahead = nodes[i], nodes[min(i + 6, n - 1)]
        prefetch(rows.partners, ahead["row"] + ahead["degree"])
        top = np.float32(0) if refresh else node["top_pull"]
        unseen = node["row"] if refresh else node["row"] + node["degree"]
        for j in rows.partners[unseen : node["row"] + rows.degree[i]]:
            top = max(top, pull[np.uint32(j)])
        node["top_pull"] = top
        total += node["activity"] + top * rows.degree[i]
    return total
