"""The curve that describes the observed degrees, for the log and for resamples of its senders."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from ...paper.model import Memory, p_new
from ...support.aliases import Bools, Floats
from ...support.stats import half_width
from .counts import Counts, counts_of
from .likelihood import C_RANGE, MAX_BETA, best_memory, log_likelihood
from .meetings import Meetings

Interval = tuple[float, float]

# Senders are resampled in at most this many random groups, which bounds the work.
_GROUPS = 2_000
_IMPUTATIONS = 10
# Half the 99.5% point of chi-squared with two degrees of freedom.
_EVIDENCE = 5.3


@dataclass(frozen=True, kw_only=True, eq=False)
class Curves:
    """In each array, row 0 is the log itself and the others are resamples.

    Attributes:
        counts: The log's counts.
        new: The new contacts at each degree.
        old: The old ones.
        beta: The best beta. It is 0 if the counts need no memory.
        c: The best c.
        largest_unseen: If they need none, the largest beta that they allow at c = 1.
    """

    counts: Counts
    new: Floats
    old: Floats
    beta: Floats
    c: Floats
    largest_unseen: float | None

    @property
    def best(self) -> Memory:
        return Memory(beta=self.beta[0], c=self.c[0])

    @property
    def standard_errors(self) -> float:
        """How many make half a 95% interval: over 1.96, as few busy senders are a small sample."""
        sizes = self.counts.sizes
        effective = max(sizes.sum() ** 2 / np.sum(sizes**2), 2)
        return float(half_width(1 / np.sqrt(1 - 1 / effective), effective))

    def interval(self, values: Floats) -> Interval:
        """Return the 95% interval of ``beta`` or ``c``."""
        tail = special.ndtr(-self.standard_errors)
        low, high = np.quantile(values[1:], [tail, 1 - tail])
        return float(low), float(high)


def resampled_curves(
    record: Meetings, started: Floats, used: Bools, resamples: int, rng: np.random.Generator
) -> Curves:
    counts = counts_of(record, started, used)
    if not counts.sizes.any():
        raise ValueError(
            "log must have a contact started by someone who has both partners and strangers; "
            "without one it says nothing about memory"
        )
    scatter = None if record.directed else _scatter_from_starters(record, started, used, rng)
    new, old = _resampled_totals(counts, resamples, rng)
    beta, c = best_memory(counts.degrees, new, old)
    if scatter is not None:
        noise = np.exp(np.clip(scatter @ rng.standard_normal((_IMPUTATIONS, resamples)), -30, 30))
        beta[1:] = np.minimum(beta[1:] * noise[0], MAX_BETA)
        c[1:] = np.clip(c[1:] * noise[1], *C_RANGE)
    largest_unseen = _limit_without_memory(counts, p_new(counts.degrees, beta[0], c[0]))
    if largest_unseen is not None:
        beta = np.zeros(beta.size)
        c = np.ones(c.size)
    return Curves(counts=counts, new=new, old=old, beta=beta, c=c, largest_unseen=largest_unseen)


def _resampled_totals(
    counts: Counts, resamples: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    senders = rng.permutation(np.flatnonzero(counts.sizes))
    groups = min(senders.size, _GROUPS)
    places = (np.arange(senders.size) % groups, senders)
    members = sparse.csr_array((np.ones(senders.size), places), shape=(groups, counts.sizes.size))
    times_drawn = rng.multinomial(groups, np.full(groups, 1 / groups), size=resamples + 1)
    times_drawn[0] = 1
    new = times_drawn @ (members @ counts.new).toarray()
    old = times_drawn @ (members @ counts.old).toarray()
    return new, old


def _scatter_from_starters(
    record: Meetings, started: Floats, used: Bools, rng: np.random.Generator
) -> Floats:
    """Return how ln beta and ln c vary over random draws of the starters, a column a draw.

    Resampling expected counts misses that variance twice: known starters would add it once, and
    Rubin's rule for not knowing them adds it again. The columns are scaled to match.
    """
    totals = []
    for _ in range(_IMPUTATIONS):
        drawn = (rng.random(used.size) < started).astype(float)
        counts = counts_of(record, drawn, used)
        totals.append(counts.totals())
    new, old = np.swapaxes(totals, 0, 1)
    logs = np.log(np.maximum(best_memory(counts.degrees, new, old), 1e-100))
    deviations = logs - logs.mean(axis=1, keepdims=True)
    return np.asarray(deviations * np.sqrt(2 / (_IMPUTATIONS - 1)))


def _limit_without_memory(counts: Counts, fitted: Floats) -> float | None:
    """If the counts need no memory, return the largest beta, at c = 1, that they allow.

    There are two ways to have none: always to pick a stranger, as the model does at beta = 0, and
    to pick blindly among everyone, which in a small group also makes p(k) fall.
    """
    new, old = counts.totals()
    base = counts.chance if old.any() else np.ones(new.size)
    betas = np.concatenate([[0], np.geomspace(1e-8, 10, 400)])
    curve = log_likelihood(base * p_new(counts.degrees, betas[:, None], 1), new, old)
    if max(curve.max(), log_likelihood(fitted, new, old)) > curve[0] + _EVIDENCE:
        return None
    return float(betas[curve > curve.max() - 3].max())
