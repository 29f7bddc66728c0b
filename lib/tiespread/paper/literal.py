"""The literal loop: every node, in every step, just as the paper describes it.

`_step` is the model's growth, and `_spread` its SIS and SIR. The engines are tested against them.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..support import checks, limits
from ..support.budgets import check_contacts
from ..support.checks import Bools, Floats, Int32s, Ints, Seed
from ..support.compiled import kernel
from ..support.stats import room_for
from ..support.threads import stop_flag, stoppable
from .model import memory_by_node
from .network import Network, contacts_a_step

SUSCEPTIBLE, INFECTED, RECOVERED = 0, 1, 2


class Epidemic(NamedTuple):
    """One outbreak's disease, when to stop it, and whether to keep its counts and its tree."""

    lam: float
    mu: float
    lasting: bool  # SIR, and otherwise SIS.
    stop_size: int
    max_steps: int
    prevalence: bool
    tree: bool


class Outbreak(NamedTuple):
    """What became of it. `size` counts nodes, and `infected` those who still are at the end."""

    lifespan: int
    size: int
    infections: int
    infected: int
    transmissions: list[tuple[int, int, int, bool]]  # Step, source, target, and if the tie is new.
    counts: list[tuple[int, int]]  # Step and number infected, whenever that changes.


class _World(NamedTuple):
    """Node i's partners are partners[start[i]:start[i] + degree[i]], in a pool kept apart."""

    activities: Floats
    beta: Floats
    c: Floats
    static: bool
    m: int
    active: Ints
    start: Ints
    degree: Ints
    room: Ints
    pool_used: Ints
    source: Ints
    target: Ints
    new: Bools


@checks.once_an_object
def _partners_of(network: Network) -> Int32s:
    """Return the partners of node 0, then of node 1 and so on, each node's oldest first."""
    by_node = np.argsort(network.edges.ravel(), kind="stable")
    return network.edges[:, ::-1].ravel()[by_node].astype(np.int32)


def _world(network: Network) -> tuple[_World, Int32s]:
    n, m, degree = network.n, network.m, network.degrees
    traits = (network.activities, *memory_by_node(network.memory, n), network.static, m)
    ends = np.cumsum(degree)
    rows = (ends - degree, degree.copy(), degree.copy(), ends[-1:])
    contacts = (np.empty(n * m, np.int64), np.empty(n * m, np.int64), np.empty(n * m, bool))
    return _World(*traits, np.empty(n, np.int64), *rows, *contacts), _partners_of(network).copy()


@kernel
def _linked(world: _World, partners: Int32s, i: int, j: int) -> bool:
    for slot in range(world.start[i], world.start[i] + world.degree[i]):
        if partners[slot] == j:
            return True
    return False


@kernel
def _add_partner(world: _World, partners: Int32s, i: int, j: int) -> Int32s:
    if world.degree[i] == world.room[i]:
        old, new = world.start[i], world.pool_used[0]
        world.start[i], world.room[i] = new, 2 * world.room[i] + 4
        world.pool_used[0] += world.room[i]
        if world.pool_used[0] > partners.size:
            partners = np.concatenate((partners, np.empty(world.pool_used[0], np.int32)))
        for slot in range(world.degree[i]):
            partners[new + slot] = partners[old + slot]
    partners[world.start[i] + world.degree[i]] = j
    world.degree[i] += 1
    return partners


@kernel
def _step(world: _World, partners: Int32s, rng: Generator) -> tuple[int, Int32s]:
    """Write one step's contacts into the world, then add their links."""
    a = world.activities
    n, active, count = a.size, 0, 0
    for i in range(n):
        if rng.random() < a[i]:
            world.active[active] = i
            active += 1
    for i in world.active[:active]:
        k, own, strangers = world.degree[i], count, n - 1 - world.degree[i]
        for _ in range(world.m):
            can_grow = not world.static and strangers > 0
            new = can_grow and rng.random() < (1 + k / world.c[i]) ** -world.beta[i]
            if new:
                j, strangers = i, strangers - 1
                while j == i or _linked(world, partners, i, j) or j in world.target[own:count]:
                    j = int(rng.random() * n)
            elif k > 0:
                j = partners[world.start[i] + int(rng.random() * k)]
            else:
                continue
            world.source[count], world.target[count], world.new[count] = i, j, new
            count += 1
    for contact in range(count):
        i, j = world.source[contact], world.target[contact]
        if world.new[contact] and not _linked(world, partners, i, j):
            partners = _add_partner(world, _add_partner(world, partners, i, j), j, i)
    return count, partners


@kernel
def _contacts(
    world: _World, partners: Int32s, steps: int, rng: Generator, stop: Int32s, out: Ints
) -> int:
    total = 0
    for step in range(steps):
        count, partners = _step(world, partners, rng)
        if stop[0] or total + count > out.shape[1]:
            break
        for contact in range(count):
            out[0, total], out[1, total] = step + 1, world.source[contact]
            out[2, total] = world.target[contact]
            total += 1
    return total


@kernel
def _spread(
    world: _World, partners: Int32s, state: Ints, epidemic: Epidemic, rng: Generator, stop: Int32s
) -> Outbreak:
    transmissions, counts = [], []
    ever = state == INFECTED
    infected = [i for i in range(state.size) if ever[i]]
    size = infections = len(infected)
    for step in range(1, epidemic.max_steps + 1):
        count, partners = _step(world, partners, rng)
        # A contact transmits in either direction, by the states at the step's start.
        struck = []
        for contact in range(count):
            i, j = world.source[contact], world.target[contact]
            if state[j] == INFECTED:
                i, j = j, i
            if state[i] == INFECTED and state[j] == SUSCEPTIBLE and rng.random() < epidemic.lam:
                struck.append(j)
                if epidemic.tree:
                    transmissions.append((step, i, j, world.new[contact]))
        # Then the old cases may recover, and the new ones fall ill.
        staying = []
        for i in infected:
            if rng.random() < epidemic.mu:
                state[i] = RECOVERED if epidemic.lasting else SUSCEPTIBLE
            else:
                staying.append(i)
        earlier, infected = len(infected), staying
        for j in struck:
            if state[j] == SUSCEPTIBLE:
                state[j] = INFECTED
                infected.append(j)
                infections += 1
                size += not ever[j]
                ever[j] = True
        if epidemic.prevalence and len(infected) != earlier:
            counts.append((step, len(infected)))
        given_up = stop[0] or len(transmissions) + len(counts) > limits.MAX_RECORDS
        if len(infected) == 0 or size >= epidemic.stop_size or given_up:
            break
    return Outbreak(step, size, infections, len(infected), transmissions, counts)


def literal_outbreak(network: Network, state: Ints, epidemic: Epidemic, rng: Generator) -> Outbreak:
    """Run one outbreak from each node's first state, while the network grows on."""
    return _spread(*_world(network), state, epidemic, rng, stop_flag())


def literal_contacts(network: Network, *, steps: int, seed: Seed = None) -> tuple[Ints, Ints, Ints]:
    """Return every contact of a network's next steps, drawn by the literal loop.

    Node i is active with probability a_i, and then picks a stranger as in equation (1.2).

    Args:
        network: Where to start from. It is not changed.
        steps: How many steps to run. The limit is 5·10⁷ contacts.
        seed: The same seed gives the same contacts.

    Returns:
        For each contact: its step, counted from 1; who started it; and whom it reached.

    Example:
        >>> pair = ts.grow([1, 0], ts.Memory(beta=1), steps=0)  # Node 0 is always active.
        >>> ts.literal_contacts(pair, steps=3)
        (array([1, 2, 3]), array([0, 0, 0]), array([1, 1, 1]))
    """
    checks.instance("network", network, Network)
    steps = check_contacts(network, steps)
    checks.within_limit(f"steps={steps}", steps * network.n, "node updates", limits.MAX_NODE_STEPS)
    most = network.m * room_for(steps * contacts_a_step(network) / network.m)
    out, rng = np.empty((3, most), np.int64), checks.generator(seed)
    total = stoppable(lambda: _contacts(*_world(network), steps, rng, stop_flag(), out))
    return out[0, :total], out[1, :total], out[2, :total]
