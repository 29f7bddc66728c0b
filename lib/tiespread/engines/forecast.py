"""How many links a network will have, so that work past a limit can be refused at once."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..paper.model import memory_by_node
from ..paper.network import Network
from ..support import limits
from ..support.aliases import Floats
from ..support.compiled import bare_kernel
from ..support.frozen import once_an_object
from .traits import compiled_p_new

_GROUPS = 64


class Forecast(NamedTuple):
    """Expected links against further steps, good to some tens of percent."""

    steps: Floats
    links: Floats

    def links_after(self, steps: float) -> float:
        return float(np.interp(steps, self.steps, self.links))

    def steps_until(self, links: float) -> float:
        return float(np.interp(links, self.links, self.steps, right=np.inf))


class _Groups(NamedTuple):
    """The size of each group of similar nodes, and its means."""

    size: Floats
    activity: Floats
    beta: Floats
    c: Floats
    degree: Floats


@once_an_object
def forecast_of(network: Network) -> Forecast:
    """Follow the mean degrees of a few groups of similar nodes."""
    links_now = float(len(network.edges))
    if network.static:
        return Forecast(np.zeros(1), np.full(1, links_now))
    steps = np.concatenate([[0.0], np.geomspace(1, 1000.0 * limits.MAX_AGE, 160)])
    links = np.full(steps.size, links_now)
    _follow_degrees(_groups_of(network), steps, links)
    return Forecast(steps, links)


def _groups_of(network: Network) -> _Groups:
    beta, c = memory_by_node(network.memory, network.n)
    order = np.lexsort((network.activities, beta))
    bounds = np.linspace(0, order.size, min(_GROUPS, order.size) + 1).astype(np.int64)
    sizes = np.diff(bounds).astype(np.float64)

    def means(values: ArrayLike) -> Floats:
        return np.asarray(np.add.reduceat(np.take(values, order), bounds[:-1]) / sizes)

    return _Groups(
        size=sizes,
        activity=network.m * means(network.activities),
        beta=means(beta),
        c=means(c),
        degree=means(network.degrees),
    )


@bare_kernel
def _follow_degrees(groups: _Groups, steps: Floats, links: Floats) -> None:
    """Fill in the links after the first of these steps."""
    sizes, a, beta, c, k = groups
    n = sizes.sum()
    for index in range(1, steps.size):
        elapsed = steps[index] - steps[index - 1]
        started = 0.0
        for group in range(k.size):
            # dk/dt = a p(k) integrates exactly: (c + k)^(1 + β) grows at a constant rate.
            power = 1 + beta[group]
            scale = c[group] + k[group]
            at_first_rate = a[group] * compiled_p_new(k[group], beta[group], c[group]) * elapsed
            gain = scale * math.expm1(math.log1p(power * at_first_rate / scale) / power)
            gain = max(0.0, min(gain, n - 1 - k[group]))
            k[group] += gain
            started += sizes[group] * gain
        for group in range(k.size):  # The other ends of those links fall on everyone alike.
            k[group] += started / n
        links[index] = min(links[index - 1] + started, n * (n - 1) / 2)
