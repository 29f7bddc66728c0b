"""The fitted model against the log: outbreaks on both."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..paper.abmf import memoryless_threshold
from ..paper.model import SIR
from ..simulation.cycles import cycle_notes, cycle_of
from ..simulation.disease import Disease
from ..simulation.log import ContactLog
from ..simulation.scans import scan
from ..support import checks
from ..support.checks import Seed
from ..support.durations import Duration, in_words
from ..support.output import Axes, axes, error_bars
from .fitting.fit import MemoryFit, fitted_meetings
from .predict import fitted_network, period_of

_STYLES = {"recorded": "o-", "shuffled": "s--", "model": "^-."}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ReplayCurves:
    """The mean size of an SIR outbreak against the transmission probability.

    Attributes:
        curves: The columns contacts ("recorded", "shuffled" or "model"), lam, size (the mean
            share of the people ever infected), low and high (its 95% interval over the runs),
            and censored (the runs that met their limit of time).
        runs: The number of outbreaks behind each row.
        infectious_period: The mean, in seconds.
        cycle: The seconds after which the record began again.
        notes: Doubts about that cycle, and the notes of the log.
    """

    curves: pd.DataFrame
    runs: int
    infectious_period: float
    cycle: float = math.nan
    notes: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """Return a copy of ``curves``."""
        return self.curves.copy()

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the three curves with their intervals.

        Returns:
            The axes, which are new unless ``ax`` is given.
        """
        ax = axes(ax)
        for name, style in _STYLES.items():
            curve = self.curves[self.curves.contacts == name]
            error_bars(ax, curve.lam, curve["size"], curve.low, curve.high, name, fmt=style)
        scale = "log" if self.curves.lam.min() > 0 else "linear"
        ax.set(xscale=scale, xlabel="transmission probability per contact, λ")
        ax.set(yscale="log", ylabel="mean share infected")
        ax.legend(loc="upper left")
        return ax

    def __repr__(self) -> str:
        sizes = self.curves.pivot(index="lam", columns="contacts", values="size")[list(_STYLES)]
        return (
            f"ReplayCurves: mean share infected in {self.runs:,} runs, infectious for "
            f"{in_words(self.infectious_period)}, on a cycle of {in_words(self.cycle)}\n"
            + sizes.reset_index().to_string(index=False, float_format="{:.3g}".format, max_rows=20)
            + "".join(f"\n{note}" for note in self.notes)
        )


def replay_outbreaks(
    fit: MemoryFit,
    *,
    infectious_period: Duration,
    lams: ArrayLike | None = None,
    repeat: Duration | None = None,
    runs: int = 1000,
    seed: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> ReplayCurves:
    """Run SIR on the recorded contacts, on a time-shuffled copy, and on the fitted model.

    An outbreak starts at a random person. On the record it starts at a random time, and the
    record repeats from its beginning until the outbreak ends. The model starts from the ties that
    the log has made by its end. Expect a gap, since real contacts come in bursts.

    Args:
        fit: From `fit_memory`. Its contacts are replayed: one a meeting, and no holes.
        infectious_period: The mean: seconds, a ``timedelta`` or a text such as "3 days".
        lams: Up to 1,000 transmission probabilities. By default nine, from 0.4 to 16 times the
            memoryless threshold, or up to 1.
        repeat: The length of the record's cycle, such as "2 weeks". By default the record begins
            again as soon as it ends. A cycle that cuts a day or a week short gives a warning.
        runs: Outbreaks for each probability and each kind of contacts, from 2 to 10⁶.
        seed: The same seed gives the same result, for any number of workers.
        workers: The number of threads; by default, all cores.
        progress: Show a bar; by default only in a terminal or a notebook, after a second.

    Returns:
        The mean size with its interval, for each probability and each kind of contacts.

    Examples:
        >>> net = ts.grow([0.1] * 300, ts.Memory(beta=1), steps=0)
        >>> fit = ts.fit_memory(ts.simulate_contacts(net, steps=1000, step="1 h", seed=0))
        >>> options = {"infectious_period": "2 days", "repeat": "6 weeks", "runs": 50}
        >>> found = ts.replay_outbreaks(fit, lams=[0.3], **options)
        >>> found.curves["contacts"].tolist()
        ['recorded', 'shuffled', 'model']
    """
    period = period_of(fit, infectious_period)
    runs = checks.integer("runs", runs, 2, 1_000_000)
    rng, record = checks.generator(seed), fitted_meetings(fit)
    n = record.n
    # By default one mean gap joins the record's end to its beginning.
    cycle = record.duration * (1 + 1 / record.time.size) if repeat is None else repeat
    logs = {
        name: ContactLog(time=time, source=record.ends[0], target=record.ends[1], labels=("",) * n)
        for name, time in (("recorded", record.time), ("shuffled", rng.permutation(record.time)))
    }
    cycle = cycle_of(logs["recorded"], cycle)
    doubts = cycle_notes(logs["recorded"], cycle)
    # The model spreads the same contacts over the same cycle.
    active = period * record.duration / cycle
    net, mu = fitted_network(fit, fit.contact_rates * fit.duration, fit.memory, active, 0.02)
    if lams is None:
        top = min(1.0, 16 * mu * memoryless_threshold(net.activities))
        lams = np.geomspace(top / 40, top, 9)
    options: dict[str, Any] = {"runs": runs, "seed": rng, "workers": workers, "progress": progress}
    disease = Disease(lam=0, infectious=f"{period!r} s")
    scans = {name: scan(log, disease, lams, repeat=cycle, **options) for name, log in logs.items()}
    scans["model"] = scan(net, SIR(lam=0, mu=mu), lams, futures=min(runs, 8), **options)
    table = pd.concat({name: found.table for name, found in scans.items()}, names=["contacts"])
    table = table.rename(columns={"size_low": "low", "size_high": "high"}).reset_index()
    table[["size", "low", "high"]] = table[["size", "low", "high"]].clip(1, n) / n
    return ReplayCurves(
        curves=table[["contacts", "lam", "size", "low", "high", "censored"]],
        runs=runs,
        infectious_period=period,
        cycle=cycle,
        notes=(*doubts, *fit.meetings().notes),
    )
