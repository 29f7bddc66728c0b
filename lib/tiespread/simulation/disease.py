"""A disease with stages of any length."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..paper.model import SIR, SIS
from ..support import checks
from ..support.durations import Duration, is_number, positive_seconds, seconds

_LEAST_SHAPE = 1e-3
# The fields of a `Disease` in which every case is equally infectious throughout.
_EQUAL_CASES = {
    "profile": (1.0,),
    "dispersion": math.inf,
    "asymptomatic": 0.0,
    "asymptomatic_infectiousness": 1.0,
}


@dataclass(frozen=True, repr=False)
class Period:
    """How long a stage of a disease lasts: a gamma distribution, drawn anew for each case.

    Attributes:
        mean: On a network, a number of steps. On a log, a text such as "3 days", a ``timedelta``,
            or a number of seconds from 1,000 up.
        shape: 1 is the exponential distribution, and ``math.inf`` a fixed length. The standard
            deviation is mean/√shape.

    Example:
        >>> ts.Period("1.5 days", shape=3)
        Period('1.5 days', shape=3)
    """

    mean: Duration
    shape: float = 1.0

    def __post_init__(self) -> None:
        length_of("mean", self.mean)
        if not _endless(self.shape):
            object.__setattr__(self, "shape", checks.number("shape", self.shape, _LEAST_SHAPE))

    def __repr__(self) -> str:
        shape = "" if self.shape == 1 else f", shape={self.shape:g}"
        return f"Period({self.mean!r}{shape})"


@dataclass(frozen=True, init=False, repr=False)
class Disease:
    """A disease with latent, infectious and immune periods of any length.

    It is SIR by default. A latent period makes it SEIR, ``immunity=0`` SIS, and a finite one SIRS.
    Someone infected at time t draws the three periods L, T and W. They transmit in contacts at
    times in (t + L, t + L + T], and are susceptible again after t + L + T + W. A first case skips
    L. On a network without bursts, each period is rounded at random to whole steps, which keeps
    its mean.

    A contact transmits with probability 1 - (1 - λ)^x. By default x is 1. In general it is the
    contact's weight, times the case's own factor, times the profile at that moment.

    Attributes:
        lam: The probability that a contact transmits, in [0, 1].
        infectious: A ``Period``, or the mean of an exponential one.
        latent: Likewise: from infection until infectious.
        immunity: Likewise: from recovery until susceptible.
        profile: The infectiousness in equal parts of each case's infectious period, such as
            ``[3, 1, 0]``. It is scaled to a mean of 1. A whole step has its mean over that step.
        dispersion: Each infection draws its factor from a gamma distribution with this shape and
            a mean of 1. A small value means superspreading, and the default makes all alike.
        asymptomatic: The chance that an infection has no symptoms. It is then never detected, but
            it can be traced.
        asymptomatic_infectiousness: What the factor of such an infection is multiplied by.

    Example:
        >>> ts.Disease(lam=0.01, latent=ts.Period("1.5 days", shape=3), infectious="3 days")
        Disease(lam=0.01, latent=Period('1.5 days', shape=3), infectious='3 days')
    """

    lam: float
    infectious: Period
    latent: Period
    immunity: Period
    profile: tuple[float, ...]
    dispersion: float
    asymptomatic: float
    asymptomatic_infectiousness: float

    def __init__(
        self,
        *,
        lam: float,
        infectious: Period | Duration,
        latent: Period | Duration = 0,
        immunity: Period | Duration = math.inf,
        profile: Sequence[float] = (1,),
        dispersion: float = math.inf,
        asymptomatic: float = 0.0,
        asymptomatic_infectiousness: float = 1.0,
    ) -> None:
        if not _endless(dispersion):
            dispersion = checks.number("dispersion", dispersion, _LEAST_SHAPE)
        vars(self).update(  # The class is frozen.
            lam=checks.number("lam", lam, 0, 1),
            infectious=_infectious_period(infectious),
            latent=_period("latent", latent),
            immunity=_period("immunity", immunity, may_be_endless=True),
            profile=_scaled_profile(profile),
            dispersion=dispersion,
            asymptomatic=checks.number("asymptomatic", asymptomatic, 0, 1),
            asymptomatic_infectiousness=checks.number(
                "asymptomatic_infectiousness", asymptomatic_infectiousness, 0
            ),
        )

    def __repr__(self) -> str:
        shown = [f"lam={self.lam:g}"]
        for name, usual in (("latent", 0), ("infectious", None), ("immunity", math.inf)):
            period = getattr(self, name)
            if length_of(name, period.mean) != usual:
                shown.append(f"{name}={period.mean if period.shape == 1 else period!r}")
        for name, value in unequal_cases(self).items():
            if name == "profile":
                shown.append(f"profile=[{', '.join(f'{part:.4g}' for part in value)}]")
            else:
                shown.append(f"{name}={value:g}")
        return f"Disease({', '.join(shown)})"


def _mean(given: Period | Duration) -> Duration:
    return given.mean if isinstance(given, Period) else given


def _period(name: str, given: Period | Duration, *, may_be_endless: bool = False) -> Period:
    if not (may_be_endless and _endless(_mean(given))):
        seconds(name, _mean(given))
    return given if isinstance(given, Period) else Period(given)


def _infectious_period(given: Period | Duration) -> Period:
    if _endless(_mean(given)):
        how = "Period(length, shape=math.inf), and end the runs with max_time or max_steps"
        allowed = f"finite. For SI, give a length beyond the run as {how}"
        checks.refuse("infectious", _mean(given), allowed)
    positive_seconds("infectious", _mean(given))
    return _period("infectious", given)


def _scaled_profile(given: Sequence[float]) -> tuple[float, ...]:
    parts = checks.numbers("profile", given, 0)
    if not 0 < parts.mean() < math.inf:
        checks.refuse("profile", given, "numbers with a finite mean above 0")
    if parts.min() == parts.max():
        return (1.0,)
    # Scaling twice, as `dataclasses.replace` would, must not change the last digits.
    scale = 1 if math.isclose(parts.mean(), 1, rel_tol=1e-12) else parts.mean()
    return tuple((parts / scale).tolist())


def length_of(name: str, length: Duration) -> float:
    """Return a length that may be endless as a number."""
    return math.inf if _endless(length) else seconds(name, length)


def _endless(value: object) -> bool:
    return is_number(value) and value == math.inf


Model = SIS | SIR | Disease


def unequal_cases(model: Model) -> dict[str, Any]:
    """Return the fields by which a disease's cases differ, or change over their course."""
    fields = {name: getattr(model, name, usual) for name, usual in _EQUAL_CASES.items()}
    return {name: value for name, value in fields.items() if value != _EQUAL_CASES[name]}


def periods_of(model: Model) -> dict[str, Period]:
    """Return any disease's latent, infectious and immune period, by their names in an error."""
    if isinstance(model, Disease):
        return {"latent": model.latent, "infectious": model.infectious, "immunity": model.immunity}
    if not isinstance(model, SIS | SIR):
        checks.refuse("model", model, "SIS(lam=..., mu=...), SIR(lam=..., mu=...) or a Disease")
    immunity = Period(math.inf if isinstance(model, SIR) else 0)
    return {"latent": Period(0), "1/mu": Period(1 / model.mu), "immunity": immunity}


def course_of(model: Model) -> float:
    """Return the mean time from infection to recovery."""
    latent, infectious, _ = (length_of(name, x.mean) for name, x in periods_of(model).items())
    return latent + infectious
