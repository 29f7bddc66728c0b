"""A plan of isolation and tracing."""

from __future__ import annotations

from dataclasses import dataclass

from ..support import checks
from ..support.durations import Duration, positive_seconds, seconds
from .disease import Period


@dataclass(frozen=True, kw_only=True)
class Isolation:
    """Detected cases keep apart from everyone, and so do the contacts who are traced from them.

    Someone detected or traced at time t is apart in (t, t + ``duration``]. A contact takes place
    only if neither person is apart; ties form as before. Tracing finds a contact whatever its
    weight or direction. A length is steps on a network, and a text such as "2 days" on a log.

    Attributes:
        duration: How long a person stays apart. Overlapping spells merge.
        detected: The chance that a case is detected, the first one included.
        delay: From becoming infectious until detection, even if the case has recovered by then. A
            plain length is fixed, and a ``Period`` is drawn for each case.
        traced: The chance that each person listed by a detection is traced, whatever their state.
            Being traced lists nobody.
        lookback: A detection lists those with whom a contact took place within this time before
            it, from the run's start on. To reach the case's own source, it must be longer than
            the latent period plus the delay.
        tracing_delay: From the detection until the traced go apart.
        strangers: In place of ``traced``, for someone who was met in that time only at the pair's
            very first moment together. A repeated log has such moments only in its first pass.

    Example:
        >>> pair = ts.grow([1, 1], ts.Memory(beta=1), steps=0)
        >>> plan = ts.Isolation(delay=1, duration=7, traced=1, lookback=2)
        >>> ts.outbreaks(pair, ts.SIR(lam=0, mu=1), isolation=plan, runs=3).time_apart
        array([14., 14., 14.])
    """

    duration: Duration
    detected: float = 1.0
    delay: Period | Duration = 0
    traced: float = 0.0
    lookback: Duration = 0
    tracing_delay: Duration = 0
    strangers: float | None = None

    def __post_init__(self) -> None:
        chances = ["detected", "traced"]
        if self.strangers is not None:
            chances.append("strangers")
        for name in chances:
            vars(self)[name] = checks.number(name, getattr(self, name), 0, 1)
        positive_seconds("duration", self.duration)
        seconds("delay", self.delay.mean if isinstance(self.delay, Period) else self.delay)
        seconds("tracing_delay", self.tracing_delay)
        if not seconds("lookback", self.lookback) and (self.traced or self.strangers):
            checks.refuse("lookback", self.lookback, "above 0, or there is nobody to trace")
