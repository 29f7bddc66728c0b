"""The cycle in which a log is played again, and advice on its length."""

import math

import numpy as np

from ..support import checks
from ..support.durations import DAY, WEEK, Duration, in_words, positive_seconds
from .log import ContactLog, span_of

Repeat = bool | Duration

# Shares of a cycle that are silent: a weekend is about the first, and the second is seldom meant.
_NOTABLE = 0.25
_DOUBTFUL = 0.5
_HARMLESS = 0.02


def cycle_of(log: ContactLog, repeat: Repeat | None) -> float:
    """Return the seconds from one beginning of the log to the next: infinite if it plays once."""
    if repeat is None:
        return math.inf
    if isinstance(repeat, bool | np.bool_):
        return _seamless_cycle(log) if repeat else math.inf
    cycle = positive_seconds("repeat", repeat)
    if cycle < span_of(log):
        allowed = f"True, or no shorter than the log, {in_words(span_of(log))}"
        if _share_past(log, cycle) < _DOUBTFUL:
            allowed += f". To keep this cycle, {_how_to_trim(log, cycle, repeat)}"
        checks.refuse("repeat", repeat, allowed)
    return cycle


def check_silence(log: ContactLog, cycle: float, repeat: Repeat | None) -> None:
    """Refuse a cycle that looks like the length of an outbreak. A night or a week off is none."""
    if WEEK < cycle < math.inf and _silence(log, cycle) > _DOUBTFUL:
        raise ValueError(
            f"repeat={repeat!r} is the length of one cycle, so after the log's "
            f"{in_words(span_of(log))} nobody would meet for {_silence(log, cycle):.0%} of the "
            f"time. If that is meant, also pass max_time=, which says how long outbreaks run. "
            f"Otherwise: {cycle_choices(log)}"
        )


def cycle_choices(log: ContactLog) -> str:
    """Return the values of `repeat` that suit this log, in words."""
    if not span_of(log):
        return "this log has only one time, so give repeat= a length, such as '1 day'."
    choices = ["repeat=True plays the log again at once"]
    name, length = _rhythm(log)
    count = math.ceil(span_of(log) / length)
    silence = _silence(log, count * length)
    if trim := _better_trim(log, count * length):
        choices.append(f"for whole {name}s, {trim}")
    elif silence <= _DOUBTFUL:
        whole = _in_whole(count, name)
        choices.append(f"repeat={whole!r} keeps whole {name}s, and is {silence:.0%} silent")
    return "; ".join(choices) + "."


def cycle_notes(log: ContactLog, cycle: float) -> list[str]:
    """Speak up where a cycle adds much silence, or more than another would."""
    if cycle == math.inf:
        return []
    silence = _silence(log, cycle)
    trim = _better_trim(log, cycle)
    if silence <= (_HARMLESS if trim else _NOTABLE):
        return []
    remedy = trim or "pass repeat=True"
    return [
        f"Nobody meets in {silence:.0%} of the cycle, as the log lasts {in_words(span_of(log))}. "
        f"Unless life really paused then, {remedy}."
    ]


def _seamless_cycle(log: ContactLog) -> float:
    """One mean gap joins the last time to the first, so 14 daily reports make 14 days."""
    gaps = np.count_nonzero(np.diff(log.time))
    if not gaps:
        checks.refuse("repeat", True, "a length such as '1 day', since the log has only one time")
    return span_of(log) * (gaps + 1) / gaps


def _silence(log: ContactLog, cycle: float) -> float:
    """Return the share of a cycle that it adds to the log."""
    return max(1 - _seamless_cycle(log) / cycle, 0) if span_of(log) else 0.0


def _rhythm(log: ContactLog) -> tuple[str, float]:
    return ("week", WEEK) if span_of(log) > WEEK - DAY else ("day", DAY)


def _in_whole(count: int, name: str) -> str:
    return f"{count} {name}" if count == 1 else f"{count} {name}s"


def _share_past(log: ContactLog, length: float) -> float:
    return float(np.mean(log.time >= log.time[0] + length))


def _better_trim(log: ContactLog, cycle: float) -> str:
    """Say how to trim the log to whole weeks or days, if that loses less than the cycle adds."""
    name, length = _rhythm(log)
    count = math.floor(span_of(log) / length)
    if _share_past(log, count * length) >= min(_silence(log, cycle), _NOTABLE):
        return ""
    return _how_to_trim(log, count * length, _in_whole(count, name))


def _how_to_trim(log: ContactLog, length: float, written: Duration) -> str:
    lost = f"{100 * _share_past(log, length):.2g}%"
    return f"drop the last {lost} of the rows: log.split({written!r})[0], with repeat={written!r}"
