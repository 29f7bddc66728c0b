"""Whole SIR outbreaks by message passing, on ties that go on being born."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ..paper.ibmf import tie_rates
from ..paper.integration import MeanFieldCurve, checked_start
from ..paper.model import SIR
from ..paper.network import Network
from ..support import checks, limits
from ..support.checks import Floats
from .doubts import warn_of
from .rates import single_contacts, transmissibility
from .snapshot import doubted_snapshot

FEWEST_CASES = 100
_CHANGE = 0.6  # The length of a stride of several steps, times the rate at which things change.


def finite_age_prevalence(
    net: Network, disease: SIR, times: ArrayLike, *, initial: ArrayLike = 0.01
) -> MeanFieldCurve:
    """Predict the course of an SIR outbreak that starts now, while the network goes on growing.

    This is message passing (Karrer and Newman, 2010), equation (9.3) and equation (9.4). Each tie
    carries the chance that one end has not yet infected the other. The ties are taken as a tree,
    and their contacts as independent. New ties get their birth times from one future of the
    network, which is always the same one, so the same call gives the same result.

    At 20,000 nodes, with beta from 0.4 to 2.2, a mean degree of 6 to 50 and lam from 1.2 to 2 times
    the memoryless threshold, the final size is within 0.01 of the simulated mean, and a clear
    peak's height within 5%. On a smaller network the one future counts for more: at 5,000 nodes it
    alone can move the peak by 5%. The result is too high where many outbreaks die early by chance.

    Args:
        net: A growing or a static network, with m = 1.
        disease: An `SIR`, with mu of at least 1e-9.
        times: Where to report, in steps since the start, ascending. Times after the outbreak's
            end cost nothing, and ``recovered`` there is the final size.
        initial: The probability of being infected at time 0: one number, or one a node.

    Returns:
        The infected and the immune share at each time.

    Raises:
        ValueError: For bad input, and once the network has over 2·10⁷ ties.

    Warns:
        UserWarning: If the curve rises by half from fewer than 100 cases, at the start or after a
            lull; and on the networks that ``finite_age_threshold`` doubts.

    Examples:
        >>> a = ts.PowerLaw(nu=2.4, eps=0.01).sample(20_000, seed=0)
        >>> net = ts.grow(a, ts.Memory(beta=1), mean_degree=6, seed=1)
        >>> curve = ts.finite_age_prevalence(net, ts.SIR(lam=0.75, mu=0.015), [0, 400, 1e6])
        >>> print(curve.prevalence.round(2), curve.recovered[-1].round(2))
        [0.01 0.07 0.  ] 0.54
    """
    checks.number("disease.mu", checks.instance("disease", disease, SIR).mu, 1e-9, 1)
    times, first = checked_start(times, initial, single_contacts(net).n)
    path = []
    for step, infected, susceptible in _course(net, disease, first, times[-1]):
        path.append((step, infected.mean(), 1 - susceptible.mean()))
    steps, now, so_far = np.transpose(path)
    prevalence = np.interp(times, steps, now, right=0).clip(0, 1)

    _, reasons = doubted_snapshot(net, disease.mu)
    highest_later = np.maximum.accumulate(now[::-1])[::-1]
    fewest = net.n * now[highest_later > 1.5 * now].min(initial=np.inf)
    if fewest < FEWEST_CASES - 0.5:
        reasons.append(f"it grows from only {fewest:.3g} cases, which may die out by chance")
    warn_of(reasons)
    return MeanFieldCurve(
        times=times,
        prevalence=prevalence,
        recovered=(np.interp(times, steps, so_far) - prevalence).clip(0, 1),
        activities=net.activities,
        infected=infected.clip(0, 1) * (step >= times[-1]),
    )


def _course(
    net: Network, sir: SIR, first: Floats, until: float
) -> Iterator[tuple[int, Floats, Floats]]:
    """Yield steps, with each node's chances of being infected and of being susceptible.

    Messages have two rows, one for each direction of a tie. A stride of one step is the chapter's
    recursion. In a longer one new cases are taken to arrive as in the last stride, and the next
    makes up the difference, so that the error is of second order and no case is lost.
    """
    lam, mu, future = sir.lam, sir.mu, np.random.default_rng(0)
    step, infected, susceptible, incidence = 0, first, 1 - first, np.zeros(net.n)
    sender = net.edges.T
    theta, phi, cavity = np.ones(sender.shape), infected[sender], susceptible[sender]
    arriving = np.zeros(sender.shape)
    yield step, infected, susceptible
    # Stop at a tenth of a case, or aging would revive an outbreak that has died.
    while step < until and infected.sum() > min(0.1, 1e-3 * first.sum()):
        if len(net.edges) > limits.MAX_MESSAGE_TIES:
            raise ValueError(
                f"this theory takes at most {limits.MAX_MESSAGE_TIES:,} ties; the network has "
                f"{len(net.edges):,} at step {step:,} of the outbreak"
            )
        # A stride resolves recovery, infection, and the draining of ties while any are live.
        chance, live = np.minimum(lam * tie_rates(net), 1), abs(phi).sum(axis=0)
        infection = abs(incidence.sum()) / min(infected.sum(), susceptible.sum() + 0.01)
        draining = chance @ live / (live.sum() + 1e-3 * infected.sum())
        stride = max(1, int(min(_CHANGE / (mu + max(infection, draining)), step / 4, until - step)))

        arriving = arriving.clip(0, cavity / stride)  # No more can arrive than are left.
        spent = _leaving(phi, arriving, chance + mu * (1 - chance), stride)
        theta, phi = theta - transmissibility(chance, mu) * spent, phi - spent
        recoveries = _leaving(infected, incidence, mu, stride)
        infected = infected - recoveries

        if not net.static:
            net = net.grown(steps=stride, seed=future, progress=False)
            born = net.edges[chance.size :].T
            # A tie's first contact is certain, and comes halfway through the stride on average.
            hit = lam * recoveries[born] / (mu * stride)
            unspent = infected[born] - hit * (1 - mu) ** ((stride + 1) / 2)
            theta, phi = np.hstack([theta, 1 - hit]), np.hstack([phi, unspent])
            sender, cavity = net.edges.T, np.hstack([cavity, susceptible[born]])

        theta, spared = np.maximum(theta, 1e-100), 1 - first
        np.multiply.at(spared, sender[::-1].ravel(), theta.ravel())
        spared_by_others = spared[sender] / theta[::-1]
        incidence, arriving = (susceptible - spared) / stride, (cavity - spared_by_others) / stride
        infected, phi = infected + stride * incidence, phi + stride * arriving
        step, susceptible, cavity = step + stride, spared, spared_by_others
        yield step, infected, susceptible


def _leaving(present: Floats, arriving: Floats, chance: Floats | float, steps: int) -> Floats:
    """Return how much leaves a state in some steps, given each step's arrivals and chance to go."""
    gone = -np.expm1(steps * np.log1p(-np.minimum(chance, 1 - 1e-15)))
    return np.asarray(present * gone + arriving * (steps - gone / chance))
