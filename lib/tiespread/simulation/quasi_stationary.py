"""Time averages of quasi-stationary SIS."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..engines.chain import Chain, equal_blocks
from ..paper.model import SIS
from ..paper.network import Network
from ..paper.observables import susceptibility
from ..support import checks, limits
from ..support.checks import Seed
from ..support.progress import progress_bar
from ..support.stats import standard_error
from ..support.threads import stoppable
from .setup import setup_of

_BLOCKS = 20


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class QuasiStationary:
    """Time averages of SIS, given that it is alive. Errors are standard errors from 20 blocks.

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
        steps: The steps to average over, from 20 to 10¹⁰. The errors hold when a twentieth of
            them is longer than the run's fluctuations, which are slowest at the threshold. Below
            it, a run of only some tens of such fluctuations comes out low, by up to a tenth.
        burn_in: The steps to discard first; by default a quarter of ``steps``.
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
    rules = setup_of(network, model, fraction=fraction, immune=immune).rules

    chain = Chain(network, rules, model.lam, checks.generator(seed))
    with progress_bar(burn_in + steps, "quasi-stationary", progress) as bar:
        lengths = [burn_in, *equal_blocks(steps, _BLOCKS)]
        blocks = stoppable(lambda: chain.advance(lengths, bar.update))[1:]
    total = blocks.sum(axis=0)
    others = total - blocks
    return QuasiStationary(
        model=model,
        prevalence=float(total[1] / total[0] / network.n),
        prevalence_error=float(standard_error(others[:, 1] / others[:, 0]) / network.n),
        susceptibility=float(susceptibility(total)),
        susceptibility_error=float(standard_error(susceptibility(others))),
        steps=steps,
        restarts=int(total[3]),
    )
