"""Outbreaks against λ."""

from __future__ import annotations

import inspect
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..support import checks
from ..support.aliases import Seed
from ..support.output import Axes, DataFrame, axes, error_bars, frame
from ..support.people import listed
from ..support.progress import progress_bar
from ..support.stats import Measured, binomial_interval, ratio_of_sums
from .disease import Model
from .results import Outbreaks
from .runs import outbreaks
from .setup import Setup, setup_of
from .sources import AnyContacts

_AXIS_LABELS = {
    "size": "mean number infected",
    "major_chance": "chance of a major outbreak",
    "major_size": "mean number infected in a major outbreak",
    "prevalence": "stationary share infected",
    "time_apart": "mean person-time isolated (seconds on a log)",
}
_SET_BY_SCAN = ("stop_at", "prevalence", "tree")
_COURSES_TO_SETTLE = (40, 160)  # The second is for runs that have not settled by the first.
_MAJOR_SHARE = 0.1


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Scan:
    """Outbreaks against λ, from ``scan``.

    Attributes:
        table: A row a λ. If immunity lasts: the mean ``size`` in people, ``major_chance``,
            ``major_size`` (NaN if there was none) and the runs ``censored``. Otherwise the
            stationary ``prevalence`` (NaN if it did not settle), and the runs that ``died``. With
            ``isolation``, also the mean ``time_apart``. Each quantity has its 95% interval, as in
            ``size_low`` and ``size_high``.
        runs: The outbreaks at each λ.
        notes: How the quantities are defined, and what you may want to change.
    """

    table: DataFrame
    runs: int
    notes: tuple[str, ...]

    def to_frame(self) -> DataFrame:
        """Return a copy of the table."""
        return self.table.copy()

    def plot(
        self,
        ax: Axes | None = None,
        *,
        quantity: str | None = None,
        label: str | None = None,
        color: str | None = None,
    ) -> Axes:
        """Draw a column with its 95% bars, by default the first, and return the axes."""
        table = self.table
        names = self._quantities()
        name = checks.choice("quantity", names[0] if quantity is None else quantity, names)
        low, high = table[f"{name}_low"], table[f"{name}_high"]
        ax = axes(ax)
        error_bars(ax, table.lam, table[name], low, high, label, color=color)
        ax.set(xlabel="transmission probability per contact, λ", ylabel=_AXIS_LABELS[name])
        return ax

    def _quantities(self) -> list[str]:
        return [name for name in _AXIS_LABELS if name in self.table]

    def __repr__(self) -> str:
        shown = {"lam": [f"{lam:.3g}" for lam in self.table.lam]}
        for name in self._quantities():
            rows = self.table[[name, f"{name}_low", f"{name}_high"]].to_numpy()
            shown[name] = ["none" if math.isnan(row[0]) else str(Measured(*row)) for row in rows]
        table = frame(shown).to_string(index=False, max_rows=30)
        return "\n".join(
            [f"Scan: {self.runs:,} runs at each λ, with 95% intervals", table, *self.notes]
        )


def scan(
    network: AnyContacts,
    model: Model,
    lams: ArrayLike,
    *,
    runs: int | None = None,
    major: float | None = None,
    seed: Seed = None,
    progress: bool | None = None,
    **options: Any,
) -> Scan:
    """Run outbreaks at each λ, and tabulate them with 95% intervals.

    If immunity lasts, this gives the mean size, and the chance and size of a major outbreak.
    Otherwise it gives the stationary prevalence: runs start from half of the people, and are
    averaged over their second half. Unless you set the limit they last 40 mean courses of an
    infection, or 160 if they have not settled by then. A run that died counts as 0. A log must then
    have ``repeat``.

    Args:
        network: A ``Network``, a ``Town``, a ``ContactLog`` or a ``ContactModel``.
        model: ``SIS(...)``, ``SIR(...)`` or a ``Disease``. Its own ``lam`` plays no part.
        lams: Up to 1,000 transmission probabilities.
        runs: The outbreaks at each: by default 1,000 for sizes, and 20 for the prevalence.
        major: An outbreak is major from this share of everyone, immune or not; by default 0.1.
        seed: The same seed gives the same result.
        progress: Show a bar; by default only in a terminal or a notebook, after a second.
        **options: Passed on to ``outbreaks``, such as ``immune``, ``repeat`` or ``start``.

    Returns:
        A ``Scan``, whose table prints and plots.

    Example:
        >>> net = ts.grow([0.05] * 500, ts.Memory(beta=0), steps=0)
        >>> found = ts.scan(net, ts.SIS(lam=0, mu=0.01), [0.05, 0.2], seed=1)
        >>> found.table.prevalence.round(1).tolist()  # 1 - μ/2aλ, above the threshold
        [0.0, 0.5]
    """
    grid = np.unique(checks.numbers("lams", lams, 0, 1))
    checks.integer("len(lams)", grid.size, 1, 1000)
    options = _checked_options(options)
    given = {name: value for name, value in options.items() if name not in ("futures", "workers")}
    setup = setup_of(network, model, **given)
    lasting = setup.rules.lasting
    if major is not None and not lasting:
        checks.refuse("major", major, "None unless immunity lasts")
    least = _major_size(setup, _MAJOR_SHARE if major is None else major)
    usual_runs = 1000 if lasting else 20
    runs = checks.integer("runs", usual_runs if runs is None else runs, 2)
    options |= {"runs": runs, "seed": checks.generator(seed), "progress": False}

    rows = []
    with progress_bar(grid.size, "scan", progress) as bar:
        for lam in grid.tolist():
            disease = replace(model, lam=lam)
            if lasting:
                found = outbreaks(network, disease, **options)
                row = _sizes(found, least)
            else:
                found, row = _stationary(network, disease, setup, options)
            if found.isolation is not None:
                cost = ratio_of_sums(found.time_apart, np.ones(runs), found.future)
                row |= _columns("time_apart", cost)
            rows.append({"lam": lam} | row)
            bar.update()
    table = frame(rows)
    return Scan(table=table, runs=runs, notes=_notes(setup, table, least))


def _checked_options(options: dict[str, Any]) -> dict[str, Any]:
    for name, value in options.items():
        if name in _SET_BY_SCAN:
            checks.refuse(name, value, "left out, since scan sets it")
        if name not in inspect.signature(outbreaks).parameters:
            unexpected = f"scan() got an unexpected argument {name!r}"
            raise TypeError(f"{unexpected}; it takes those of outbreaks")
    # A generator would be used up before the first λ.
    return options | {"start": listed("start", options.get("start"), 0)}


def _major_size(setup: Setup, major: float) -> int:
    """Return the fewest cases of a major outbreak. Protecting people must not lower the bar."""
    share = checks.share("major", major)
    return max(math.ceil(share * setup.source.n * (1 - 1e-15)), setup.rules.first_count + 1)


def _stationary(
    network: AnyContacts, disease: Model, setup: Setup, options: dict[str, Any]
) -> tuple[Outbreaks, dict[str, float]]:
    """Return the runs at one λ, and their row of the table."""
    usual: dict[str, Any] = {"stop_at": None, "prevalence": True}
    if options["start"] is None:
        usual["fraction"] = 0.5
    given = {name: value for name, value in options.items() if value is not None}
    course = setup.rules.until_susceptible
    for courses in _COURSES_TO_SETTLE:
        limit: dict[str, Any] = setup.source.stationary_limit(courses * course)
        found = outbreaks(network, disease, **(usual | limit | given))
        row = _plateau(found)
        if not math.isnan(row["prevalence"]) or setup.source.limit is not None:
            break
    return found, row


def _notes(setup: Setup, table: DataFrame, least: int) -> tuple[str, ...]:
    notes = []
    if setup.rules.lasting:
        notes.append(f"A major outbreak infects {least:,} or more of {setup.source.n:,}.")
    elif unsettled := table.lam[table.prevalence.isna()].tolist():
        longer = f"A larger {setup.source.limit_name}= gives it time."
        notes.append(f"At lam = {unsettled} the prevalence was still changing. {longer}")
    if "time_apart" in table:
        unit = "steps" if setup.source.labels is None else "seconds"
        notes.append(f"time_apart is person-time in isolation, in {unit}.")
    return (*notes, *setup.notes)


def _columns(name: str, estimate: Measured, top: float = math.inf) -> dict[str, float]:
    names = (name, f"{name}_low", f"{name}_high")
    return dict(zip(names, np.clip(estimate, 0, top).tolist(), strict=True))


def _sizes(found: Outbreaks, least: int) -> dict[str, float]:
    each = np.ones(found.size.size)
    major = found.size >= least
    chance = ratio_of_sums(major, each, found.future)
    # With few or no exceptions the runs' own spread says too little, so take the binomial's too.
    low, high = binomial_interval(major.sum(), each.size)
    chance = chance._replace(low=min(chance.low, float(low)), high=max(chance.high, float(high)))
    return (
        _columns("size", ratio_of_sums(found.size, each, found.future))
        | _columns("major_chance", chance, 1)
        | _columns("major_size", ratio_of_sums(found.size * major, major, found.future))
        | {"censored": int(found.censored.sum())}
    )


def _plateau(found: Outbreaks) -> dict[str, float]:
    """Average the runs' second half, unless its two quarters differ."""
    quarter = int(found.max_steps / found.step) // 4
    if not quarter:
        raise ValueError("runs are too short for a stationary state; raise max_steps or max_time")
    third, fourth = (
        np.array([curve[begin:][:quarter].sum() / quarter for curve in found.prevalence or ()])
        for begin in (2 * quarter + 1, 3 * quarter + 1)
    )
    each = np.ones(found.size.size)
    level = ratio_of_sums((third + fourth) / 2, each, found.future)
    change = ratio_of_sums(fourth - third, each, found.future)
    if abs(change.value) > 2 * (change.high - change.value) + 0.02 * level.value:
        level = Measured(math.nan, math.nan, math.nan)
    return _columns("prevalence", level, 1) | {"died": (~found.censored).sum()}
