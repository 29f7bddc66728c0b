"""Beta and c with their intervals, from each sender's counts of new and old contacts.

The likelihood takes counts with one row a sample, so that all resamples are solved together.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse, special

from ...paper.model import Memory, log_p_new, p_new
from ...support.checks import Bools, Floats, Ints
from ...support.stats import half_width
from .meetings import Meetings

Status = Literal["identified", "no memory", "not identified"]

_MIN_SENDERS = 10
# Senders are resampled in at most this many random groups, which bounds the work.
_GROUPS = 2_000
# Half the 99.5% point of chi-squared with two degrees of freedom.
_EVIDENCE = 5.3
# An interval for beta says little once it is wider than both this and beta itself.
_WIDE = 0.2
# A bound on beta above this is set by the range of the search, and not by the log.
_LARGEST_BOUND = 100

C_RANGE = (1e-12, 1e4)
MAX_BETA = 1e4
_NEWTON_STEPS = 100


@dataclass(frozen=True, kw_only=True, eq=False)
class Counts:
    """New and old contacts, with one row a sender and one column a degree.

    Where the starters are inferred, ``imputed`` holds the counts for several random draws of them.
    """

    degrees: Floats
    new: "sparse.csr_array[np.float64]"
    old: "sparse.csr_array[np.float64]"
    others: int
    imputed: tuple["Counts", ...] = ()

    @property
    def chance(self) -> Floats:
        """The chance that a partner drawn blindly from everyone else is new."""
        return np.maximum(1 - self.degrees / self.others, 1 / self.others)

    @property
    def sizes(self) -> Floats:
        """Each sender's number of counted contacts."""
        return self.new.sum(axis=1) + self.old.sum(axis=1)

    def totals(self) -> tuple[Floats, Floats]:
        return self.new.sum(axis=0), self.old.sum(axis=0)

    def of(self, senders: Ints) -> "Counts":
        imputed = tuple(counts.of(senders) for counts in self.imputed)
        return replace(self, new=self.new[senders], old=self.old[senders], imputed=imputed)


def counts_of(record: Meetings, started: Floats, used: Bools) -> Counts:
    """Count the used contacts. ``started`` is the chance that the row's source began each."""
    others = int(np.count_nonzero(np.bincount(record.ties.ravel()))) - 1
    # Degrees above 100 are rounded to 1%, so that hubs add few columns.
    rounded = np.arange(record.degree.max() + 1.0)
    rounded[100:] = np.round(100 * 1.01 ** np.round(np.log(rounded[100:] / 100) / np.log(1.01)))
    degrees, column = np.unique(np.maximum(rounded, 1), return_inverse=True)
    # Both ends of an undirected contact go with its likelier starter, to be resampled as one.
    sender = np.where(started >= 0.5, *record.ends)
    tables = [sparse.csr_array((record.n, degrees.size)) for _ in range(2)]
    for k, chance in zip(record.degree, (started, 1 - started), strict=True):
        # With no partners, or no strangers left, a node has no choice to make.
        free = used & (k > 0) & (k < others) & (chance > 0)
        for place, rows in enumerate((free & record.new, free & ~record.new)):
            cells = (chance[rows] * record.share[rows], (sender[rows], column[k[rows]]))
            tables[place] = tables[place] + sparse.csr_array(cells, shape=tables[place].shape)
    return Counts(degrees=degrees, new=tables[0], old=tables[1], others=others)


class Estimate:
    """The results that `MemoryFit` shows. `draws` holds beta and c, a row a resample."""

    def __init__(self, counts: Counts, resamples: int, rng: np.random.Generator) -> None:
        sizes = counts.sizes
        senders = rng.permutation(np.flatnonzero(sizes))
        if not senders.size:
            raise ValueError(
                "log must have a contact started by someone who has both partners and strangers; "
                "without one it says nothing about memory"
            )
        groups = min(senders.size, _GROUPS)
        cells = (np.ones(senders.size), (np.arange(senders.size) % groups, senders))
        grouping = sparse.csr_array(cells, shape=(groups, sizes.size))
        # Row 0 is the log itself.
        weights = rng.multinomial(groups, np.full(groups, 1 / groups), size=resamples + 1)
        weights[0] = 1
        new, old = (weights @ (grouping @ table).toarray() for table in (counts.new, counts.old))
        beta, c = best_memory(counts.degrees, new, old)
        if counts.imputed:
            # Resampling expected counts misses the variance between imputations twice: known
            # starters would add it once, and Rubin's rule for not knowing them adds it again.
            totals = np.array([draw.totals() for draw in counts.imputed])
            best = best_memory(counts.degrees, totals[:, 0], totals[:, 1])
            drawn = np.log(np.maximum(best, 1e-100))
            spread = (drawn - drawn.mean(axis=1, keepdims=True)) * np.sqrt(2 / (len(totals) - 1))
            noise = np.exp(np.clip(spread @ rng.standard_normal((len(totals), resamples)), -30, 30))
            beta[1:] = np.minimum(beta[1:] * noise[0], MAX_BETA)
            c[1:] = np.clip(c[1:] * noise[1], *C_RANGE)

        # A few busy senders act like a small sample, whose percentile interval needs widening.
        effective = max(sizes.sum() ** 2 / np.sum(sizes**2), 2)
        tail = special.ndtr(-half_width(1 / np.sqrt(1 - 1 / effective), effective))
        (low, c_low), (high, c_high) = np.quantile([beta[1:], c[1:]], [tail, 1 - tail], axis=1)
        fitted = p_new(counts.degrees, beta[0], c[0])
        status: Status = "identified"
        reason = ""
        if (limit := _limit_without_memory(counts, fitted)) is not None:
            status, reason = "no memory", "old partners recur no more often than by chance"
            beta[:], c[:], fitted[:], low, high, c_low, c_high = 0, 1, 1, 0, limit, np.nan, np.nan
        # Where c runs to an end of its range, that end would set beta's too.
        if c_low < 1.01 * C_RANGE[0]:
            low = c_low = 0
        if c_high > 0.99 * C_RANGE[1]:
            high = c_high = np.inf
        low = 0 if low > _LARGEST_BOUND else low
        high = np.inf if high > _LARGEST_BOUND else high
        for failed, why in (
            (high - low > max(beta[0], _WIDE), "the interval is wider than beta itself"),
            (c_high == np.inf, "c has no upper bound, so only beta/c is known"),
            (c_low == 0, "c has no lower bound, since p(k) is low but nearly flat"),
            (beta[0] > 0 and np.count_nonzero(new[0] + old[0]) < 3, "under 3 values of k occur"),
            (senders.size < _MIN_SENDERS, f"there are under {_MIN_SENDERS} senders"),
        ):
            if failed:
                status, reason = "not identified", why
        self.status, self.reason, self.memory = status, reason, Memory(beta=beta[0], c=c[0])
        self.beta = np.nan if status == "not identified" else float(beta[0])
        self.c = np.nan if status == "not identified" else float(c[0])
        self.beta_interval = float(low), float(high)
        self.c_interval = float(c_low), float(c_high)
        self.draws = np.column_stack([beta[1:], c[1:]])
        self.observed = _observed(counts, new, old, fitted)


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


def _observed(counts: Counts, new: Floats, old: Floats, fitted: Floats) -> pd.DataFrame:
    """Return p(k) in bins of degree 25% wide, with intervals from the same resamples."""
    bins = np.floor(np.log(counts.degrees) / np.log(1.25))
    contacts = new + old
    member = bins[:, None] == np.unique(bins[contacts[0] > 0])
    total = contacts @ member
    p = np.divide(new @ member, total, out=np.full(total.shape, np.nan), where=total > 0)
    low, high = np.nanquantile(p, [0.025, 0.975], axis=0)
    k, fit, chance = contacts[0] * np.array([counts.degrees, fitted, counts.chance]) @ member
    senders = np.count_nonzero((counts.new + counts.old) @ member.astype(float), axis=0)
    return pd.DataFrame(
        {
            "k": k / total[0],
            "contacts": total[0],
            "senders": senders,
            "p": p[0],
            "low": np.where(senders > 1, np.minimum(low, p[0]), 0),
            "high": np.where(senders > 1, np.maximum(high, p[0]), 1),
            "fitted": fit / total[0],
            "chance": chance / total[0],
        }
    )


def best_memory(degrees: Floats, new: Floats, old: Floats) -> tuple[Floats, Floats]:
    """Return beta and c for each row. Degrees are above 0: at 0 every contact is new."""
    low, high = (np.full((len(new), 1), np.log(bound)) for bound in C_RANGE)
    # Bisect on the slope, along log c, of the likelihood at its best beta.
    for _ in range(20):
        c = np.exp((low + high) / 2)
        x = -log_p_new(degrees, 1, c)
        beta = _best_beta(x, new, old)
        slope = _total((new - old * _odds(beta * x)) * degrees / (degrees + c))
        low, high = np.where(slope > 0, np.log(c), low), np.where(slope > 0, high, np.log(c))
    return beta[:, 0], np.where(beta > 0, c, 1.0)[:, 0]


def log_likelihood(p: Floats, new: Floats, old: Floats) -> Floats:
    return np.asarray(np.sum(special.xlogy(new, p) + special.xlog1py(old, -p), axis=-1))


def _best_beta(x: Floats, new: Floats, old: Floats) -> Floats:
    """Solve sum(old x odds) = sum(new x), where p = exp(-beta x).

    The left side is log-convex and the start lies below the root, so Newton cannot overshoot.
    """
    goal = _total(new * x) + 1e-300
    old_x = old * x
    beta = np.minimum(_total(old) / (goal + _total(old_x) / 2), MAX_BETA)
    for _ in range(_NEWTON_STEPS):
        odds = _odds(beta * x)
        terms = old_x * odds
        value = _total(terms) + 1e-300
        step = value * (np.log(value) - np.log(goal)) / (_total(terms * x * (1 + odds)) + 1e-300)
        step = np.where(beta > 0, np.minimum(step, MAX_BETA - beta), 0)
        beta = beta + step
        # With no new contact there is no root, and beta stops where p underflows.
        if np.all((np.abs(step) <= 1e-4 * beta) | (value < 1e-290)):
            return beta
    raise RuntimeError("the likelihood's maximum in beta did not converge")


def _odds(minus_log_p: Floats) -> Floats:
    return 1 / np.expm1(np.clip(minus_log_p, 1e-100, 700))


def _total(terms: Floats) -> Floats:
    return np.asarray(terms.sum(axis=-1, keepdims=True))
