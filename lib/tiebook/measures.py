"""Small measurements that chapters make live, with their 95% intervals."""

from collections.abc import Iterable

import numpy as np

from tiespread.checks import Floats, Ints
from tiespread.stats import half_width


def activity_classes(a: Floats, classes: int = 12, *, top: int = 10) -> Ints:
    """Number the nodes' classes from 0: equal steps in log(a), then the `top` nodes as one."""
    edges = np.geomspace(a.min(), np.sort(a)[-top], classes)[1:]
    return np.asarray(np.unique(np.digitize(a, edges), return_inverse=True)[1])


def by_activity(a: Floats, values: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return each class's mean activity, its mean value, and that mean's 95% interval."""
    classes = activity_classes(a)
    members = [m for m in (classes == c for c in range(classes.max() + 1)) if m.sum() > 2]
    mean, low, high = np.transpose([mean_interval(values[m]) for m in members])
    return np.array([a[m].mean() for m in members]), mean, low, high


def mean_interval(samples: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the mean along the first axis, and the ends of its 95% Student interval."""
    count = len(samples)
    mean = samples.mean(axis=0)
    reach = half_width(samples.std(axis=0, ddof=1) / np.sqrt(count), count)
    return mean, mean - reach, mean + reach


def pooled(values: Iterable[float], margins: Iterable[float]) -> tuple[float, float]:
    """Return the mean of independent points, and its 95% half-width."""
    reach = np.array(list(margins))
    return float(np.mean(list(values))), float(np.linalg.norm(reach) / reach.size)
