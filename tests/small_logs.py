"""Small logs and diseases, on which plain sweeps are quick."""

import dataclasses
import math

import numba
import numpy as np

import tiespread as ts

N, LENGTH = 9, 12
LENGTHS = {"latent", "infectious", "immunity", "duration", "delay", "lookback", "tracing_delay"}


def log_with(rows):
    """Whole-number times, so that many rows share one; with self-contacts and repeated rows."""
    rng = np.random.default_rng(1)
    source, time = rng.integers(N - 1, size=rows), rng.integers(LENGTH + 1, size=rows)
    # A dense log keeps to neighbours on a ring, so its few ties each carry many contacts.
    target = (source + rng.integers(N - 1 if rows < 100 else 2, size=rows)) % (N - 1)
    time[:2] = 0, LENGTH
    return ts.ContactLog(time=time + 1000, source=source, target=target, labels=tuple("abcdefghi"))


def in_seconds(given):
    """Give a length, or all those of a disease or a plan, the unit that a log needs."""
    if isinstance(given, ts.Period):
        return ts.Period(in_seconds(given.mean), given.shape)
    if isinstance(given, ts.Disease | ts.Isolation):
        names = LENGTHS & vars(given).keys()
        return dataclasses.replace(given, **{name: in_seconds(vars(given)[name]) for name in names})
    return given if given == math.inf else f"{given} s"


@numba.njit
def draw(mean, shape, rng):
    return mean if shape == np.inf or mean in (0.0, np.inf) else rng.gamma(shape, mean / shape)


FIXED = math.inf
DISEASES = {
    "SIR": {"infectious": 3},
    "SIS": {"infectious": 1.5, "immunity": 0},
    "SEIR": {"latent": ts.Period(1.5, shape=3), "infectious": ts.Period(3, shape=0.5)},
    "SIRS": {"infectious": ts.Period(2, shape=2), "immunity": 3},
    "fixed SEIRS": {
        "latent": ts.Period(1, shape=FIXED),
        "infectious": ts.Period(2, shape=FIXED),
        "immunity": ts.Period(1, shape=FIXED),
    },
}
