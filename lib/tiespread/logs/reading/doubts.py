"""The doubts that remain once the columns are chosen."""

import re

import numpy as np

from .cells import CLOCK, words_of
from .columns import FEW, TIME_OR_PART, Column, is_called, names_a_weight
from .options import Options
from .question import Doubt
from .roles import Roles, unused
from .table import Table

# These two match a column's distinct values, in order.
_SWITCH = re.compile(r"\+1? -1?|-1 1|down up|off on|end start|add remove")
_IN_AND_OUT = re.compile(r"\b(in|incoming|inbound|received)\b.*\b(out|outgoing|outbound|sent)\b")
# The others match the words of its name.
_DIRECTION = re.compile(r"\b(direction|incoming|outgoing|inbound|outbound)\b")
_END = re.compile(r"\b(end|ended|stop|finish|finished|until|terminus)(time|date)?\b")
_DURATION = re.compile(r"\b(dur|duration|length|hours|minutes|mins|seconds|secs)\b")


def check_columns(table: Table, roles: Roles, options: Options) -> None:
    """Ask if the chosen columns may be wrong, or if another one may change the results."""
    source, target, time = (roles[role][0] for role in ("source", "target", "time"))
    if table.kind == "bip" and source.overlap(target):
        raise Doubt(
            "Under '% bip' the two columns number different things, such as people and places. "
            "Rename one in pandas, or pass skip_lines=1 if both are the same people.",
            skip_lines=options.skip_lines + 1,
        )
    if table.marked and (strange := set(table.marked) - set(target.whole)):
        line = table.columns[0].whole.isin(strange).idxmax()
        raise Doubt(
            f"Line {line} may be a comment, or a contact whose first name starts with # or %. "
            "Pass comments='#%' to leave such lines out, or comments='' to keep them.",
            comments="#%",
        )
    names = [column.name for column in table.columns]
    if not any(names):
        called = table.legend[time.place] if table.legend else ""
        if is_called(called, TIME_OR_PART):  # Then the comment says what the others are.
            names = list(table.legend)
            time.whole.name = called
        if not time.on_calendar() and time.numbers.size == len(time.cells):
            _check_bare_time(source, target, time, called, options)
    for column in unused(table.columns, roles):
        name = " ".join(words_of(names[column.place]))
        idle = len(column.values) < 2 or (column.place == 0 and column.counts_rows())
        if not idle and (found := _may_hold(column, name, table, roles, options)):
            what, answer = found
            ignored = [*options.given("ignore"), column.title]
            raise Doubt(
                f"Column {column.title!r} may hold {what}, or pass ignore={column.title!r}.",
                **answer or {"ignore": ignored if len(ignored) > 1 else column.title},
            )


def _may_hold(
    column: Column, name: str, table: Table, roles: Roles, options: Options
) -> tuple[str, dict[str, object]] | None:
    """Return what an unused column may hold, with advice, and any arguments that would use it."""
    few = " ".join(sorted(map(str.lower, column.values))) if len(column.values) < FEW else ""
    if _SWITCH.fullmatch(few):
        return "removals of ties, which are no contacts. Drop those rows in pandas", {}
    if _IN_AND_OUT.search(few) or _DIRECTION.search(name):
        return "the direction. Swap the source and the target of the incoming rows in pandas", {}
    (source,), (target,) = roles["source"], roles["target"]
    likelier = max(column.overlap(source), column.overlap(target)) > source.overlap(target) + 0.5
    if name in ("cc", "bcc") or (likelier and None in (options.source, options.target)):
        return "people. Choose the ends with source= and target=, or join columns in pandas", {}
    measured = column.on_calendar() or column.mostly(re.compile(r"[-+.]?(PT?)?\d").match)
    if not measured:
        return None
    unnamed = not name and column.place > 0 and (column.on_calendar() or column.numbers.size > 1)
    usable = not np.any(column.numbers < 0)
    answer: dict[str, object]
    if options.every is None and (_END.search(name) or (unnamed and column.on_calendar())):
        parts = [c.title for c in table.columns if _END.search(" ".join(words_of(c.name)))]
        answer = {"end": parts if len(parts) == 2 else column.title, "every": "20 s"}
        return "the end of each meeting. Pass end= and every= to count the time together", answer
    if options.every is None and _DURATION.search(name):
        answer = {"duration": column.title, "every": "20 s"} if usable else {}
        return "the length of each meeting. Pass duration= and every= to count it", answer
    time, *clock = roles["time"]
    only_dates = not clock and time.on_calendar() and not time.is_moment()
    if only_dates and options.time is None and column.mostly(CLOCK.match):
        answer = {"time": [time.title, column.title]}
        return "the time of day. Pass time= with both the date and this column", answer
    answer = {"weight": column.title} if usable and not roles["weight"] else {}
    if unnamed:
        return "a weight or a length. Pass weight=, or duration= and every=", answer
    if names_a_weight(name) and not roles["weight"]:
        return "a weight. Pass weight= to count each row that many times", answer
    return None


def _check_bare_time(
    source: Column, target: Column, time: Column, called: str, options: Options
) -> None:
    """Ask about numbers without a header that may be no time, or may count steps of their own."""
    pairs = list(zip(source.cells, target.cells, strict=True))
    like_ties = len(set(pairs)) == len(pairs) >= 10 and np.any(np.diff(time.numbers) < 0)
    if options.time is None and (like_ties or names_a_weight(called)):
        why = "no pair recurs" if like_ties else f"a comment calls it {called!r:.60}"
        raise Doubt(
            f"Column {time.place} may be a weight and not the time, since {why}. "
            f"Pass time={time.place} if it is the time.",
            time=time.place,
        )
    rows = set(zip(pairs, time.numbers.tolist(), strict=True))
    continued = sum((pair, moment + 1) in rows for pair, moment in rows)
    if options.unit is None and options.time_format is None and continued > max(20, len(rows) / 3):
        raise Doubt(
            f"Column {time.place} may count seconds, or a sensor's steps: pairs recur at "
            "successive numbers. Pass unit='s', or else the length of a step.",
            unit="20 s",
        )
