"""What to say of the cycle in which a log is played again."""

import math

import numpy as np

from ..support import checks
from ..support.checks import warned
from ..support.durations import DAY, WEEK, Duration, in_words, positive_seconds
from .log import ContactLog, span_of

# Shares of a cycle that are empty: a weekend is about the first, and the second is seldom meant.
_NOTABLE, _DOUBTFUL = 0.25, 0.5
_FEW_ROWS = 0.01


def checked_cycle(log: ContactLog, repeat: Duration) -> float:
    cycle = positive_seconds("repeat", repeat)
    if cycle < span_of(log):
        allowed = f"no shorter than the log, {in_words(span_of(log))}. {_trimming(log)}"
        checks.refuse("repeat", repeat, allowed.rstrip(". "))
    return cycle


def cycle_notes(log: ContactLog, cycle: float) -> list[str]:
    """Say how much of the cycle is empty, what that does, and what else would serve."""
    span = span_of(log)
    empty = 1 - span / cycle
    note = f"{empty:.0%} of the cycle of {in_words(cycle)} is empty"
    if empty > _NOTABLE:
        note += (
            f", since the log lasts {in_words(span)}. Nobody meets then, so outbreaks are smaller "
            "and thresholds higher. That is right only for a real pause, such as a night"
        )
    notes = [f"{note}."]
    if empty > _DOUBTFUL:
        notes = warned(f"{note}. repeat= is one cycle; for how long outbreaks run, pass max_time=.")
    if (pause := np.diff(log.time).max(initial=0)) > max(WEEK, _NOTABLE * cycle):
        notes.append(f"The log itself has a pause of {in_words(pause)}, in which nobody meets.")
    advice = _trimming(log) if cycle - span > _rhythm(span)[1] / 2 else ""
    if not advice and (empty > _NOTABLE or cuts_short(cycle)):
        advice = _trimming(log) or _rounding(span, cycle)
    return [*notes, *filter(None, [f"{cuts_short(cycle)} {advice}".strip()])]


def cuts_short(cycle: float) -> str:
    """People keep hours and weekends, which a cycle of another length shifts or skips."""
    name, length = _rhythm(cycle)
    whole = cycle <= DAY / 12 or abs(math.remainder(cycle, length)) <= DAY / 100
    return "" if whole else f"The cycle cuts a {name} short."


def _rhythm(length: float) -> tuple[str, float]:
    return ("week", WEEK) if length > 2.5 * DAY else ("day", DAY)


def _in_whole(count: int, name: str) -> str:
    return f"'{count} {name}{'s' * (count > 1)}'"


def _trimming(log: ContactLog) -> str:
    name, length = _rhythm(span := span_of(log))
    count = math.floor(span / length)
    past = int((log.time >= log.time[0] + count * length).sum())
    if span == count * length or past > _FEW_ROWS * len(log):
        return ""
    whole = _in_whole(count, name)
    return (
        f"Only {past:,} of its rows lie past {whole}: trim them with log.split({whole})[0], "
        f"and pass repeat={whole}."
    )


def _rounding(span: float, cycle: float) -> str:
    """Offer the shortest cycle of whole weeks, days or hours that leaves little empty."""
    for name, length in (_rhythm(span), ("day", DAY), ("hour", 3600.0)):
        count = max(math.ceil(span / length), 1)
        if (empty := 1 - span / (count * length)) <= _NOTABLE:
            offer = f"repeat={_in_whole(count, name)} has whole {name}s, with {empty:.0%} empty"
            effect = ". An empty share lowers the mean rate of contact by as much."
            return "" if count * length == cycle else offer + effect
    return ""
