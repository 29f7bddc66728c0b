"""Who infected whom."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..engines.batch import NEW_TIE, RING
from ..support.aliases import Bools, Floats, Ints, Records
from ..support.frozen import ReadOnlyArrays
from ..support.output import DataFrame, frame, named


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TransmissionTree(ReadOnlyArrays):
    """One entry for each infection after the first nodes', ordered by run and step.

    Where several contacts transmitted to one node in one moment, one of them is drawn.

    Attributes:
        run: The run that it belongs to.
        step: The step in which it happened, counted from 1. On a log, the seconds since the start.
        source: Who infected.
        target: Who was infected.
        new_tie: Whether that contact was the first between the two.
        backtrack: Whether the target is the node from which the source caught its infection.
        generation: 1 if the source is a first case, 2 if one of those infected it, and so on.
        interval: The time since the source's own infection, or since the start for a first case.
        labels: On a log, its names.
    """

    run: Ints
    step: Ints | Floats
    source: Ints
    target: Ints
    new_tie: Bools
    backtrack: Bools
    generation: Ints
    interval: Ints | Floats
    labels: tuple[str, ...] | None

    def to_frame(self) -> DataFrame:
        """Return a row an infection. On a log it has names, and ``step`` is called ``time``."""
        others = ("generation", "interval", "new_tie", "backtrack")
        return frame(
            {"run": self.run, "step" if self.labels is None else "time": self.step}
            | {end: named(getattr(self, end), self.labels) for end in ("source", "target")}
            | {name: getattr(self, name) for name in others}
        )

    def __repr__(self) -> str:
        if not self.run.size:
            return "TransmissionTree(no infections)"
        return (
            f"TransmissionTree({self.run.size:,} infections, {self.new_tie.mean():.1%} over new "
            f"ties, {self.backtrack.mean():.1%} back along the tie they came by)"
        )


def of_runs(tree: TransmissionTree, chosen: Ints) -> TransmissionTree:
    """Return the entries of these ascending runs, which are numbered afresh."""
    rows = np.isin(tree.run, chosen)
    kept = {name: x[rows] for name, x in vars(tree).items() if isinstance(x, np.ndarray)}
    kept["run"] = np.searchsorted(chosen, kept["run"])
    return TransmissionTree(**kept, labels=tree.labels)


def _one_an_infection(hits: Records, rng: np.random.Generator) -> Records:
    # Sorting first makes the draw independent of how the runs were shared among threads.
    hits = hits[np.argsort(hits["run"], kind="stable")]
    hits = hits[np.lexsort((rng.random(hits.size), hits["target"], hits["step"], hits["run"]))]
    keys = np.stack([hits["run"], hits["step"], hits["target"]])
    return hits[np.diff(keys, prepend=-1).any(axis=0)]


def _generations(parent: Ints, caught: Bools) -> Ints:
    """Each round doubles how far back every entry has counted."""
    generation = np.ones(parent.size, np.int64)
    above = np.where(caught, parent, -1)
    while (open_ := np.flatnonzero(above >= 0)).size:
        generation[open_] += generation[above[open_]]
        above[open_] = above[above[open_]]
    return generation


def transmission_tree(
    records: Records, rng: np.random.Generator, clock: type, labels: tuple[str, ...] | None
) -> TransmissionTree:
    rings = _one_an_infection(records[records["kind"] == RING], rng)
    hits = _one_an_infection(np.concatenate([records[records["kind"] < RING], rings]), rng)
    run, source, target = (hits[name].astype(np.int64) for name in ("run", "source", "target"))
    step: Any = hits["step"].astype(clock)
    # The source's own infection is the latest earlier entry of that run with it as the target.
    order = np.argsort(target, kind="stable")
    position = np.arange(hits.size)
    found = np.searchsorted((target * hits.size + position)[order], source * hits.size + position)
    parent = order[found - 1]
    caught = (target[parent] == source) & (run[parent] == run) & (parent < position)
    return TransmissionTree(
        run=run,
        step=step,
        source=source,
        target=target,
        new_tie=hits["kind"] == NEW_TIE,
        backtrack=caught & (source[parent] == target),
        generation=_generations(parent, caught),
        interval=step - step[parent] * caught,
        labels=labels,
    )
