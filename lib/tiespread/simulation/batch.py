"""What both engines take and give: a batch of runs on one network."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import checks, limits
from ..checks import Ints
from ..network import Network
from ..network.graph import forecast_of
from ..network.kernels import Records

# One run. `seed` is the state of its own random stream; `saved` is where its nodes wait between
# two legs of the event-driven engine, which also stops it at `cut_off` nodes if that comes first.
RUN = np.dtype(
    [("lam", "f8"), ("seed", "u8")]
    + [(name, "i8") for name in ("lifespan", "infections", "saved")]
    + [(name, "i4") for name in ("id", "size", "cut_off", "infected", "status")]
)
ALIVE, EXTINCT, ENDEMIC = 0, 1, 2
_NEVER = 2**62

# A contact that transmitted, or a COUNT: the number infected after a step, held in `target`.
# All RING records of one target and step stand for a single contact, which the target started.
OLD_TIE, NEW_TIE, RING, COUNT = range(4)
RECORD = np.dtype(
    [("step", "i8"), ("run", "i4"), ("source", "i4"), ("target", "i4"), ("kind", "i4")],
    align=True,
)


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What the runs of a batch share. With no `first_nodes`, each run draws `first_count`.

    `moments` sums the number infected, and its square, over the steps. An SIR case infects others
    only if it is among a run's first `parents` cases, and was infected by step `parent_steps`.
    """

    immunity: bool
    mu: float
    top_lam: float
    first_nodes: Ints
    first_count: int
    stop_size: int
    max_steps: int
    prevalence: bool = False
    tree: bool = False
    moments: bool = False
    parents: int = _NEVER
    parent_steps: int = _NEVER


def new_runs(lams: ArrayLike, rng: np.random.Generator) -> Records:
    """Return one unstarted run for each λ."""
    runs = np.zeros(np.size(lams), RUN)
    runs["lam"], runs["cut_off"] = lams, limits.MAX_NODES + 1
    runs["id"] = np.arange(runs.size)
    runs["seed"] = rng.integers(2**64, size=runs.size, dtype=np.uint64)
    return runs


def first_infected(
    network: Network, start: str | int | Sequence[int] | ArrayLike | None, fraction: float | None
) -> tuple[Ints, int]:
    """Return the nodes that every run starts from, if they are fixed, and their number."""
    drawn = np.empty(0, np.int64)
    if fraction is not None:
        if start is not None:
            raise ValueError(f"give one of the two, not both; got {start=} and {fraction=}")
        fraction = checks.number("fraction", fraction, 0, 1, open_low=True)
        return drawn, max(1, round(fraction * network.n))
    if start is None or isinstance(start, str):
        if start in (None, "random"):
            return drawn, 1
        if start == "most_active":
            return np.array([network.activities.argmax()], np.int64), 1
    nodes = np.ravel(np.array(list(start) if isinstance(start, set) else start, dtype=object))
    if not (
        nodes.size
        and all(np.issubdtype(type(node), np.integer) and 0 <= node < network.n for node in nodes)
        and len(set(nodes)) == nodes.size
    ):
        allowed = f"'random', 'most_active' or distinct node indices from 0 to {network.n - 1}"
        checks.refuse("start", start, allowed)
    return nodes.astype(np.int64), nodes.size


def step_limit(network: Network, mu: float, max_steps: int | None) -> int:
    """Return max_steps, or 3,000 infectious periods, or less near the limit of links."""
    if max_steps is not None:
        return checks.integer("max_steps", max_steps, 1, limits.MAX_AGE)
    links = (limits.MAX_LINKS + len(network.edges)) / 2
    steps = min(3000 / mu, forecast_of(network).steps_until(links), limits.MAX_AGE)
    return max(1, math.ceil(steps))


def check_records(asked: str, count: float) -> None:
    if count > limits.MAX_RECORDS:
        raise ValueError(
            f"{asked} would keep {count:.2g} entries or more; the limit is "
            f"{limits.MAX_RECORDS:,} in one call. Lower runs or max_steps"
        )


class Ledger:
    """Adds up what the trees and curves of one call will hold, over all its futures and threads."""

    def __init__(self, rules: Rules) -> None:
        self._rules, self._lock = rules, threading.Lock()
        self._total = np.zeros(2, np.int64)

    def entries(self, runs: Records) -> Ints:
        """Return the entries that these runs have so far in the tree, and in the curves."""
        rules, entries = self._rules, np.zeros(2, np.int64)
        if rules.tree:
            entries[0] = np.maximum(runs["infections"] - rules.first_count, 0).sum()
        if rules.prevalence:
            entries[1] = runs["lifespan"].sum() + np.count_nonzero(runs["lifespan"])
        return entries

    def add(self, entries: Ints) -> None:
        """Refuse as soon as a total passes the limit."""
        with self._lock:
            self._total += entries
            in_tree, in_curves = self._total.tolist()
        check_records("tree=True", in_tree)
        check_records("prevalence=True", in_curves)
