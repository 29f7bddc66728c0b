"""SIR outbreaks on recorded contacts, in continuous time."""

import heapq
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..checks import Floats, Ints
from ..compiled import kernel
from ..threads import map_on_threads, raise_if_stopped, stop_flag

_BATCH = 250


@dataclass(frozen=True, kw_only=True, eq=False)
class Recording:
    """Each node's contacts in order of time. The record starts again after ``cycle``."""

    start: Ints
    time: Floats
    partner: Ints
    cycle: float

    @classmethod
    def of(cls, time: Floats, source: Ints, target: Ints, n: int, cycle: float) -> "Recording":
        """Index contacts whose times lie in [0, cycle)."""
        node, times = np.concatenate([source, target]), np.tile(time, 2)
        order = np.lexsort((times, node))
        return cls(
            start=np.searchsorted(node[order], np.arange(n + 1)),
            time=times[order],
            partner=np.concatenate([target, source])[order],
            cycle=cycle,
        )


def replay_sizes(
    record: Recording, lam: float, period: float, runs: int, rng: np.random.Generator, workers: int
) -> Ints:
    """Return the sizes of outbreaks that start at a random node and a random time.

    A node stays infectious for an exponential time of mean ``period``. Each of its contacts after
    the moment of its own infection transmits with probability ``lam``, in either direction.
    """
    sizes = np.ones(runs, np.int64)
    batches = [sizes[first : first + _BATCH] for first in range(0, runs, _BATCH)]
    contacts = (record.start, record.time, record.partner, record.cycle)

    def work(task: tuple[Ints, np.random.Generator]) -> None:
        _outbreaks(*contacts, lam, period, *task, stop_flag())
        raise_if_stopped()

    if lam > 0:
        map_on_threads(work, zip(batches, rng.spawn(len(batches)), strict=True), workers)
    return sizes


@kernel
def _outbreaks(
    start: Ints,
    time: Floats,
    partner: Ints,
    cycle: float,
    lam: float,
    period: float,
    sizes: Ints,
    rng: np.random.Generator,
    stop: NDArray[np.int32],
) -> None:
    n = start.size - 1
    rate = -math.log1p(-lam) if lam < 1 else math.inf
    last_run = np.full(n, -1)
    for run in range(sizes.size):
        # A moment is a lap and a time within it, so that equal times stay exactly equal.
        queue = [(0, rng.random() * cycle, int(rng.random() * n))]
        sizes[run] = 0
        while queue and not stop[0]:
            lap, now, node = heapq.heappop(queue)
            if last_run[node] == run:
                continue
            last_run[node] = run
            sizes[run] += 1
            first, count = start[node], start[node + 1] - start[node]
            end = now + period * rng.standard_exponential()
            # Number the node's contacts on through the laps, and skip to those that transmit.
            times = time[first : first + count]
            place = np.searchsorted(times, now, side="right")
            beyond = int(end // cycle) * count + np.searchsorted(times, end % cycle)
            while True:
                skip = rng.standard_exponential() / rate
                if skip >= beyond - place:
                    break
                place += int(skip)
                contact = first + place % count
                if last_run[partner[contact]] != run:
                    heapq.heappush(queue, (lap + place // count, time[contact], partner[contact]))
                place += 1
