"""Classes of similar nodes, and how their degrees grow in a network far larger than any degree."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import integrate, optimize

from ..paper.model import Memory, log_p_new, memory_by_node
from ..paper.network import Network
from ..paper.population import Population, population
from ..support.aliases import Bools, Floats

_ACTIVITY_BINS = 24
_MEMORY_BINS = 3
_MAX_CALLS = 20_000
_TINY = 1e-300


@dataclass(frozen=True, kw_only=True, eq=False)
class Classes:
    """One entry a class.

    Attributes:
        share: The share of the nodes.
        a: Their activity.
        beta: Their strength of memory.
        c: The degree at which their memory sets in.
        mean: Their mean degree.
        variance: The variance of their degrees.
        received: The part of the mean degree that other nodes started.
        susceptible: 1, or 0 for a class of immune nodes.
    """

    share: Floats
    a: Floats
    beta: Floats
    c: Floats
    mean: Floats
    variance: Floats
    received: Floats
    susceptible: Floats

    @property
    def mean_degree(self) -> float:
        return float(self.share @ self.mean)

    def log_p_new(self, degrees: Floats) -> Floats:
        """Return log p(k), for a row of degrees a class."""
        return np.asarray(log_p_new(degrees, self.beta[:, None], self.c[:, None]))

    def degrees(self) -> tuple[Floats, Floats]:
        """Return three degrees a class, and their probabilities."""
        return _binomial_rule(self.mean, self._evenness())

    def other_ties(self) -> tuple[Floats, Floats]:
        """Return the same for the further ties of a node that is reached along a tie."""
        evenness = self._evenness()
        return _binomial_rule(np.maximum(self.mean - evenness, 0), evenness)

    def _evenness(self) -> Floats:
        """1 - variance/mean: 0 for Poisson degrees, 1 for equal ones."""
        return np.asarray(np.maximum((self.mean - self.variance) / (self.mean + 1e-30), -1e7))

    def at_mean_degree(self, mean_degree: float) -> "Classes":
        """Return the classes grown to a mean degree."""

        def change(log_degree: float, state: Floats) -> Floats:
            rates = self._with(state)._rates(relative=True)
            return np.asarray(math.exp(log_degree) * rates / (self.share @ rates[0])).ravel()

        if mean_degree == self.mean_degree:
            return self
        (grown,) = self._follow(change, math.log1p(self.mean_degree), np.log1p([mean_degree]))
        return grown

    def after(self, steps: Floats, highest_degree: float) -> list["Classes"]:
        """Return the classes after each number of steps. Growth stops at a mean degree."""

        def change(log_steps: float, state: Floats) -> Floats:
            now = self._with(state)
            room = min(max(highest_degree - now.mean_degree, 0), 1)  # Falls smoothly to 0.
            return np.asarray(math.exp(log_steps) * room * now._rates(relative=False)).ravel()

        return self._follow(change, 0, np.log1p(steps))

    def _follow(
        self, change: Callable[[float, Floats], Floats], start: float, stops: Floats
    ) -> list["Classes"]:
        """Integrate the mean, the variance and the ties received. Return them at each stop."""
        calls = itertools.count()

        def limited(time: float, state: Floats) -> Floats:
            if next(calls) > _MAX_CALLS:
                sharpest = f"beta={self.beta.max():g} with c={self.c.min():g}"
                raise ValueError(f"this theory needs a smaller beta or a larger c; got {sharpest}")
            return change(time, state)

        span = (start, stops[-1])
        now = np.concatenate([self.mean, self.variance, self.received])
        path = integrate.solve_ivp(limited, span, now, t_eval=stops, rtol=1e-4, max_step=1)
        if not (path.success and np.isfinite(path.y).all()):
            raise RuntimeError(f"the growth of the degrees was not solved: {path.message}")
        return [self._with(state) for state in path.y.T]

    def _rates(self, *, relative: bool) -> Floats:
        """Return the change a step in the mean, the variance and the ties received.

        This is equation (8.5).
        """
        k, chance = self.degrees()
        log_p = self.log_p_new(k)
        if relative:  # Up to a common factor, so that a very old network does not underflow.
            log_p = np.minimum(log_p - log_p[self.a > 0].max(), 0)
        starts = chance * self.a[:, None] * np.exp(log_p)
        received = np.full(self.a.size, self.share @ starts.sum(axis=1))
        gained = starts.sum(axis=1) + received
        covariance = (starts * (k - self.mean[:, None])).sum(axis=1)
        return np.array([gained, gained + 2 * covariance, received])

    def _with(self, state: Floats) -> "Classes":
        mean, variance, received = np.maximum(state, 0).reshape(3, -1)
        return replace(self, mean=mean, variance=variance, received=np.minimum(received, mean))


def _binomial_rule(mean: Floats, evenness: Floats) -> tuple[Floats, Floats]:
    """Return the three-point Gauss rule of a binomial law, from its Jacobi matrix.

    An evenness of 0 gives the Poisson law, and a negative one the negative binomial.
    """
    order = np.arange(3)
    q = evenness[:, None]
    jacobi = np.zeros((mean.size, 3, 3))
    jacobi[:, order, order] = order * (1 - 2 * q)
    below = order[1:] * (1 - q) * (mean[:, None] - q * order[:-1])
    jacobi[:, order[1:], order[:-1]] = np.sqrt(np.maximum(below, 0))
    offsets, vectors = np.linalg.eigh(jacobi)
    degrees = np.maximum(mean[:, None] + offsets, 0)
    probabilities = vectors[:, 0, :] ** 2
    return degrees, probabilities


def newborn(nodes: Population, memory: Memory) -> Classes:
    """Return the classes of a network without ties."""
    return _grouped(nodes, memory, degrees=np.zeros(nodes.a.size), not_immune=True)


def classes_of(net: Network, not_immune: Bools | bool = True) -> Classes:
    """Return the classes of a network, with their present degrees."""
    nodes = population(net.activities)
    classes = _grouped(nodes, net.memory, net.degrees.astype(float), not_immune)
    # A user's ties do not say who started them. Half of all tie ends were received; share those
    # out as the present rates suggest.
    starts = classes.a * np.exp(classes.log_p_new(classes.mean[:, None])[:, 0])

    def received(log_rate: float) -> Floats:
        return classes.mean / (1 + starts * math.exp(-log_rate))

    def surplus(log_rate: float) -> float:
        return float(classes.share @ received(log_rate)) - classes.mean_degree / 2

    if surplus(-600) >= 0:  # Nobody starts ties any more, so the rates suggest nothing.
        return replace(classes, received=classes.mean / 2)
    return replace(classes, received=received(optimize.brentq(surplus, -600, 1)))


def _grouped(
    nodes: Population, memory: Memory, degrees: Floats, not_immune: Bools | bool
) -> Classes:
    """Sort the nodes into classes, by their activity, their memory and their immunity."""
    beta, c = memory_by_node(memory, nodes.a.size)
    mean_activity = nodes.share @ nodes.a
    # A class's key has one digit for each trait. The last, binary, says who is not immune.
    key = _bins(np.log(nodes.a + mean_activity), _ACTIVITY_BINS)
    for trait in (beta, np.log(c)):
        key = key * _MEMORY_BINS + _bins(trait, _MEMORY_BINS)
    keys, group = np.unique(2 * key + not_immune, return_inverse=True)
    share = np.asarray(np.bincount(group, nodes.share) + _TINY, dtype=np.float64)

    def average(values: Floats) -> Floats:
        return np.asarray(np.bincount(group, nodes.share * values) / share)

    mean = average(degrees)
    return Classes(
        share=share,
        a=_with_threshold_of(nodes, Population(average(nodes.a), share)),
        beta=average(beta),
        c=np.exp(average(np.log(c))),
        mean=mean,
        variance=average((degrees - mean[group]) ** 2),
        received=np.zeros(share.size),
        susceptible=np.asarray(keys % 2, np.float64),
    )


def _with_threshold_of(nodes: Population, classes: Population) -> Floats:
    """Return the classes' activities, changed so that they have the nodes' memoryless threshold."""
    mean = nodes.mean(nodes.a)
    # Averaging within the classes loses a little of the variance. Put that back first.
    kept = classes.mean((classes.a - mean) ** 2) + _TINY
    widening = math.sqrt(min(nodes.mean((nodes.a - mean) ** 2) / kept, 2))
    a = np.maximum(mean + widening * (classes.a - mean), 0)
    return a * (memoryless_rate(nodes) / memoryless_rate(Population(a, classes.share)))


def memoryless_rate(nodes: Population | Classes) -> float:
    """Return <a> + √<a²>, the inverse of the memoryless threshold."""
    return float(nodes.share @ nodes.a + math.sqrt(nodes.share @ nodes.a**2))


def _bins(values: Floats, count: int) -> Floats:
    """Return which of `count` equally wide bins each value falls into."""
    position = (values - values.min()) / (np.ptp(values) + _TINY)
    return np.asarray(np.floor(position * (count - 1e-9)))
