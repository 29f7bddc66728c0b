"""Outbreaks against λ."""

import inspect
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..support import checks
from ..support.checks import Seed
from ..support.output import Axes, DataFrame, axes, error_bars, frame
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
_PEOPLE = {"start", "immune"}
_COURSES_TO_SETTLE = 40


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Scan:
    """Outbreaks against λ, from ``scan``.

    Attributes:
        table: A row a λ. If immunity lasts: the mean ``size`` in people, ``major_chance``,
            ``major_size`` (NaN if there was none) and the runs ``censored``. Otherwise the
            stationary ``prevalence``, and the runs that ``died``. With ``isolation``, also the
            mean ``time_apart``. Each quantity has its 95% interval,
            as in ``size_low`` and ``size_high``.
        runs: The outbreaks at each λ.
        notes: How the quantities are defined, and anything else worth a look.
    """

    table: "DataFrame"
    runs: int
    notes: tuple[str, ...]

    def to_frame(self) -> "DataFrame":
        """Return a copy of the table."""
        return self.table.copy()

    def plot(
        self,
        quantity: str | None = None,
        ax: "Axes | None" = None,
        *,
        label: str | None = None,
        color: str | None = None,
    ) -> "Axes":
        """Draw a column with its 95% bars, by default the first, and return the axes."""
        table, names = self.table, self._quantities()
        name = checks.choice("quantity", names[0] if quantity is None else quantity, names)
        ax, low, high = axes(ax), table[f"{name}_low"], table[f"{name}_high"]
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
    Otherwise it gives the stationary prevalence: runs start from half of the people, last 40 mean
    courses of an infection unless you set the limit, and are averaged over their second half. A
    run that died counts as 0. A log must then have ``repeat``.

    Args:
        network: A ``Network``, a ``ContactLog`` or a ``ContactModel``.
        model: ``SIS(...)``, ``SIR(...)`` or a ``Disease``. Its own ``lam`` plays no part.
        lams: Up to 1,000 transmission probabilities.
        runs: The outbreaks at each: by default 1,000 for sizes, and 20 for the prevalence.
        major: An outbreak is major from this share of those who are not immune; by default 0.1.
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
    for name in options.keys() & {"stop_at", "prevalence", "tree"}:
        checks.refuse(name, options[name], "left out, since scan sets it")
    for name in options.keys() - inspect.signature(outbreaks).parameters.keys():
        raise TypeError(f"scan() got an unexpected argument {name!r}; it takes those of outbreaks")
    # A generator would be used up before the first λ.
    options |= {key: checks.listed(key, options[key], 0) for key in options.keys() & _PEOPLE}
    given = {name: value for name, value in options.items() if name not in ("futures", "workers")}
    setup, rng = setup_of(network, model, **given), checks.generator(seed)
    if lasting := setup.rules.lasting:
        share = checks.share("major", 0.1 if major is None else major)
        least = max(math.ceil(share * setup.people * (1 - 1e-15)), setup.rules.first_count + 1)
        notes = [f"A major outbreak infects {least:,} or more of {setup.people:,}."]
    elif major is not None:
        checks.refuse("major", major, "None unless immunity lasts")
    else:
        options, notes = _until_stationary(setup, options), []
    runs = checks.integer("runs", (1000 if lasting else 20) if runs is None else runs, 2)

    rows = []
    with progress_bar(grid.size, "scan", progress) as bar:
        for lam in grid.tolist():
            disease = replace(model, lam=lam)
            found = outbreaks(network, disease, runs=runs, seed=rng, progress=False, **options)
            rows.append({"lam": lam} | (_sizes(found, least) if lasting else _plateau(found)))
            if found.isolation is not None:
                cost = ratio_of_sums(found.time_apart, np.ones(runs), found.future)
                rows[-1] |= _columns("time_apart", cost)
            bar.update()
    table = frame(rows)
    if "time_apart" in table:
        notes.append("time_apart is person-time in isolation: seconds on a log, otherwise steps.")
    if lasting and table.censored.any():
        count, cure = table.censored.sum(), setup.source.censoring_cure
        notes.append(f"{count:,} runs were cut short (censored), so sizes are too small; {cure}.")
    if not lasting and (drifts := table.lam[table.pop("drifts")].tolist()):
        notes.append(
            f"The prevalence was still changing at lam = {drifts}; let the runs last longer."
        )
    return Scan(table=table, runs=runs, notes=(*notes, *setup.notes))


def _until_stationary(setup: Setup, options: dict[str, Any]) -> dict[str, Any]:
    length = _COURSES_TO_SETTLE * (1 / setup.rules.removal_rate + setup.rules.immunity.scale)
    usual = {"stop_at": None, "prevalence": True, **setup.source.stationary_limit(length)}
    if options.get("start") is None:
        usual["fraction"] = 0.5
    return usual | {name: value for name, value in options.items() if value is not None}


def _columns(name: str, estimate: Measured, top: float = math.inf) -> dict[str, float]:
    names = (name, f"{name}_low", f"{name}_high")
    return dict(zip(names, np.clip(estimate, 0, top).tolist(), strict=True))


def _sizes(found: Outbreaks, least: int) -> dict[str, float]:
    each, major = np.ones(found.size.size), found.size >= least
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
    quarter, each = int(found.max_steps / found.step) // 4, np.ones(found.size.size)
    if not quarter:
        raise ValueError("runs are too short for a stationary state; raise max_steps or max_time")
    third, fourth = (
        np.array([curve[begin:][:quarter].sum() / quarter for curve in found.prevalence or ()])
        for begin in (2 * quarter + 1, 3 * quarter + 1)
    )
    level = ratio_of_sums((third + fourth) / 2, each, found.future)
    change = ratio_of_sums(fourth - third, each, found.future)
    drifts = abs(change.value) > 2 * (change.high - change.value) + 0.02 * level.value
    return _columns("prevalence", level, 1) | {"died": (~found.censored).sum(), "drifts": drifts}
