"""From the cells at the ends of each row to people. A cell may hold none, one or several."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...support.aliases import Ints
from .cells import LIST_MARK, Cells, distinct
from .options import Options
from .question import Doubt
from .text import LINE_BREAK

_NOBODY = re.compile(
    r"-(\d|9+)(\.0)?|#?n/?a|<na>|nan|null|none|unknown|anonymous|\\n|[-?.]|total", re.IGNORECASE
)
_PLAIN_NUMBER = re.compile(r"\d+(\.\d*)?(e[+-]\d\d)?")


class People(NamedTuple):
    """For each contact, the row that it came from and its two people, as indices into labels."""

    rows: Ints
    ends: Ints
    labels: list[str]
    without_person: int  # The number of contacts that were left out, having nobody at one end.


def coded(source: Cells, target: Cells) -> tuple[Ints, list[str]]:
    """Return the two ends of each row as indices into their distinct cells, and those cells."""
    sources, source_cells = distinct(source)
    targets, target_cells = distinct(target)
    cells = [cell.replace(LINE_BREAK, "\n") for cell in [*source_cells, *target_cells]]
    return np.stack([sources, targets + len(source_cells)]), cells


def people_of(ends: Ints, cells: list[str], everyone: list[str], options: Options) -> People:
    """``ends`` are indices into ``cells``. ``everyone`` are the people that a saved log lists."""
    rows = np.arange(ends.shape[1])
    index: dict[str, int] = {}
    for side, marks in enumerate(("", options.split or "")):
        pairs = [
            (cell, index.setdefault(name, len(index)))
            for cell in _present(ends[side])
            for name in _names_in(cells[cell], LIST_MARK + marks)
        ]
        members = sparse.csr_array((np.ones(len(pairs), bool), tuple(np.transpose(pairs))))
        copied, people = members[ends[side]].nonzero()
        rows = rows[copied]
        ends = ends[:, copied]
        ends[side] = people
    nobody = {str(name) for name in options.given("nobody")}
    void = np.isin(ends, [index[name] for name in nobody & index.keys()]).any(axis=0)
    if void.all():
        raise ValueError(f"nobody={options.nobody!r} leaves no contacts.")
    if void.any():
        rows = rows[~void]
        ends = ends[:, ~void]
    names = list(index)
    present = [names[person] for person in _present(ends.ravel())]
    spelling = {name: name for name in [*everyone, *present] if name not in nobody}
    accented = options.merge_alike is None and not "".join(spelling).isascii()
    if options.merge_alike or accented:
        # An accent may be stored with its letter or after it. That is no other spelling.
        key = _plain if options.merge_alike else partial(unicodedata.normalize, "NFC")
        spelling |= {name: group[0] for group in _groups(spelling, key) for name in group}
    # Sorted labels do not depend on the order of the rows.
    ordered = [spelling[name] for name in everyone if name in spelling] + sorted(spelling.values())
    place = {label: i for i, label in enumerate(dict.fromkeys(ordered))}
    label_of = np.array([place[spelling[name]] if name in spelling else -1 for name in names])
    return People(rows, label_of[ends], list(place), int(void.sum()))


def check_names(people: People, options: Options) -> None:
    """Ask about names that may be no person, several, or the same one."""
    sources, targets = ({people.labels[i] for i in _present(end)} for end in people.ends)
    marks = set(",;|") - set("".join(sources))

    def is_list(name: str) -> bool:
        parts = re.split(r"[,;|\s]+", name)
        all_known = len(parts) > 1 and all(part in sources or part in targets for part in parts)
        return all_known or name.count("@") > 1 or bool(marks & set(name))

    if options.split is None and (lists := sorted(filter(is_list, targets - sources))):
        raise Doubt(
            f"{len(lists):,} target(s) such as {lists[0]!r:.60} may be lists of people. Pass "
            "split= with the characters between them, or split='' if each is one name.",
            split="".join(mark for mark in ",;|" if mark in "".join(lists)) or " ",
        )
    all_are_people = options.nobody is not None and not options.given("nobody")
    if not all_are_people and (codes := list(filter(_NOBODY.fullmatch, people.labels))):
        raise Doubt(
            f"The names {codes!r:.200} may stand for nobody. Pass nobody= with them to leave out "
            "their rows, or nobody=[] if all are people.",
            nobody=[*options.given("nobody"), *codes],
        )
    if options.merge_alike is None and (groups := _groups(people.labels, _plain)):
        raise Doubt(
            f"{len(groups):,} name(s) may have several spellings, such as {groups[0]!r:.120}. Pass "
            "merge_alike=True if each is one person, or merge_alike=False to keep them apart.",
            merge_alike=True,
        )


def _present(indices: Ints) -> list[int]:
    return list(np.flatnonzero(np.bincount(indices)).tolist())


def _names_in(cell: str, marks: str) -> list[str]:
    bracketed = marks != LIST_MARK and cell.startswith("[") and cell.endswith("]")
    if not bracketed and not any(mark in cell for mark in marks):
        return [cell]
    parts = re.split(f"[{re.escape(marks)}]", cell[1:-1] if bracketed else cell)
    names = (part.strip().strip("'\"" if bracketed else "") for part in parts)
    return [name for name in names if name] or [cell]


def _plain(name: str) -> object:
    """Return a name without what case, spacing or the form of a number can change."""
    text = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
    return Decimal(text) if _PLAIN_NUMBER.fullmatch(text) else text


def _groups(names: Iterable[str], key: Callable[[str], object]) -> list[list[str]]:
    """Return the groups of names that share a key, each with its shortest name first."""
    groups = defaultdict(list)
    for name in names:
        groups[key(name)].append(name)
    return [sorted(sorted(group), key=len) for group in groups.values() if len(group) > 1]
