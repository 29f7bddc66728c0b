"""Random draws for the engines' kernels. `tally["seed"]` is the state of one run's stream."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..support.checks import Floats, Ints
from ..support.compiled import inlined, likely

GEOMETRIC = 0.0


class Stage(NamedTuple):
    """A gamma distribution of mean `scale`, rounded at random if `whole`.

    The shape GEOMETRIC stands for 1 plus the whole part of an exponential of that mean.
    """

    scale: float
    shape: float
    whole: bool


def _ziggurat() -> Floats:
    """Return the right edges of 256 layers of equal area under exp(-x), from the bottom up."""
    edges = [_TAIL + 1, _TAIL]
    area = (_TAIL + 1) * math.exp(-_TAIL)
    while len(edges) < 256:
        edges.append(-math.log(math.exp(-edges[-1]) + area / edges[-1]))
    return np.array([*edges, 0.0])


_TAIL = 7.69711747013105
_EDGES = _ziggurat()
_HEIGHTS = np.exp(-_EDGES)
GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inlined
def mix(z: Any) -> Any:
    z = (z ^ z >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return z ^ z >> np.uint64(31)


@inlined
def random_bits(tally: Any) -> Any:
    # SplitMix64. Its state is one word, so each of millions of runs can own a stream.
    tally["seed"] += GOLDEN
    return mix(tally["seed"])


@inlined
def unit(bits: Any) -> Any:
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


@inlined
def uniform(tally: Any) -> Any:
    return unit(random_bits(tally))


@inlined
def exponential(tally: Any) -> Any:
    passed = 0.0
    while True:
        bits = random_bits(tally)
        layer = np.int64(bits & np.uint64(255))
        x = unit(bits) * _EDGES[layer]
        if likely(x < _EDGES[layer + 1]):
            return passed + x
        if layer == 0:
            passed += _TAIL
        else:
            low, high = _HEIGHTS[layer], _HEIGHTS[layer + 1]
            if low + uniform(tally) * (high - low) < math.exp(-x):
                return passed + x


@inlined
def _gamma(tally: Any, shape: float) -> Any:
    """Marsaglia and Tsang's method. A shape below 1 is drawn one higher, and scaled back."""
    d = shape + (shape < 1) - 1 / 3
    while True:
        x = math.sqrt(2 * exponential(tally)) * math.cos(2 * math.pi * uniform(tally))
        v = (1 + x / math.sqrt(9 * d)) ** 3
        if v > 0 and -exponential(tally) < x * x / 2 + d * (1 - v + math.log(v)):
            return d * v * (math.exp(-exponential(tally) / shape) if shape < 1 else 1.0)


@inlined
def duration(tally: Any, stage: Stage) -> Any:
    length = stage.scale
    if stage.shape == GEOMETRIC:
        return 1.0 + np.floor(length * exponential(tally))
    if length == 0 or length == math.inf:
        return length
    if likely(stage.shape == 1):
        length *= exponential(tally)
    elif stage.shape < math.inf:
        length *= _gamma(tally, stage.shape) / stage.shape
    return np.floor(length + uniform(tally)) if stage.whole else length


@inlined
def candidate(tally: Any, pool: Ints, wanted: int, found: int, n: int) -> Any:
    """Propose the next first case: from a pool of just enough, or of more, or of all if empty."""
    if pool.size == wanted:
        return pool[found]
    i = int(uniform(tally) * (pool.size or n))
    return pool[i] if pool.size else i
