"""A disease with stages of any length."""

import math
from dataclasses import dataclass

from ..paper.model import SIR, SIS
from ..support import checks
from ..support.durations import Duration, is_number, seconds


@dataclass(frozen=True, repr=False)
class Period:
    """How long a stage of a disease lasts: a gamma distribution, drawn anew for each case.

    Attributes:
        mean: A number is steps on a network and seconds on a log. A ``timedelta``, or a text such
            as "3 days", needs a log.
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
            object.__setattr__(self, "shape", checks.number("shape", self.shape, 1e-3))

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

    Attributes:
        lam: The probability that a contact transmits, in [0, 1].
        infectious: A ``Period``, or the mean of an exponential one.
        latent: Likewise: from infection until infectious.
        immunity: Likewise: from recovery until susceptible.

    Example:
        >>> ts.Disease(lam=0.01, latent=ts.Period("1.5 days", shape=3), infectious="3 days")
        Disease(lam=0.01, latent=Period('1.5 days', shape=3), infectious='3 days')
    """

    lam: float
    infectious: Period
    latent: Period
    immunity: Period

    def __init__(
        self,
        *,
        lam: float,
        infectious: Period | Duration,
        latent: Period | Duration = 0,
        immunity: Period | Duration = math.inf,
    ) -> None:
        vars(self)["lam"] = checks.number("lam", lam, 0, 1)
        for name, given in (("infectious", infectious), ("latent", latent), ("immunity", immunity)):
            mean = given.mean if isinstance(given, Period) else given
            if name == "infectious" and _endless(mean):
                how = "Period(length, shape=math.inf), and end the runs with max_time or max_steps"
                checks.refuse(name, mean, f"finite. For SI, give a length beyond the run as {how}")
            if not (name == "immunity" and _endless(mean)):
                checks.number(name, seconds(name, mean), 0, open_low=name == "infectious")
            vars(self)[name] = given if isinstance(given, Period) else Period(given)

    def __repr__(self) -> str:
        shown = [f"lam={self.lam:g}"]
        for name, usual in (("latent", 0), ("infectious", None), ("immunity", math.inf)):
            period = getattr(self, name)
            if length_of(name, period.mean) != usual:
                shown.append(f"{name}={period.mean if period.shape == 1 else period!r}")
        return f"Disease({', '.join(shown)})"


def length_of(name: str, length: Duration) -> float:
    """Return a length that may be endless as a number."""
    return math.inf if _endless(length) else seconds(name, length)


def _endless(value: object) -> bool:
    return is_number(value) and value == math.inf


Model = SIS | SIR | Disease


def periods_of(model: Model) -> dict[str, Period]:
    """Return any disease's latent, infectious and immune period, by their names in an error."""
    if isinstance(model, Disease):
        return {name: getattr(model, name) for name in ("latent", "infectious", "immunity")}
    if not isinstance(model, SIS | SIR):
        checks.refuse("model", model, "SIS(lam=..., mu=...), SIR(lam=..., mu=...) or a Disease")
    immunity = Period(math.inf if isinstance(model, SIR) else 0)
    return {"latent": Period(0), "1/mu": Period(1 / model.mu), "immunity": immunity}
