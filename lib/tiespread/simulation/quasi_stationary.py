"""Time averages of quasi-stationary SIS."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..engines.chain import Chain, equal_blocks
from ..paper.model import SIS
from ..paper.network import Network
from ..paper.observables import COUNT, SUM, susceptibility
from ..support import checks, limits
from ..support.aliases import Floats, Seed
from ..support.progress import progress_bar
from ..support.stats import standard_error
from ..support.threads import stoppable
from .setup import Setup, setup_of

_BLOCKS = 20
_RESTARTS = 3  # The column of a block's sums, after COUNT, SUM and SQUARES.
_RELAXATIONS = 150  # The least length of the burn-in, and of the averages.
# A run with fewer than so many times √N infected can die. A young one has few states to restart
# from, and is trapped among small ones. So it must first be this many infectious periods old.
_SAFE_FROM_DYING = 4
_AGE_TO_RESTART = 3000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class QuasiStationary:
    """Time averages of SIS, given that it is alive. Errors are standard errors from 20 blocks.

    Below the threshold the blocks share their states to restart from, so the errors are too small:
    on a complete graph, twice the error held the exact value in 75 to 86% of trials.

    Attributes:
        model: The disease.
        prevalence: The mean infected share, ρ.
        prevalence_error: Its standard error.
        susceptibility: χ = N (<ρ²> - <ρ>²) / <ρ>.
        susceptibility_error: Its standard error.
        steps: The steps averaged over.
        restarts: How often the run died in them.
    """

    model: SIS
    prevalence: float
    prevalence_error: float
    susceptibility: float
    susceptibility_error: float
    steps: int
    restarts: int

    def __repr__(self) -> str:
        return (
            f"QuasiStationary(prevalence {self.prevalence:.4g} ± {self.prevalence_error:.2g}, "
            f"susceptibility {self.susceptibility:.4g} ± {self.susceptibility_error:.2g}, "
            f"{self.steps:,} steps, {self.restarts:,} restarts)"
        )


def quasi_stationary(
    network: Network,
    model: SIS,
    *,
    steps: int,
    burn_in: int | None = None,
    fraction: float = 0.1,
    immune: ArrayLike | None = None,
    seed: Seed = None,
    progress: bool | None = None,
) -> QuasiStationary:
    """Average one long SIS run on a static network, restarting it whenever it dies.

    Args:
        network: A static network with m = 1.
        model: ``SIS(...)``.
        steps: The least number of steps to average over, from 20 to 10¹⁰. A run goes on if they
            are too few for its fluctuations, which are slowest at the threshold.
        burn_in: The least number to discard first; by default a quarter of ``steps``.
        fraction: The share of nodes infected at first.
        immune: The indices of nodes that are never infected.
        seed: The same seed gives the same result.
        progress: Show a bar; by default only in a terminal or a notebook, after a second.

    Returns:
        The mean prevalence and the susceptibility χ of equation (4.3), with their errors.

    Example:
        >>> net = ts.effective_network([0.01] * 500, ts.Memory(beta=0), mean_degree=499)
        >>> found = ts.quasi_stationary(net, ts.SIS(lam=0.5, mu=0.005), steps=50_000, seed=1)
        >>> round(found.prevalence, 1)  # 1 - μ/2aλ
        0.5
    """
    if not checks.instance("network", network, Network).static:
        raise ValueError(
            f"network must be static, since a growing one has no stationary state; got {network}. "
            "Use effective_network, or Network.from_edges(..., static=True)"
        )
    checks.instance("model", model, SIS)
    steps = checks.integer("steps", steps, _BLOCKS, limits.MAX_STEPS)
    burn_in = steps // 4 if burn_in is None else burn_in
    burn_in = checks.integer("burn_in", burn_in, 0, limits.MAX_STEPS)
    if network.m > 1:
        checks.refuse("network.m", network.m, "1 here; scan gives the prevalence for any m")
    setup = setup_of(network, model, fraction=fraction, immune=immune)
    if _AGE_TO_RESTART / model.mu > limits.MAX_STEPS:
        checks.refuse("mu", model.mu, f"at least {_AGE_TO_RESTART / limits.MAX_STEPS:g} here")

    chain = Chain(network, setup.rules, model.lam, checks.generator(seed))
    with progress_bar(None, "quasi-stationary, steps", progress) as bar:

        def advance(lengths: list[int]) -> Floats:
            return stoppable(lambda: chain.advance(lengths, bar.update))

        relaxation = _settle(advance, setup, burn_in)
        steps = max(steps, math.ceil(_RELAXATIONS * relaxation))
        blocks = advance(equal_blocks(steps, _BLOCKS))

    def prevalence(sums: Floats) -> Floats:
        return np.asarray(sums[..., SUM] / sums[..., COUNT] / network.n)

    total = blocks.sum(axis=0)
    without_a_block = total - blocks
    return QuasiStationary(
        model=model,
        prevalence=float(prevalence(total)),
        prevalence_error=float(standard_error(prevalence(without_a_block))),
        susceptibility=float(susceptibility(total)),
        susceptibility_error=float(standard_error(susceptibility(without_a_block))),
        steps=steps,
        restarts=int(total[_RESTARTS]),
    )


def _settle(advance: Callable[[list[int]], Floats], setup: Setup, burn_in: int) -> float:
    """Discard steps until the run has settled. Return the steps in which it forgets its state.

    At a distance x from the threshold, that takes about 1/x infectious periods. Below it about
    1/x nodes are infected, and above it about N·x.
    """
    period = 1 / setup.rules.mu
    age = 0
    more = max(burn_in, math.ceil(period))
    while True:
        (sums,) = advance([more])
        age += more
        infected = max(float(sums[SUM] / sums[COUNT]), 1)
        relaxation = 0.5 * period * min(infected, setup.people / infected)
        needed = _RELAXATIONS * relaxation
        if infected < _SAFE_FROM_DYING * math.sqrt(setup.people):
            needed = max(needed, _AGE_TO_RESTART * period)
        if age >= needed:
            return relaxation
        more = age
