"""Grow a network for so many steps, or to a mean degree, if the work is in reach."""

import math
from typing import Any

import numpy as np

from ..paper.network import Network, with_ties
from ..support import checks, limits
from ..support.aliases import Seed
from ..support.budgets import check_links
from ..support.progress import progress_bar
from ..support.threads import raise_if_stopped
from .forecast import forecast_of
from .growth import NO_GOAL, Growth


def growth_goal(network: Network, mean_degree: float | None, steps: int | None) -> tuple[int, int]:
    """Return the steps and the number of links at which growth stops."""
    if network.static:
        raise ValueError("a static network does not grow; got static=True")
    if (mean_degree is None) == (steps is None):
        raise ValueError(f"give exactly one of the two; got {mean_degree=} and {steps=}")
    steps_left = limits.MAX_AGE - network.age
    if mean_degree is None:
        steps = checks.integer("steps", steps, 0, steps_left)
        check_links(f"steps={steps}", forecast_of(network).links_after(steps))
        return steps, NO_GOAL

    highest = _highest_mean_degree(network)
    mean_degree = checks.number("mean_degree", mean_degree, network.mean_degree, highest)
    links = math.ceil(mean_degree * network.n / 2 * (1 - 1e-15))
    check_links(f"mean_degree={mean_degree}", links)
    # The forecast is rough, and roughest near a complete graph; the loop has the last word.
    needed = forecast_of(network).steps_until(max(links * 0.9, len(network.edges)))
    if needed > steps_left:
        many = f"about {needed:.1g}" if needed < math.inf else f"over {1000 * limits.MAX_AGE:.0e}"
        raise ValueError(
            f"mean_degree={mean_degree:g} needs {many} steps with {network.memory}; "
            f"the limit is {limits.MAX_AGE:.0e} steps in all"
        )
    return steps_left, links


def _highest_mean_degree(network: Network) -> float:
    """Two nodes that are never active stay strangers."""
    silent = network.activities == 0
    unreachable = math.comb(int(silent.sum()), 2)
    if unreachable:
        unreachable -= int(silent[network.edges].all(axis=1).sum())
    return 2 * (math.comb(network.n, 2) - unreachable) / network.n


def grown(
    network: Network,
    mean_degree: float | None,
    steps: int | None,
    seed: Seed,
    progress: bool | None,
) -> Network:
    """Do the work of `Network.grown`."""
    most_steps, until_links = growth_goal(network, mean_degree, steps)
    by_steps = mean_degree is None
    growth = Growth(network, checks.generator(seed))
    edges: list[Any] = [network.edges]
    done = 0
    total = most_steps if by_steps else until_links - len(network.edges)
    with progress_bar(total, "growing", progress) as bar:
        while done < most_steps and growth.link_count < until_links:
            raise_if_stopped()
            taken, links = growth.advance(most_steps - done, until_links)
            if by_steps:  # The forecast may have been too low.
                check_links(f"steps={steps}", growth.link_count)
            edges.append(links["ends"].copy())
            done += taken
            bar.update(taken if by_steps else links.size)
    if not by_steps and growth.link_count < until_links:
        checks.refuse("mean_degree", mean_degree, f"reached within {limits.MAX_AGE:.0e} steps")
    del growth  # Its memory is needed for joining the edges.
    return with_ties(network, np.concatenate(edges, dtype=np.int64), network.age + done)
