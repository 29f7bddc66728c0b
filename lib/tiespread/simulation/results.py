"""What a set of outbreaks gives back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from ..engines.batch import check_records, curve_points
from ..support import checks
from ..support.checks import Bools, Floats, Ints, warn
from ..support.durations import in_words, readable_unit
from ..support.output import Axes, DataFrame, axes, frame, named, plain
from ..support.stats import Measured, binomial_interval, chances, mean_margin, ratio_of_sums
from .disease import Model
from .isolation import Isolation
from .tree import TransmissionTree, of_runs

_DRAWN_POINTS = 400
_FEW_EVENTS = 10
_CURVES = ("prevalence", "incidence")
# Early generations are those that end before this share of the people has been infected.
_GENERATIONS, _EARLY_SHARE = ((2, 3), (1, 2), (1, 1)), 0.1


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Outbreaks(checks.ReadOnlyArrays):
    """A set of outbreaks. Each array has one entry a run. On a log, times are in seconds.

    ``runs[runs.size > 10]`` selects some of them, and has all the same methods.

    Attributes:
        model: The disease.
        lifespan: The steps until the run ended.
        size: The distinct nodes ever infected, the first included.
        infections: All infections, the first and repeated ones included.
        endemic: Whether the run reached its coverage cut-off with someone still infected.
        censored: Whether the run was still going at ``max_steps``, or when the log ended.
        future: Which future of the network the run saw. Runs that share one are correlated,
            most on a small, young network. So use ``mean_interval``, or resample whole futures.
        max_steps: The limit of a run's length that applied.
        prevalence: If asked for, one array a run: the infected share, latent cases included,
            after 0, 1, 2... times ``step``.
        tree: If asked for, who infected whom.
        step: The time between two values of ``prevalence``: 1 on a network.
        first_case: Who was infected first; of several, the first one named or drawn.
        first_count: How many first cases each run had.
        start_time: When the run began on the log's clock; 0 on a network.
        labels: On a log, its names.
        time_apart: The person-time in isolation or quarantine, with each spell counted in full.
        isolation: The plan that was followed, if any.
        first_cases: All first cases, a row a run. If several are drawn, it needs ``tree=True``.
        n: The number of nodes.
        people: How many of them were not immune.
        notes: What the log's reader noted, and anything else worth a look.
    """

    model: Model
    lifespan: Ints | Floats
    size: Ints
    infections: Ints
    endemic: Bools
    censored: Bools
    future: Ints
    max_steps: float
    prevalence: tuple[Floats, ...] | None
    tree: TransmissionTree | None
    step: float = 1.0
    first_case: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    first_count: int = 1
    start_time: Floats = field(default_factory=lambda: np.zeros(0))
    labels: tuple[str, ...] | None = None
    time_apart: Floats = field(default_factory=lambda: np.zeros(0))
    isolation: Isolation | None = None
    first_cases: Ints | None = None
    n: int = 0
    people: int = 0
    notes: tuple[str, ...] = ()

    __iter__ = None  # Indexing selects runs, and gives no single items.

    def __getitem__(self, which: Any) -> "Outbreaks":
        """Return the runs that a mask, indices or a slice select, numbered afresh from 0."""
        chosen = np.sort(np.atleast_1d(np.arange(self.size.size)[which]))
        if chosen.ndim > 1 or not np.diff(chosen).all():
            checks.refuse("runs[...]", which, "a mask with one entry per run, or distinct indices")
        if not chosen.size:
            raise ValueError("no run was selected")
        by_run = {name: x for name, x in vars(self).items() if isinstance(x, np.ndarray) and x.size}
        kept: dict[str, Any] = {name: values[chosen] for name, values in by_run.items()}
        kept["future"] = np.unique(kept["future"], return_inverse=True)[1]
        kept["prevalence"] = self.prevalence and tuple(self.prevalence[run] for run in chosen)
        kept["tree"] = self.tree and of_runs(self.tree, chosen)
        note = f"These are {chosen.size:,} of {self.size.size:,} runs. Other notes are of all."
        return replace(self, **kept, notes=(note, *self.notes))

    def to_frame(self) -> "DataFrame":
        """Return a row a run, with the first case's name on a log."""
        own = "future" if self.labels is None else "start_time"
        names: tuple[str, ...] = (own, "size", "infections", "lifespan", "endemic", "censored")
        names += ("time_apart",) * (self.isolation is not None)
        first = {"first_case": named(self.first_case, self.labels)}
        return frame(first | {name: getattr(self, name) for name in names}).rename_axis("run")

    def mean_interval(self, values: ArrayLike) -> tuple[float, float]:
        """Return the 95% interval for the mean of ``values``, which has one number a run.

        It comes from leaving out each future in turn, so it allows for runs that share one. If
        all share one, it is the interval on that future. Like any interval from a sample's own
        spread, it is too short when a handful of runs decide the mean. So a rare yes or no gets the
        binomial's interval too.

        Example:
            >>> net = ts.grow([0.2] * 100, ts.Memory(beta=1), mean_degree=6, seed=1)
            >>> runs = ts.outbreaks(net, ts.SIR(lam=0, mu=0.1), seed=2)
            >>> low, high = runs.mean_interval(runs.lifespan)
            >>> low < 10 < high  # The infectious period is 1/μ.
            True
        """
        given = np.asarray(values)
        values = checks.numbers("values", given * 1 if given.dtype == bool else given)
        if values.size != self.size.size:
            checks.refuse("len(values)", values.size, f"the number of runs, {self.size.size}")
        reach = mean_margin(values, self.future)
        low, high = float(values.mean()) - reach, float(values.mean()) + reach
        if given.dtype == bool and min(given.sum(), (~given).sum()) < _FEW_EVENTS:
            least, most = binomial_interval(given.sum(), given.size)
            return float(np.clip(low, 0, least)), float(np.clip(high, most, 1))
        return low, high

    def mean_prevalence(self) -> Floats:
        """Return the infected share after 0, 1, 2... times ``step``, averaged over all runs.

        A dead run counts as 0. The curve ends where the first endemic or censored run was stopped,
        with a warning if others went on.

        Example:
            >>> pair = ts.grow([1, 1], ts.Memory(beta=1), steps=0)
            >>> ts.outbreaks(pair, ts.SIR(lam=1, mu=1), runs=4, prevalence=True).mean_prevalence()
            array([0.5, 0.5, 0. ])
        """
        return self._mean("prevalence")

    def mean_incidence(self) -> Floats:
        """Likewise, the share newly infected in the ``step`` up to each of those times.

        It needs ``tree=True``, and leaves the first cases out.
        """
        return self._mean("incidence")

    def risk(self) -> "DataFrame":
        """Return each person's chance of being infected in a run. It needs ``tree=True``.

        Returns:
            A row a person, by name on a log: ``risk``, and its 95% interval ``low`` and ``high``.
            Being a first case counts.

        Example:
            >>> pair = ts.grow([1, 1], ts.Memory(beta=1), steps=0)
            >>> ts.outbreaks(pair, ts.SIR(lam=0, mu=1), start=0, tree=True).risk().risk.tolist()
            [1.0, 0.0]
        """
        tree, runs = self._tree("risk", math.inf), self.size.size
        if self.first_cases is None:
            raise ValueError("risk needs fewer runs, since there were too many first cases to keep")
        firsts = np.arange(runs)[:, None] * self.n + self.first_cases
        run, person = np.divmod(np.union1d(tree.run * self.n + tree.target, firsts), self.n)
        table = frame(chances(person, run, self.n, self.future))
        table.index = table.index if self.labels is None else list(self.labels)
        return table.rename_axis("person")

    def plot(
        self,
        ax: "Axes | str | None" = None,
        *,
        quantity: str = "prevalence",
        label: str | None = None,
        color: str | None = None,
    ) -> "Axes":
        """Draw the mean ``"prevalence"`` or ``"incidence"`` over time, and return the axes.

        The dark band is its 95% interval, and the light one holds the middle 90% of the runs.
        """
        # As in `Scan.plot`, the quantity may come first.
        given, quantity = (None, ax) if isinstance(ax, str) else (ax, quantity)
        curves, length = self._curves(checks.choice("quantity", quantity, _CURVES))
        points = np.unique(np.linspace(0, length - 1, _DRAWN_POINTS).round().astype(int))
        shares = np.zeros((points.size, len(curves)))
        for column, curve in zip(shares.T, curves, strict=True):
            reached = points[points < curve.size]
            column[: reached.size] = curve[reached]
        unit, seconds = ("steps", 1) if self.labels is None else readable_unit(length * self.step)
        ax, time, mean = axes(given), points * self.step / seconds, shares.mean(axis=1)
        reach = np.array([mean_margin(row, self.future) for row in shares])
        spread = np.quantile(shares, [0.05, 0.95], axis=1)
        shade = ax.plot(time, mean, color=color, label=plain(label))[0].get_color()
        for band, alpha in ((spread, 0.12), (np.clip([mean - reach, mean + reach], 0, 1), 0.4)):
            ax.fill_between(time, *band, color=shade, alpha=alpha, linewidth=0)
        ax.set(xlabel=f"{unit} since the first case", ylabel="share infected")
        if quantity == "incidence":
            ax.set_ylabel(f"share newly infected in {self._in_words(self.step, ' step')}")
        return ax

    def reproduction(self) -> "DataFrame":
        """Return R by generation: the mean number that a case infects. It needs ``tree=True``.

        Returns:
            A row a generation, from the first cases' 0: ``cases``, ``R``, and its 95% interval
            ``low`` and ``high``. R falls as the susceptible run short.

        Example:
            >>> pair = ts.grow([1, 1], ts.Memory(beta=1), steps=0)
            >>> ts.outbreaks(pair, ts.SIR(lam=1, mu=1), runs=8, tree=True).reproduction().R.tolist()
            [1.0, 0.0]
        """
        tree = self._tree("reproduction", math.inf)
        order = np.argsort(tree.generation, kind="stable")
        ends = np.cumsum(np.bincount(tree.generation, minlength=1))
        cases, rows = np.full(self.size.size, self.first_count), []
        for born in np.split(tree.run[order], ends)[1:]:
            offspring = np.bincount(born, minlength=cases.size)
            rows.append((cases.sum(), *ratio_of_sums(offspring, cases, self.future)))
            cases = offspring
        columns = dict(zip(("cases", "R", "low", "high"), zip(*rows, strict=True), strict=True))
        return frame(columns).clip(lower=0).rename_axis("generation")

    def generation_time(self, generations: tuple[int, int] | None = None) -> Measured:
        """Return the mean time from a case's infection to those that it causes.

        Args:
            generations: The first and the last generation of cases to follow. Earlier ones still
                remember the start, and later ones find fewer susceptible people. By default (2, 3);
                or earlier ones, if by then a tenth of the people have been infected.

        Returns:
            ``value``, and its 95% interval ``low`` and ``high``: steps, or seconds on a log.
        """
        _, run, interval, _ = self._early("generation_time", generations)
        total, count = (np.bincount(run, weight, self.size.size) for weight in (interval, None))
        return ratio_of_sums(total, count, self.future)

    def growth_rate(self, generations: tuple[int, int] | None = None) -> Measured:
        """Return the early growth rate r, by which cases multiply as exp(rt).

        It solves the Euler-Lotka equation: weighted by exp(-r·interval), the infections that these
        generations cause are as many as their cases. It is negative below the threshold.

        Returns:
            ``value``, and its 95% interval ``low`` and ``high``: a step, or a second on a log.
        """
        cases, run, interval, short = self._early("growth_rate", generations)
        # Each weight lies between those of the shortest and of the longest interval.
        log_r = math.log(run.size / cases.sum())
        if short and log_r <= 0:
            raise ValueError(
                "growth_rate cannot tell growth from decline here, since the outbreak runs short "
                "of people within these generations. reproduction() gives R from the first case on"
            )
        scale, log_cases = interval.mean(), math.log(cases.sum())

        def excess(x: float) -> float:
            return float(special.logsumexp(-x * interval / scale) - log_cases)

        bound = (abs(log_r) + 1) / interval.min() * scale
        rate = optimize.brentq(excess, -bound, bound, maxiter=2000) / scale
        weight = np.exp(-rate * interval)
        balance = ratio_of_sums(np.bincount(run, weight, cases.size), cases, self.future)
        reach = (balance.high - balance.value) * cases.sum() / float(weight @ interval)
        return Measured(float(rate), float(rate - reach), float(rate + reach))

    def _mean(self, quantity: str) -> Floats:
        curves, length = self._curves(quantity)
        total = np.zeros(length)
        for curve in curves:
            total[: curve.size] += curve[:length]
        return total / self.size.size

    def _incidence(self) -> list[Floats]:
        if (tree := self.tree) is None:
            raise ValueError("the incidence needs outbreaks(..., tree=True)")
        points = curve_points(self.lifespan, ~(self.endemic | self.censored), self.step)
        check_records("the incidence", points.sum())
        point, starts = np.ceil(tree.step / self.step).astype(np.int64), np.cumsum(points) - points
        cells = (starts[tree.run] + point)[point < points[tree.run]]
        return np.split(np.bincount(cells, minlength=points.sum()) / self.n, starts[1:])

    def _curves(self, quantity: str) -> tuple[Sequence[Floats], int]:
        """Return each run's curve, and the length up to which it is known for every run."""
        curves = self._incidence() if quantity == "incidence" else self.prevalence
        if curves is None:
            raise ValueError("the prevalence needs outbreaks(..., prevalence=True)")
        lengths = np.array([curve.size for curve in curves])
        known = lengths[self.endemic | self.censored].min(initial=lengths.max())
        ends = f"the mean {quantity} ends where the first run"
        if self.endemic[lengths == known].any():
            warn(f"{ends} was stopped as endemic, perhaps before the plateau. Pass stop_at=None")
        elif known < lengths.max() - 1:
            warn(f"{ends} outlived the log. Pass repeat=, or an early start_time")
        return curves, int(known)

    def _tree(self, use: str, last: float) -> TransmissionTree:
        """Return the tree, with a warning if runs were stopped while these generations spread."""
        if (tree := self.tree) is None:
            raise ValueError(f"{use} needs outbreaks(..., tree=True)")
        newest = np.zeros(self.size.size, np.int64)
        np.maximum.at(newest, tree.run, tree.generation)
        if cut := np.count_nonzero((self.endemic | self.censored) & (newest <= 3 * last)):
            warn(
                f"{cut:,} runs were stopped with people still infected, whose later infections "
                f"are missing from {use}"
            )
        return tree

    def _early(self, use: str, generations: tuple[int, int] | None) -> tuple[Any, Ints, Any, bool]:
        """Return each run's cases of these generations, and the infections that they caused.

        The last value says whether people had run short by then.
        """
        choices = _GENERATIONS if generations is None else [_checked(generations)]
        tree = self._tree(use, choices[0][1])
        # How many had been infected by the time of each infection.
        infected = self.first_count + np.arange(tree.run.size) - np.searchsorted(tree.run, tree.run)
        for first, last in choices:
            cases = (first <= tree.generation) & (tree.generation <= last)
            caused = (first < tree.generation) & (tree.generation <= last + 1)
            spent = infected[caused].mean() / self.people if caused.any() else 1
            if spent <= _EARLY_SHARE:
                break
        if not caused.any():
            raise ValueError(
                f"{use} needs cases of generations {first} to {last} who infected others, and "
                "there are none. Raise runs, or lower generations"
            )
        if spent > _EARLY_SHARE:
            warn(
                f"{use} is too low: when generations {first} to {last} spread, {spent:.0%} of the "
                "people had been infected already. This group is too small for such a disease"
            )
        by_run = np.bincount(tree.run[cases], minlength=self.size.size)
        return by_run, tree.run[caused], tree.interval[caused], spent > _EARLY_SHARE

    def _in_words(self, time: float, steps: str = "") -> str:
        return f"{time:.4g}{steps}" if self.labels is None else in_words(time)

    def __repr__(self) -> str:
        cost = self.isolation and f"mean time isolated {self._in_words(self.time_apart.mean())}, "
        summary = (
            f"Outbreaks({self.size.size:,} runs of {self.model}, mean size {self.size.mean():.4g}, "
            f"{cost or ''}mean lifespan {self._in_words(self.lifespan.mean())}, "
            f"{self.endemic.sum():,} endemic, {self.censored.sum():,} censored)"
        )
        return "\n  ".join([summary, *self.notes])


def _checked(generations: tuple[int, int]) -> tuple[int, int]:
    if np.shape(generations) != (2,):
        checks.refuse("generations", generations, "a pair: the first and the last")
    first = checks.integer("generations[0]", generations[0], 1)
    return first, checks.integer("generations[1]", generations[1], first)
