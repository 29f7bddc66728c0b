"""The fitted model against the log: outbreaks on both."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Floats, Seed
from ..log import in_words
from ..model import SIR
from ..progress import progress_bar
from ..simulation import outbreaks
from ..simulation.contacts import Recording, replay_sizes
from ..stats import half_width
from ..theory import memoryless_threshold
from ..threads import worker_count
from .fitting.fit import Duration, MemoryFit, axes, fitted_events
from .predict import fitted_network, period_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLES = {"recorded": "o-", "shuffled": "s--", "model": "^-."}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ReplayCurves:
    """The mean size of an SIR outbreak against the transmission probability.

    Attributes:
        curves: The columns contacts ("recorded", "shuffled" or "model"), lam, size (the mean
            share of the people ever infected), low and high (its 95% interval over the runs),
            and censored (the model's runs that met their step limit).
        runs: The number of outbreaks behind each row.
        infectious_period: The mean, in seconds.
    """

    curves: pd.DataFrame
    runs: int
    infectious_period: float

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the three curves with their intervals.

        Returns:
            The axes, which are new unless ``ax`` is given.
        """
        ax = axes(ax)
        for name, style in _STYLES.items():
            curve = self.curves[self.curves.contacts == name]
            bars = [curve["size"] - curve.low, curve.high - curve["size"]]
            ax.errorbar(curve.lam, curve["size"], bars, fmt=style, markersize=4, label=name)
        scale = "log" if self.curves.lam.min() > 0 else "linear"
        ax.set(xscale=scale, xlabel="transmission probability a contact, λ")
        ax.set(yscale="log", ylabel="mean share infected")
        ax.legend(loc="upper left")
        return ax

    def __repr__(self) -> str:
        sizes = self.curves.pivot(index="lam", columns="contacts", values="size")[list(_STYLES)]
        return (
            f"ReplayCurves: mean share infected in {self.runs:,} runs, infectious for "
            f"{in_words(self.infectious_period)}\n"
            + sizes.reset_index().to_string(index=False, float_format="{:.3g}".format, max_rows=20)
        )


def replay_outbreaks(
    fit: MemoryFit,
    *,
    infectious_period: Duration,
    lams: ArrayLike | None = None,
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
        runs: Outbreaks for each probability and each kind of contacts, from 2 to 10⁶.
        seed: The same seed gives the same result, for any number of workers.
        workers: The number of threads; by default, all cores.
        progress: Show a bar; by default only in a terminal or a notebook, after a second.

    Returns:
        The mean size with its interval, for each probability and each kind of contacts.

    Examples:
        >>> net = ts.grow([0.1] * 300, ts.Memory(beta=1), steps=0)
        >>> fit = ts.fit_memory(ts.simulate_contacts(net, steps=1000, step="1 h", seed=0))
        >>> found = ts.replay_outbreaks(fit, infectious_period="2 days", lams=[0.3], runs=50)
        >>> found.curves["contacts"].tolist()
        ['recorded', 'shuffled', 'model']
    """
    period = period_of(fit, infectious_period)
    runs = checks.integer("runs", runs, 2, 1_000_000)
    workers, rng, events = worker_count(workers), checks.generator(seed), fitted_events(fit)
    net, mu = fitted_network(fit, fit.contact_rates * fit.duration, fit.memory, period, 0.02)
    if lams is None:
        top = min(1.0, 16 * mu * memoryless_threshold(net.activities))
        lams = np.geomspace(top / 40, top, 9)
    grid: Floats = np.unique(checks.numbers("lams", lams, 0, 1))
    checks.integer("len(lams)", grid.size, 1, 1000)

    # One mean gap joins the record's end to its beginning.
    cycle = events.duration * (1 + 1 / events.time.size)
    records = {
        name: Recording.of(time, events.ends[0], events.ends[1], events.n, cycle)
        for name, time in (("recorded", events.time), ("shuffled", rng.permutation(events.time)))
    }
    rows = []
    with progress_bar(len(_STYLES) * grid.size, "replay", progress) as bar:
        for name in _STYLES:
            for lam in grid:
                if name in records:
                    sizes = replay_sizes(records[name], lam, period, runs, rng, workers)
                    censored = 0
                else:
                    disease = SIR(lam=lam, mu=mu)
                    found = outbreaks(
                        net,
                        disease,
                        runs=runs,
                        futures=min(runs, 8),
                        seed=rng,
                        workers=workers,
                        progress=False,
                    )
                    sizes, censored = found.size, int(found.censored.sum())
                mean, margin = sizes.mean(), half_width(sizes.std(ddof=1) / np.sqrt(runs), runs)
                shares = np.clip([mean, mean - margin, mean + margin], 1, events.n) / events.n
                rows.append((name, lam, *shares, censored))
                bar.update()
    curves = pd.DataFrame(rows, columns=["contacts", "lam", "size", "low", "high", "censored"])
    return ReplayCurves(curves=curves, runs=runs, infectious_period=period)
