"""What a set of outbreaks gives back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..engines.batch import check_records, curve_points
from ..support import checks
from ..support.aliases import Bools, Floats, Ints
from ..support.durations import in_words, readable_unit
from ..support.frozen import ReadOnlyArrays
from ..support.output import Axes, DataFrame, axes, frame, named, plain
from ..support.stats import Measured, binomial_interval, chances, mean_margin
from .cut_short import TOLERATED, share_of_cases
from .disease import Model, course_of
from .generations import Generations
from .isolation import Isolation
from .tree import TransmissionTree, of_runs

_DRAWN_POINTS = 400
_FEW_EVENTS = 10
_CURVES = ("prevalence", "incidence")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Outbreaks(ReadOnlyArrays):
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
        notes: What you may want to change about the call.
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
    step: float
    first_case: Ints
    first_count: int
    start_time: Floats
    labels: tuple[str, ...] | None
    time_apart: Floats
    isolation: Isolation | None
    first_cases: Ints | None
    n: int
    people: int
    notes: tuple[str, ...]

    __iter__ = None  # Indexing selects runs, and gives no single items.

    def __getitem__(self, which: Any) -> Outbreaks:
        """Return the runs that a mask, indices or a slice select, numbered afresh from 0."""
        if getattr(which, "dtype", None) in (bool, "boolean"):
            which = self._by_run("the mask", which)
        chosen = np.sort(np.atleast_1d(np.arange(self.size.size)[which]))
        if chosen.ndim > 1 or not np.diff(chosen).all():
            checks.refuse("runs[...]", which, "a mask with one entry per run, or distinct indices")
        if not chosen.size:
            raise ValueError("no run was selected")
        by_run = {name: x for name, x in vars(self).items() if isinstance(x, np.ndarray)}
        kept: dict[str, Any] = {name: values[chosen] for name, values in by_run.items()}
        kept["future"] = np.unique(kept["future"], return_inverse=True)[1]
        kept["prevalence"] = self.prevalence and tuple(self.prevalence[run] for run in chosen)
        kept["tree"] = self.tree and of_runs(self.tree, chosen)
        return replace(self, **kept)

    def to_frame(self) -> DataFrame:
        """Return a row a run, with the first case's name on a log."""
        names = ["future" if self.labels is None else "start_time"]
        names += ["size", "infections", "lifespan", "endemic", "censored"]
        if self.isolation is not None:
            names.append("time_apart")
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
        given = self._by_run("values", values)
        values = checks.numbers("values", given.astype(float) if given.dtype == bool else given)
        if values.size != self.size.size:
            checks.refuse("len(values)", values.size, f"the number of runs, {self.size.size}")
        reach = mean_margin(values, self.future)
        low = float(values.mean()) - reach
        high = float(values.mean()) + reach
        if given.dtype == bool and min(given.sum(), (~given).sum()) < _FEW_EVENTS:
            least, most = binomial_interval(given.sum(), given.size)
            return float(np.clip(low, 0, least)), float(np.clip(high, most, 1))
        return low, high

    def mean_prevalence(self) -> Floats:
        """Return the infected share after 0, 1, 2... times ``step``, averaged over all runs.

        A dead run counts as 0. The curve ends with the longest run. It is refused if endemic runs,
        or runs with over 5% of the cases, were stopped before that.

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

    def risk(self) -> DataFrame:
        """Return each person's chance of being infected in a run. It needs ``tree=True``.

        Returns:
            A row a person, by name on a log: ``risk``, and its 95% interval ``low`` and ``high``.
            Being a first case counts.

        Example:
            >>> pair = ts.grow([1, 1], ts.Memory(beta=1), steps=0)
            >>> ts.outbreaks(pair, ts.SIR(lam=0, mu=1), start=0, tree=True).risk().risk.tolist()
            [1.0, 0.0]
        """
        tree = self._tree("risk")
        if share_of_cases(self.endemic, self.size) > TOLERATED:
            raise ValueError(f"risk depends on how long the endemic runs last. {self._no_cut_off}")
        if self.first_cases is None:
            raise ValueError("risk needs fewer runs, since there were too many first cases to keep")
        firsts = np.arange(self.size.size)[:, None] * self.n + self.first_cases
        run, person = np.divmod(np.union1d(tree.run * self.n + tree.target, firsts), self.n)
        table = frame(chances(person, run, self.n, self.future))
        table.index = table.index if self.labels is None else list(self.labels)
        return table.rename_axis("person")

    def plot(
        self,
        ax: Axes | None = None,
        *,
        quantity: str = "prevalence",
        label: str | None = None,
        color: str | None = None,
    ) -> Axes:
        """Draw the mean ``"prevalence"`` or ``"incidence"`` over time, and return the axes.

        The dark band is its 95% interval, and the light one holds the middle 90% of the runs.
        """
        curves, length = self._curves(checks.choice("quantity", quantity, _CURVES))
        points = np.unique(np.linspace(0, length - 1, _DRAWN_POINTS).round().astype(int))
        shares = np.zeros((points.size, len(curves)))
        for column, curve in zip(shares.T, curves, strict=True):
            reached = points[points < curve.size]
            column[: reached.size] = curve[reached]
        unit, seconds = ("steps", 1) if self.labels is None else readable_unit(length * self.step)
        time = points * self.step / seconds
        mean = shares.mean(axis=1)
        reach = np.array([mean_margin(row, self.future) for row in shares])
        spread = np.quantile(shares, [0.05, 0.95], axis=1)
        ax = axes(ax)
        shade = ax.plot(time, mean, color=color, label=plain(label))[0].get_color()
        for band, alpha in ((spread, 0.12), (np.clip([mean - reach, mean + reach], 0, 1), 0.4)):
            ax.fill_between(time, *band, color=shade, alpha=alpha, linewidth=0)
        ax.set(xlabel=f"{unit} since the first case", ylabel="share infected")
        if quantity == "incidence":
            ax.set_ylabel(f"share newly infected in {self._in_words(self.step, ' step')}")
        return ax

    def reproduction(self) -> DataFrame:
        """Return R by generation: the mean number that a case infects. It needs ``tree=True``.

        Returns:
            A row a generation, from the first cases' 0: ``cases``, ``R``, and its 95% interval
            ``low`` and ``high``. R falls as the susceptible run short. The table ends before a
            generation in which over 5% of the cases were cut short by the end of their run.

        Example:
            >>> pair = ts.grow([1, 1], ts.Memory(beta=1), steps=0)
            >>> ts.outbreaks(pair, ts.SIR(lam=1, mu=1), runs=8, tree=True).reproduction().R.tolist()
            [1.0, 0.0]
        """
        return self._generations("reproduction").reproduction()

    def generation_time(self, generations: tuple[int, int] | None = None) -> Measured:
        """Return the mean time from a case's infection to those that it causes.

        Args:
            generations: The first and the last generation of cases to follow. Earlier ones still
                remember the start, and later ones find fewer susceptible people. By default (2, 3);
                or earlier ones, if by then a tenth of the people have been infected. Where even
                those spread among so many, the call is refused.

        Returns:
            ``value``, and its 95% interval ``low`` and ``high``: steps, or seconds on a log.
        """
        return self._generations("generation_time").generation_time(generations)

    def growth_rate(self, generations: tuple[int, int] | None = None) -> Measured:
        """Return the early growth rate r, by which cases multiply as exp(rt).

        It solves the Euler-Lotka equation: weighted by exp(-r·interval), the infections that these
        generations cause are as many as their cases. It is negative below the threshold.

        Returns:
            ``value``, and its 95% interval ``low`` and ``high``: a step, or a second on a log.
        """
        return self._generations("growth_rate").growth_rate(generations)

    def _by_run(self, name: str, values: Any) -> Any:
        """Return an array in the order of the runs. A pandas column goes by its index."""
        if hasattr(values, "sort_index"):
            values = values.sort_index()
            if not np.array_equal(values.index, np.arange(self.size.size)):
                raise ValueError(
                    f"{name} must have one entry for each run, with the index that to_frame() "
                    "gives. To select the rows of a filtered table, use runs[table.index]"
                )
        return np.asarray(values)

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
        point = np.ceil(tree.step / self.step).astype(np.int64)
        starts = np.cumsum(points) - points
        cells = (starts[tree.run] + point)[point < points[tree.run]]
        return np.split(np.bincount(cells, minlength=points.sum()) / self.n, starts[1:])

    def _curves(self, quantity: str) -> tuple[Sequence[Floats], int]:
        """Return each run's curve, and the length of their mean."""
        curves = self._incidence() if quantity == "incidence" else self.prevalence
        if curves is None:
            raise ValueError("the prevalence needs outbreaks(..., prevalence=True)")
        lengths = np.array([curve.size for curve in curves])
        stopped = self.endemic | self.censored
        # A run that died has one point more, its last 0.
        early = stopped & (lengths < lengths.max() - 1)
        if (early & self.endemic).any():
            cause = f"the cut-off of endemic runs would end the mean {quantity} on its way up"
            raise ValueError(f"{cause}. {self._no_cut_off}")
        if share_of_cases(early, self.size) > TOLERATED:
            raise ValueError(
                f"the mean {quantity} is unknown, since runs outlived the log at different "
                "times. Pass repeat=True, or one start_time for all"
            )
        return curves, int(lengths[stopped & ~early].min(initial=lengths.max()))

    @property
    def _no_cut_off(self) -> str:
        return f"Pass stop_at=None and {'max_steps' if self.labels is None else 'max_time'}="

    def _tree(self, use: str) -> TransmissionTree:
        if self.tree is None:
            raise ValueError(f"{use} needs outbreaks(..., tree=True)")
        return self.tree

    def _generations(self, use: str) -> Generations:
        return Generations(
            use=use,
            tree=self._tree(use),
            first_count=self.first_count,
            people=self.people,
            future=self.future,
            stopped_at=np.where(self.endemic | self.censored, self.lifespan, np.inf),
            course=course_of(self.model),
        )

    def _in_words(self, time: float, steps: str = "") -> str:
        return f"{time:.4g}{steps}" if self.labels is None else in_words(time)

    def __repr__(self) -> str:
        parts = [f"{self.size.size:,} runs of {self.model}", f"mean size {self.size.mean():.4g}"]
        if self.isolation is not None:
            parts.append(f"mean person-time isolated {self._in_words(self.time_apart.mean())}")
        parts.append(f"mean lifespan {self._in_words(self.lifespan.mean())}")
        parts.append(f"{self.endemic.sum():,} endemic")
        parts.append(f"{self.censored.sum():,} censored")
        return "\n  ".join([f"Outbreaks({', '.join(parts)})", *self.notes])
