"""Fitting the model's memory and activities to a contact log."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ...paper.model import Memory, p_new
from ...simulation.log import ContactLog, only_rows
from ...support import checks
from ...support.bursts import Bursts
from ...support.checks import Bools, Floats, Seed
from ...support.durations import Duration, check_has_unit, in_words, seconds
from ...support.output import Axes, axes, error_bars
from .estimate import Counts, Estimate, Status, best_memory, counts_of
from .meetings import Meetings

_FEWEST_EM_STEPS, _MOST_EM_STEPS = 12, 200
_SETTLED = 0.005  # The largest change of p(k) in a step that ends them.
_IMPUTATIONS = 10
STRETCHES = 20
_FEWEST_ACTIVATIONS = 10  # Fewer gaps, each divided by their own mean, look too even.


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MemoryFit(checks.ReadOnlyArrays):
    """The memory p(k) = (1 + k/c)^-beta and the activities that best explain a log.

    Attributes:
        beta: The strength of memory; NaN if the log does not identify it.
        c: The degree at which memory sets in; NaN likewise.
        beta_interval: The 95% interval, from resampling senders. With no memory it ends at the
            largest beta that the log allows at c = 1. A bound above 100 is reported as none.
        c_interval: The same for c. The search covers 1e-12 to 10,000, and an interval that
            reaches either end is open there: 0 or infinity.
        status: "identified", "no memory" (then beta is 0) or "not identified".
        memory: The best curve. It describes the observed degrees whatever the status.
        activities: Each person's activations a second of record, in the order of ``log.labels``.
        contact_rates: The same, with a group mail counted once for each recipient.
        duration: The seconds of record, without its holes.
        observed: p(k) in bins of degree, with the columns k, contacts, senders, p, low, high,
            fitted, and chance: the p(k) of partners drawn blindly from everyone.
        notes: How the rows became contacts, the reason for the status, and the log's own notes.
    """

    beta: float
    c: float
    beta_interval: tuple[float, float]
    c_interval: tuple[float, float]
    status: Status
    memory: Memory
    activities: Floats
    contact_rates: Floats
    duration: float
    observed: pd.DataFrame
    notes: tuple[str, ...]
    _log: ContactLog = field(repr=False)
    _record: Meetings = field(repr=False)
    _started: Floats = field(repr=False)
    _counts: Counts = field(repr=False)
    _estimate: Estimate = field(repr=False)

    def meetings(self) -> ContactLog:
        """Return the contacts that were fitted, as a log with the same names and clock.

        A meeting is one row, at its beginning. Self-contacts and repeats are left out.

        Examples:
            >>> ends = {"source": [0, 0, 0], "target": [1, 1, 2]}
            >>> log = ts.ContactLog(time=[0, 5, 60], labels="abc", **ends)
            >>> ts.fit_memory(log, meeting_gap=5).meetings().time
            array([ 0., 60.])
        """
        notes = ("Each row is one meeting.", *doubts_of(self))
        return replace(only_rows(self._log, self._record.rows), notes=tuple(dict.fromkeys(notes)))

    def bursts(self, *, seed: Seed = 0) -> Bursts:
        """Return the gaps between a person's activations, each in units of that person's mean.

        They come from everyone with ten activations or more. The record is closed into a ring,
        so that the silence before a person's first and after their last counts too. If the log
        does not say who started a contact, that is drawn from the fit.

        Examples:
            >>> net = ts.grow([0.1] * 300, ts.Memory(beta=1), steps=0)
            >>> fit = ts.fit_memory(ts.simulate_contacts(net, steps=1000, step="1 h", seed=0))
            >>> print(fit.bursts().gaps.mean().round(6))
            1.0
        """
        record = self._record
        starter = np.where(checks.generator(seed).random(record.time.size) < self._started, 0, 1)
        starts = pd.DataFrame({"who": np.choose(starter, record.ends), "time": record.time})
        starts = starts[~starts.duplicated() | (record.share == 1)]
        times = starts.groupby("who").time
        count = times.transform("size")
        gaps = times.diff().fillna(self.duration - times.transform("max") + starts.time)
        if count.max() < _FEWEST_ACTIVATIONS:
            raise ValueError(f"bursts need someone who was active {_FEWEST_ACTIVATIONS} times")
        return Bursts((gaps * count / self.duration)[count >= _FEWEST_ACTIVATIONS].to_numpy())

    def by_activity(self, classes: int = 3, *, seed: Seed = 0) -> pd.DataFrame:
        """Fit equally large classes of senders apart, from the least to the most active.

        In the model they agree. Where they do not, the pooled beta is a compromise.

        Returns:
            A row a class: senders, activity (their mean, a second), beta, low, high, c, status.

        Examples:
            >>> net = ts.grow([0.1] * 300, ts.Memory(beta=1), steps=0)
            >>> fit = ts.fit_memory(ts.simulate_contacts(net, steps=1000, step="1 h", seed=0))
            >>> fit.by_activity(2)["senders"].tolist()
            [150, 150]
        """
        senders = np.flatnonzero(self._counts.sizes)
        classes = checks.integer("classes", classes, 1, min(senders.size, 100))
        rng = checks.generator(seed)
        rows = []
        # Many senders are equally active, and the default sort orders those by the processor.
        ranked = senders[np.argsort(self.activities[senders], kind="stable")]
        for part in np.array_split(ranked, classes):
            own = Estimate(self._counts.of(part), len(self._estimate.draws), rng)
            activity = self.activities[part].mean()
            rows.append((part.size, activity, own.beta, *own.beta_interval, own.c, own.status))
        names = ["senders", "activity", "beta", "low", "high", "c", "status"]
        return pd.DataFrame(rows, columns=names)

    def shuffled(self, *, seed: Seed = 0) -> "MemoryFit":
        """Fit a null model: the same contacts in a random order, each an activation of its own.

        Each pair keeps its number of contacts, so favourites remain. Bursts, and the order in
        which ties appeared, are lost.

        Returns:
            The fit of the shuffled contacts.

        Examples:
            >>> net = ts.grow([0.1] * 300, ts.Memory(beta=1), steps=0)
            >>> fit = ts.fit_memory(ts.simulate_contacts(net, steps=1000, step="1 h", seed=0))
            >>> print(np.allclose(fit.shuffled().contact_rates, fit.contact_rates))
            True
        """
        rng, record = checks.generator(seed), self._record
        source, target = rng.permutation(record.ends, axis=1)
        log = ContactLog(time=record.time, source=source, target=target, labels=self._log.labels)
        rules: dict[str, Any] = {"meeting_gap": 0, "longest_gap": self.duration}
        log = replace(log, notes=doubts_of(self))
        return fit_memory(log, directed=record.directed, group_mail=False, seed=rng, **rules)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the observed p(k), the fit, and the p(k) of partners drawn blindly.

        Returns:
            The axes, which are new unless ``ax`` is given.
        """
        ax = axes(ax)
        seen = self.observed[self.observed.p > 0]
        error_bars(ax, seen.k, seen.p, seen.low, seen.high, "observed", fmt="o", color="C0")
        ax.plot(self.observed.k, self.observed.fitted, color="C0", label="fit")
        ax.plot(self.observed.k, self.observed.chance, ":", color="0.4", label="blind choice")
        ax.set(xscale="log", yscale="log", xlabel="partners so far, k", ylabel="share new, p(k)")
        ax.legend(loc="lower left")
        return ax

    def __repr__(self) -> str:
        beta, c = (
            f"[{low:.3g}, {high:.3g}]" for low, high in (self.beta_interval, self.c_interval)
        )
        head = {
            "identified": f"beta = {self.beta:.3g} {beta}, c = {self.c:.3g} {c}",
            "no memory": f"no memory, beta = 0 {beta}",
            "not identified": f"beta is not identified; its interval is {beta}",
        }[self.status]
        size = (
            f"{self._record.time.size:,} contacts among {self._record.n:,} people "
            f"over {in_words(self.duration)}; 95% intervals"
        )
        return "\n  ".join([f"MemoryFit: {head}", size, *self.notes])


def fit_memory(
    log: ContactLog,
    *,
    directed: bool | None = None,
    group_mail: bool = True,
    meeting_gap: Duration | None = None,
    longest_gap: Duration | None = None,
    warm_up: Duration = 0,
    resamples: int = 400,
    seed: Seed = 0,
) -> MemoryFit:
    """Estimate beta and c by maximum likelihood, from whether each contact started is new.

    The log-likelihood is equation (14.1). A node's k counts its distinct partners so far, in
    either direction. A node that already knows everyone in the log has no choice, and says nothing
    about memory. A duration is seconds, a ``timedelta`` or a text such as "3 days".

    Args:
        log: From `read_contacts` or `simulate_contacts`.
        directed: Whether the source started the contact. If not, who did is inferred along with
            the fit. By default False for meetings and for logs that list every row both ways.
        group_mail: Count a sender's rows of one time as one activation, and a repeated row once.
            Pass False if times are coarse, such as days: each row is then its own activation.
        meeting_gap: A pair's rows at most this far apart are one meeting; 0 joins none. By default
            the interval of a log that looks like a proximity sensor's, and otherwise 0.
        longest_gap: A longer silence of the whole log is a hole in the record, and counts as no
            time. By default the longest of a week, 5% of the log and 50 mean gaps.
        warm_up: Use this first stretch only to learn the ties, since old ties look new at first.
        resamples: The number of resamples of the senders, from 100 to 10,000.
        seed: The seed of the resampling.

    Returns:
        Beta and c with their intervals, and each person's activity. Print it for a summary.

    Examples:
        >>> net = ts.grow([0.1] * 300, ts.Memory(beta=1), steps=0)
        >>> fit = ts.fit_memory(ts.simulate_contacts(net, steps=1000, step="1 h", seed=0))
        >>> fit.status, round(fit.beta)
        ('identified', 1)
    """
    checks.instance("log", log, ContactLog)
    if directed is not None and not isinstance(directed, bool):
        checks.refuse("directed", directed, "True, False or None")
    if not isinstance(group_mail, bool):
        checks.refuse("group_mail", group_mail, "True or False")
    resamples = checks.integer("resamples", resamples, 100, 10_000)
    rng = checks.generator(seed)
    record = Meetings(log, directed, group_mail, meeting_gap, longest_gap)
    for name, given in (("warm_up", warm_up), ("longest_gap", longest_gap)):
        check_has_unit(name, given, record.duration)
    used = record.time >= seconds("warm_up", warm_up)
    if not used.any():
        checks.refuse("warm_up", warm_up, f"shorter than the log, {in_words(record.duration)}")
    started = np.ones(used.size) if record.directed else _infer_starters(record, used)
    counts = counts_of(record, started, used)
    if not record.directed:
        draws = ((rng.random(used.size) < started).astype(float) for _ in range(_IMPUTATIONS))
        counts = replace(counts, imputed=tuple(counts_of(record, draw, used) for draw in draws))
    found = Estimate(counts, resamples, rng)
    verdict = [f"{found.status.capitalize()}: {found.reason}."] if found.reason else []
    return MemoryFit(
        beta=found.beta,
        c=found.c,
        beta_interval=found.beta_interval,
        c_interval=found.c_interval,
        status=found.status,
        memory=found.memory,
        activities=_starts(record, started, record.share) / record.duration,
        contact_rates=_starts(record, started, 1.0) / record.duration,
        duration=record.duration,
        observed=found.observed,
        notes=(*verdict, *record.doubts, *record.notes, *log.notes),
        _log=log,
        _record=record,
        _started=started,
        _counts=counts,
        _estimate=found,
    )


def fitted_meetings(fit: MemoryFit) -> Meetings:
    """Return the contacts behind a fit."""
    return fit._record


def doubts_of(fit: MemoryFit) -> tuple[str, ...]:
    """Return the notes that every result made from a fit repeats."""
    return (*fit._record.doubts, *fit._log.notes)


def resampled_fits(fit: MemoryFit, count: int, seed: Seed) -> Iterator[tuple[Floats, Memory]]:
    """Yield the contacts that each person started, and the memory: the log's, then resamples'.

    The contacts are resampled by equal stretches of the record, and the memory by senders.
    """
    record, rng = fit._record, checks.generator(seed)
    stretch = np.minimum(record.time / record.duration * STRETCHES, STRETCHES - 1).astype(int)
    cell, shares = record.ends * STRETCHES + stretch, [fit._started, 1 - fit._started]
    starts = np.bincount(cell.ravel(), np.ravel(shares), record.n * STRETCHES)
    starts = starts.reshape(record.n, STRETCHES)
    yield starts.sum(axis=1), fit.memory
    for beta, c in fit._estimate.draws[:count]:
        chosen = rng.integers(STRETCHES, size=STRETCHES)
        yield starts[:, chosen].sum(axis=1), Memory(beta=beta, c=c)


def _starts(record: Meetings, started: Floats, weight: Floats | float) -> Floats:
    shares = weight * started, weight * (1 - started)
    source, target = (np.bincount(record.ends[i], shares[i], record.n) for i in range(2))
    return np.asarray(source + target, dtype=np.float64)


def _infer_starters(record: Meetings, used: Bools) -> Floats:
    """Return the chance that each row's source began the contact, by expectation-maximisation.

    Half to each end would bias beta, by about 10% on logs from the model.
    """
    started = np.full(used.size, 0.5)
    k = np.arange(record.degree.max() + 1)
    p = np.zeros(k.size)
    for step in range(1, _MOST_EM_STEPS + 1):
        counts = counts_of(record, started, used)
        new, old = counts.totals()
        beta, c = best_memory(counts.degrees, new[None], old[None])
        before, p = p, np.clip(p_new(k, beta, c) * (k < counts.others), 1e-9, 1 - 1e-9)
        # The chance of reaching one given partner, old or new, at each degree.
        reach = np.stack([(1 - p) / np.maximum(k, 1), p / np.maximum(counts.others - k, 1)])
        rate = _starts(record, started, 1.0)[record.ends] * reach[1 * record.new, record.degree]
        started = rate[0] / rate.sum(axis=0)
        if step >= _FEWEST_EM_STEPS and np.abs(p - before).max() < _SETTLED:
            return np.asarray(started)
    raise RuntimeError("who started the contacts could not be inferred: the fit did not converge")
