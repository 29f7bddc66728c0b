"""From the engines' tables and records to an `Outbreaks`."""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..engines.batch import ALIVE, COUNT, ENDEMIC, EXTINCT, FIRST_CASE, curve_points
from ..support import checks
from ..support.checks import Bools, Floats, Ints, Records
from .disease import Model
from .isolation import Isolation
from .results import Outbreaks
from .setup import Setup
from .tree import transmission_tree


class Collector:
    """Takes the results out of each finished batch, whose table of runs can then be dropped."""

    def __init__(self, setup: Setup, seeds: NDArray[np.uint64]) -> None:
        self._setup, runs = setup, seeds.size
        self._clock = np.int64 if setup.source.whole_steps else np.float64
        kinds: dict[str, type] = {"lifespan": self._clock, "size": np.int64}
        kinds |= {} if setup.rules.lasting else {"infections": np.int64}
        kinds |= {"time_apart": np.float64} if setup.modifiers else {}
        kinds |= {"first_case": np.int32, "status": np.int8}
        # Fresh memory can cost more than a short run. So the columns share one block, and each
        # run's start takes the place of its used seed.
        block = np.empty((), np.dtype([(*column, (runs,)) for column in kinds.items()], align=True))
        self._copied: dict[str, Any] = {name: block[name] for name in kinds}
        self._began = seeds.view(np.float64)

    def take(self, runs: Records, place: slice) -> None:
        for name, column in self._copied.items():
            column[place] = runs[name]
        np.add(runs["began"], self._setup.source.origin, out=self._began[place])

    def outbreaks(
        self, model: Model, plan: Isolation | None, future: Ints, records: Records, rng: Generator
    ) -> Outbreaks:
        source, rules = self._setup.source, self._setup.rules
        self._status = self._copied.pop("status")
        labels, lifespan = source.labels, self._copied["lifespan"]
        arrays = {"infections": self._copied["size"], "future": future, "start_time": self._began}
        arrays |= {"endemic": self._status == ENDEMIC, "censored": self._status == ALIVE}
        arrays |= {"time_apart": np.broadcast_to(0.0, future.size)}
        curves = None
        if rules.prevalence:
            points = curve_points(lifespan, self._status == EXTINCT, rules.step)
            curves = _prevalence(records, points, rules.first_count, source.n)
        return Outbreaks(
            **{name: checks.frozen(array) for name, array in (arrays | self._copied).items()},
            model=model,
            isolation=plan,
            max_steps=rules.max_time if labels else int(rules.max_time),
            prevalence=curves,
            tree=transmission_tree(records, rng, self._clock, labels) if rules.tree else None,
            step=rules.step,
            first_count=rules.first_count,
            labels=labels,
            first_cases=self._first_cases(records),
            n=source.n,
            people=self._setup.people,
            notes=(*self._stopped(arrays["censored"], lifespan), *self._setup.notes),
        )

    def _first_cases(self, records: Records) -> Any:
        rules, runs = self._setup.rules, self._status.size
        if rules.first_cases:
            firsts = records[records["kind"] == FIRST_CASE]
            return firsts["target"][np.argsort(firsts["run"], kind="stable")].reshape(runs, -1)
        if rules.first_count == 1:
            return checks.frozen(self._copied["first_case"][:, None])
        shape = (runs, rules.first_count)
        return np.broadcast_to(rules.first_nodes, shape) if rules.first_nodes.size else None

    def _stopped(self, censored: Bools, lifespan: Floats) -> list[str]:
        """Say which runs were stopped with people still infected."""
        rules = self._setup.rules
        outlived = np.count_nonzero(censored & (lifespan < rules.max_time * (1 - 1e-6)))
        endemic = 0 if rules.lasting else np.count_nonzero(self._status == ENDEMIC)
        reasons = (
            (outlived, "outlived the log", "repeat= plays it again"),
            (np.count_nonzero(censored) - outlived, "reached max_steps or max_time", "raise it"),
            (endemic, f"were called endemic at {rules.stop_size:,} people", "pass stop_at=None"),
        )
        return [
            f"{count:,} runs {what}, so their sizes are too small; {cure}."
            for count, what, cure in reasons
            if count
        ]


def _prevalence(records: Records, points: Ints, first: int, n: int) -> tuple[Floats, ...]:
    """Fill in the points between the recorded changes."""
    changes = records[records["kind"] == COUNT]
    starts = np.concatenate([[0], np.cumsum(points)])
    counts = np.full(starts[-1], -1, np.int32)
    counts[starts[:-1]] = first
    counts[starts[changes["run"]] + changes["step"].astype(np.int64)] = changes["target"]
    known = np.flatnonzero(counts >= 0)
    share = checks.frozen(np.repeat(counts[known] / n, np.diff(known, append=counts.size)))
    return tuple(np.split(share, starts[1:-1]))
