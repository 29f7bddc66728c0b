"""The fitted model's epidemic thresholds, in the log's own units."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..aging.infinite_age import abmf_threshold
from ..aging.snapshot import doubted_snapshot, snapshot_solution
from ..paper.abmf import memoryless_threshold
from ..paper.model import Memory
from ..paper.network import Network
from ..support import checks
from ..support.checks import Floats, Seed
from ..support.durations import Duration, check_has_unit, in_words, seconds
from ..support.progress import progress_bar
from ..support.stats import half_width
from .fitting.fit import STRETCHES, MemoryFit, doubts_of, fitted_meetings, resampled_fits

# The largest probability a step, of activating or of recovering. Small, as real time has no steps.
_FINE = 0.01
# At infinite age no contact is new. A log with more than this share is nowhere near that.
_YOUNG = 1 / 3
_ROWS = ["memoryless", "abmf", "present"]
_MEANINGS = {
    "present": "on the log's own ties",
    "memoryless": "with no memory",
    "abmf": "at infinite age",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class ContactThresholds:
    """Critical transmission probabilities a contact, for SIR, each with its 95% interval.

    They belong to the fitted model, and are no forecast: `replay_outbreaks` shows the gap. A value
    above 1 means that no outbreak takes off, and ``present`` is then infinite.

    Attributes:
        memoryless: With the same activities and no memory.
        abmf: With the fitted memory, at infinite age. If beta is not identified, it rests on the
            best curve, ``fit.memory``; beta moves it little, and the interval allows for that.
        present: With the fitted memory, on the ties that the log has made by its end. This is the
            one that applies to the log, so it is printed first.
        infectious_period: The mean, in seconds.
        notes: Whether the log is far too young for ``abmf``, the reasons why the theory behind
            ``present`` may not hold on these ties, what the fit guessed, and the log's own notes.
    """

    memoryless: float
    memoryless_interval: tuple[float, float]
    abmf: float
    abmf_interval: tuple[float, float]
    present: float
    present_interval: tuple[float, float]
    infectious_period: float
    notes: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """Return the rows memoryless, abmf and present, with the columns value, low and high."""
        rows = [(getattr(self, name), *getattr(self, f"{name}_interval")) for name in _ROWS]
        return pd.DataFrame(rows, index=_ROWS, columns=["value", "low", "high"])

    def __repr__(self) -> str:
        lines = [
            "ContactThresholds: critical transmission probability per contact, infectious for "
            + in_words(self.infectious_period)
        ]
        for name, value, low, high in self.to_frame().loc[list(_MEANINGS)].itertuples():
            text = f"{value:.3g} [{low:.3g}, {high:.3g}]" if value < math.inf else "above 1"
            text += ": no outbreak takes off" if value > 1 else ""
            lines.append(f"{name:<11}{text} ({_MEANINGS[name]})")
        lines.append("These are the fitted model's thresholds, with 95% intervals; not a forecast.")
        return "\n  ".join([*lines, *self.notes])


def predict_thresholds(
    fit: MemoryFit,
    *,
    infectious_period: Duration,
    resamples: int = 40,
    seed: Seed = 0,
    progress: bool | None = None,
) -> ContactThresholds:
    """Return the critical transmission probability a contact: memoryless, ABMF and at present.

    The first is equation (14.2), the second equation (3.4), and the third the snapshot of
    ``finite_age_threshold``. Each recipient of a group mail is a contact. The intervals hold for
    these people and these ties: they join the fit's resamples of beta and c with activities from
    resampled twentieths of the record.

    Args:
        fit: From `fit_memory`.
        infectious_period: The mean: seconds, a ``timedelta`` or a text such as "3 days".
        resamples: How many resamples set the intervals' width, from 10 to 100.
        seed: The seed of the resampling.
        progress: Show a bar; by default only in a terminal or a notebook, after a second.

    Returns:
        The three probabilities with their intervals. Where the snapshot would warn, the reason is
        in the result's ``notes`` and its printed summary.

    Examples:
        >>> net = ts.grow([0.1] * 300, ts.Memory(beta=1), steps=0)
        >>> fit = ts.fit_memory(ts.simulate_contacts(net, steps=1000, step="1 h", seed=0))
        >>> found = ts.predict_thresholds(fit, infectious_period="50 h", resamples=10)
        >>> round(found.memoryless, 2)  # 1/(2 × 0.1 an hour × 50 hours)
        0.1
    """
    period = period_of(fit, infectious_period)
    resamples = checks.integer("resamples", resamples, 10, 100)
    fits = resampled_fits(fit, resamples, seed)

    def mean_fields(net: Network, mu: float) -> list[float]:
        a = net.activities
        return [mu * memoryless_threshold(a), mu * abmf_threshold(a, net.memory)]

    net, mu = fitted_network(fit, *next(fits), period, _FINE)
    lam, reasons = doubted_snapshot(net, mu)
    notes = [f"The threshold 'present' is in doubt: {reason}." for reason in reasons]
    new = np.average(net.p_new, weights=net.activities)
    if fit.memory.beta and new > _YOUNG:
        young = f"{new:.0%} of contacts are still new at its end, against none at infinite age"
        notes.insert(0, f"The log is far too young for the value 'abmf': {young}. Use 'present'.")
    values, draws = np.array([*mean_fields(net, mu), lam]), []
    with progress_bar(resamples, "resamples", progress) as bar:
        for counts, memory in fits:
            if counts.any():
                net, mu = fitted_network(fit, counts, memory, period, _FINE)
                draws.append([*mean_fields(net, mu), snapshot_solution(net, mu)[0]])
            bar.update()
    # Resampling adds noise to <a²>, which shifts the draws, so only their spread is used.
    spread = np.log(np.where(np.isinf(draws), 1.0, draws)).std(axis=0, ddof=1)
    factor = np.exp(half_width(spread, min(STRETCHES, resamples)))
    low, high = values / factor, values * factor
    least = np.quantile(draws, 0.025, axis=0, method="lower")
    low = np.where(np.isinf(values), np.minimum(least, 1), low)
    found: dict[str, Any] = {}
    for name, (value, *ends) in zip(_ROWS, np.transpose([values, low, high]).tolist(), strict=True):
        found |= {name: value, f"{name}_interval": tuple(ends)}
    return ContactThresholds(**found, infectious_period=period, notes=(*notes, *doubts_of(fit)))


def period_of(fit: MemoryFit, infectious_period: Duration) -> float:
    checks.instance("fit", fit, MemoryFit)
    period = seconds("infectious_period", infectious_period)
    if not 1e-9 <= period / fit.duration <= 100:
        allowed = f"from 1e-9 to 100 times the log's length, {in_words(fit.duration)}"
        checks.refuse("infectious_period", infectious_period, allowed)
    check_has_unit("infectious_period", infectious_period)
    return period


def fitted_network(
    fit: MemoryFit, counts: Floats, memory: Memory, period: float, largest: float
) -> tuple[Network, float]:
    """Return the model on the log's ties, and mu, with no probability a step above ``largest``."""
    # Counting noise adds the mean to the counts' variance, and would lower every threshold.
    mean, variance = counts.mean(), counts.var()
    shrink = math.sqrt(1 - mean / variance) if variance > mean else 0.0
    rates = (mean + shrink * (counts - mean)) / fit.duration
    step = largest * min(period, 1 / rates.max())
    return Network.from_edges(fitted_meetings(fit).ties, rates * step, memory), step / period
