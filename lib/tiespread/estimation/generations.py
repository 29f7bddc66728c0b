"""The cases of outbreaks on copies of a group, as if no outbreak ever met itself.

A contact is lost when it reaches someone whom another case has infected. Ties are wired at random,
so the chance of that is known: it is the share of that person's copies who are infected by then.
Each case that did occur therefore counts for a little more than one, and so do its descendants.
"""

from typing import NamedTuple

import numpy as np

from ..support.aliases import Bools, Floats, Ints, Records
from .copies import Copies


class Cases(NamedTuple):
    """All cases but each run's first, by run and then in order of time.

    Attributes:
        run: Its run.
        person: Who it is in the group itself.
        generation: A run's first case is generation 0.
        is_followed: Whether it came early enough in its run to infect others.
        correction: One over the chance that its infection was not lost.
        weight: How many cases it stands for: the product of its own and its ancestors' corrections.
    """

    run: Ints
    person: Ints
    generation: Ints
    is_followed: Bools
    correction: Floats
    weight: Floats


def cases_of(hits: Records, copies: Copies, parents: int, parent_time: float) -> Cases:
    """Read the records of runs whose first `parents` cases, by `parent_time`, infected others."""
    hits = hits[np.argsort(hits["run"], kind="stable")]
    # Of several contacts that infect someone in one moment, the first counts.
    hits = hits[_earlier_alike(_in_run(hits, hits["target"], copies.n)) == 0]
    run = hits["run"].astype(np.int64)
    correction = _corrections(hits, copies)
    generation, weight = _descend(_infectors(hits, copies.n), correction)
    run_size = 2 + _earlier_alike(run)
    return Cases(
        run=run,
        person=hits["target"].astype(np.int64) % copies.group.n,
        generation=generation,
        is_followed=(run_size <= parents) & (hits["step"] <= parent_time),
        correction=correction,
        weight=weight,
    )


def _corrections(hits: Records, copies: Copies) -> Floats:
    """Return the copies that each hit could have reached, over those that were susceptible."""
    n = copies.group.n
    source, target = hits["source"] % n, hits["target"] % n
    infected = _earlier_alike(_in_run(hits, target, n))
    is_run_start = _earlier_alike(hits["run"]) == 0
    first_case = source[is_run_start][np.cumsum(is_run_start) - 1]
    infected += target == first_case
    # A copy that has had this very tie with someone else is out of reach, and is infected.
    pair = np.minimum(source, target).astype(np.int64) * n + np.maximum(source, target)
    ties, tie = np.unique(pair, return_inverse=True)
    taken = _earlier_alike(_in_run(hits, tie, ties.size))
    return np.asarray((copies.count - taken) / (copies.count - infected))


def _infectors(hits: Records, n: int) -> Ints:
    """Return the index of the hit that infected each hit's source, or -1 for a run's first case."""
    targets = _in_run(hits, hits["target"], n)
    sources = _in_run(hits, hits["source"], n)
    order = np.argsort(targets)
    nearest = order[np.minimum(np.searchsorted(targets[order], sources), targets.size - 1)]
    return np.where(targets[nearest] == sources, nearest, -1)


def _descend(infector: Ints, correction: Floats) -> tuple[Ints, Floats]:
    """Return each case's generation, and the product of the corrections along its ancestry."""
    generation = np.ones(infector.size, np.int64)
    weight = correction.copy()
    case = np.arange(infector.size)
    ancestor = infector
    while (has_ancestor := ancestor >= 0).any():
        case = case[has_ancestor]
        ancestor = ancestor[has_ancestor]
        generation[case] += 1
        weight[case] *= correction[ancestor]
        ancestor = infector[ancestor]
    return generation, weight


def _in_run(hits: Records, values: Ints, count: int) -> Ints:
    """Return one number for each hit's run and value, given values below `count`."""
    return np.asarray(hits["run"].astype(np.int64) * count + values)


def _earlier_alike(keys: Ints) -> Ints:
    """Return how many equal keys come before each."""
    order = np.argsort(keys, kind="stable")
    ranked = keys[order]
    earlier = np.empty(keys.size, np.int64)
    earlier[order] = np.arange(keys.size) - np.searchsorted(ranked, ranked)
    return earlier
