"""From the cells at the ends of each row to people. A cell may hold none, one or several."""

import re
import reprlib
import unicodedata
from collections import defaultdict
from decimal import Decimal

import numpy as np
import pandas as pd
from scipy import sparse

from ...support.checks import Floats, Ints
from ...support.durations import WEEK, in_words
from .options import Options
from .times import LIST_MARK

_NOBODY = re.compile(r"-(\d|9+)(\.0)?|#?n/?a|<na>|nan|null|none|unknown|anonymous|\\n|[-?.]", re.I)
_PLAIN_NUMBER = re.compile(r"\d+(\.\d*)?(e[+-]\d\d)?")


def people_of(
    rows: Ints, ends: Ints, cells: list[str], saved: list[str], options: Options
) -> tuple[Ints, Ints, list[str]]:
    """Return the row of each contact, its two people as indices, and their names.

    The given ``ends`` are indices into ``cells``. ``saved`` are the people that a saved log lists.
    """
    notes, before = options.notes, rows.size
    index: dict[str, int] = {}
    for side, marks in enumerate(("", options.split or "")):
        pairs = [
            (cell, index.setdefault(name, len(index)))
            for cell in np.flatnonzero(np.bincount(ends[side])).tolist()
            for name in _names(cells[cell], LIST_MARK + marks)
        ]
        members = sparse.csr_array((np.ones(len(pairs), bool), tuple(np.transpose(pairs))))
        copied, people = members[ends[side]].nonzero()
        rows, ends = rows[copied], ends[:, copied]
        ends[side] = people
    if rows.size > before:
        notes.append(f"lists of names make {rows.size:,} rows of {before:,}")
    nobody = [index.get(str(name), -1) for name in options.given("nobody")]
    if (void := np.isin(ends, nobody).any(axis=0)).all():
        raise ValueError(f"nobody={options.nobody!r} leaves no contacts.")
    if void.any():
        notes.append(f"{void.sum():,} row(s) with nobody at one end left out")
        rows, ends = rows[~void], ends[:, ~void]
    names = np.array(list(index), object)
    sources, targets = (set(names[np.flatnonzero(np.bincount(end))]) for end in ends)
    gone = {*cells, *map(str, options.given("nobody"))} - sources - targets if saved else set()
    # Sorted labels do not depend on the order of the rows.
    labels = [name for name in dict.fromkeys(saved + sorted(sources | targets)) if name not in gone]
    place = {label: i for i, label in enumerate(labels)}
    notes += _doubts(labels, sources, targets, options)
    return rows, np.array([place.get(name, -1) for name in index])[ends], labels


def odd_rows(time: Floats, ends: Ints, labels: list[str], options: Options) -> list[str]:
    """Return notes on what suggests a wrong column, a missing direction or a wrong time."""
    doubts, some = [], slice(None, None, 1 + time.size // 20_000)
    for role, end in zip(("source", "target"), ends, strict=True):
        if role in options.guessed and time.size > 3 and not np.ptp(end):
            doubt = f"every row has the {role} {labels[end[0]]!r:.60}, so the column may be wrong"
            if isinstance(options.guessed[role], int):
                raise ValueError(f"There is no header, and {doubt}. Pass source= and target=.")
            doubts.append(f"{doubt}: pass {role}= to choose it")
    bare = isinstance(options.guessed.get("time"), int) and time.size >= 10 and time.max() < 1e8
    if bare and np.any(np.diff(time) < 0) and pd.Index(ends[0] * len(labels) + ends[1]).is_unique:
        doubts.append("no pair recurs, so the time may be a weight: pass time= to choose it")
    keys = np.array([label.zfill(20) if label.isdigit() else label for label in labels], object)
    if time.size >= 10 and len(labels) >= 5 and np.less_equal(*keys[ends[:, some]]).all():
        doubts.append("the source is always the smaller name, so the fit may need directed=False")
    early, late = np.quantile(time[some], [0.2, 0.8], method="nearest")
    for side, gaps in (("before", early - time), ("after", time - late)):
        if time.size >= 5 and (strays := np.sum(gaps > max(20 * (late - early), 4 * WEEK))):
            doubts.append(f"{strays:,} time(s) lie up to {in_words(gaps.max())} {side} the rest")
    return doubts


def _names(cell: str, marks: str) -> list[str]:
    bracketed = marks != LIST_MARK and cell.startswith("[") and cell.endswith("]")
    if not bracketed and not any(mark in cell for mark in marks):
        return [cell]
    parts = re.split(f"[{re.escape(marks)}]", cell[1:-1] if bracketed else cell)
    names = (part.strip().strip("'\"" if bracketed else "") for part in parts)
    return [name for name in names if name] or [cell]


def _doubts(labels: list[str], sources: set[str], targets: set[str], options: Options) -> list[str]:
    def key(label: str) -> str | Decimal:
        text = " ".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".")
        return Decimal(text) if _PLAIN_NUMBER.fullmatch(text) else text

    def is_list(name: str) -> bool:
        parts = re.split(r"[,;|\s]+", name)
        known = sum(part in sources or part in targets for part in parts)
        return known == len(parts) > 1 or name.count("@") > 1 or bool(marks & set(name))

    doubts, groups, marks = [], defaultdict(list), set(",;|") - set("".join(sources))
    for label in labels:
        groups[key(label)].append(label)
    if alike := [label for group in groups.values() if group[1:] for label in group]:
        doubts.append(f"{len(alike):,} names look alike but are kept apart: {reprlib.repr(alike)}")
    codes = list(filter(_NOBODY.fullmatch, labels))
    if codes and (options.nobody is None or options.given("nobody")):
        doubts.append(f"{codes} may stand for nobody, yet count as people: nobody= drops them")
    if options.split is None and (lists := sorted(filter(is_list, targets - sources))):
        doubts.append(
            f"{len(lists):,} target(s) such as {lists[0][:60]!r} may be lists, yet each counts as "
            "one person: split= takes the characters between recipients, such as ',;'"
        )
    return doubts
