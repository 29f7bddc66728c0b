"""The arguments of `read_contacts`, and their checks."""

import zoneinfo
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, fields
from numbers import Integral
from typing import Any

from ...support import checks
from ...support.durations import Duration, seconds

Name = str | int  # Of a person or a column. A column may also go by its position.
Names = Name | Collection[Name]


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments by name. ``guessed`` collects what the file shows for those left at None."""

    source: Name | None
    target: Name | None
    time: Names | None
    weight: Name | None
    ignore: Names | None
    duration: Name | None
    duration_unit: Duration | None
    end: Names | None
    every: Duration | None
    nobody: Names | None
    split: str | None
    merge_alike: bool | None
    unit: Duration | None
    decimal: str | None
    day_first: bool | None
    time_format: str | None
    timezone: str | None
    outliers: str | None
    separator: str | None
    header: bool | None
    comments: str | None
    encoding: str | None
    skip_lines: int = 0
    bad_rows: str = "error"
    guessed: dict[str, object] = field(default_factory=dict)

    def __post_init__(self) -> None:
        checks.choice("bad_rows", self.bad_rows, ["error", "skip"])
        for name, (test, allowed) in _ALLOWED.items():
            value = getattr(self, name)
            if value is not None and not _passes(test, value):
                checks.refuse(name, value, allowed)
        lengths = [column for column in (self.duration, self.end) if column is not None]
        if len(lengths) != (0 if self.every is None else 1):
            raise ValueError("Pass either duration= or end=, together with every= such as '20 s'.")
        if self.duration is None:
            self.forbid("without duration=", "duration_unit")

    def passed(self) -> dict[str, Any]:
        """Return the arguments that differ from their defaults."""
        defaults = {"skip_lines": 0, "bad_rows": "error"}
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        del values["guessed"]
        return {
            name: value
            for name, value in values.items()
            if value is not None and (name not in defaults or value != defaults[name])
        }

    def given(self, name: str) -> list[Name]:
        """Return an argument that may hold several values as a list."""
        value = getattr(self, name)
        return [] if value is None else _listed(value)

    def guess(self, name: str, value: object) -> None:
        if getattr(self, name) is None:
            self.guessed[name] = value

    def forbid(self, when: str, *names: str) -> None:
        """Refuse the arguments that could have no effect."""
        for name, value in self.passed().items():
            if name in names:
                checks.refuse(name, value, f"left out {when}")


def _passes(test: Callable[[Any], object], value: object) -> bool:
    try:
        return bool(test(value))
    except (LookupError, ValueError, TypeError, OSError):
        return False


def _listed(value: Any) -> list[Any]:
    return [value] if isinstance(value, str) or not isinstance(value, Collection) else list(value)


def _is_name(value: object) -> bool:
    return isinstance(value, str | Integral) and not isinstance(value, bool)


def _are_names(value: object) -> bool:
    return all(map(_is_name, _listed(value)))


_COLUMN = "a column's name, or its position from 0"
_END = (_is_name, _COLUMN + " (if names come in several columns, join those first, in a DataFrame)")
_TIME = (lambda value: _listed(value) and _are_names(value), _COLUMN)
_LENGTH = (lambda value: seconds("", value) > 0, "a length of time, such as 'ms', 'days' or '20 s'")
_FLAG = (lambda value: isinstance(value, bool), "True or False")
_ALLOWED: dict[str, tuple[Callable[[Any], object], str]] = {
    "source": _END,
    "target": _END,
    "time": _TIME,
    "weight": (_is_name, _COLUMN),
    "ignore": (_are_names, _COLUMN + ", or a list of such"),
    "duration": (_is_name, _COLUMN),
    "duration_unit": _LENGTH,
    "end": _TIME,
    "every": _LENGTH,
    "nobody": (_are_names, "a name or a list of names"),
    "split": (lambda value: isinstance(value, str), "the characters between recipients, like ',;'"),
    "merge_alike": _FLAG,
    "unit": _LENGTH,
    "decimal": (lambda value: value in (".", ","), "'.' or ','"),
    "day_first": (lambda value: value in (True, False), "True or False"),
    "time_format": (lambda value: isinstance(value, str) and "%" in value, "like '%d/%m/%Y %H:%M'"),
    "timezone": (zoneinfo.ZoneInfo, "a zone such as 'UTC' or 'Europe/Rome'"),
    "outliers": (lambda value: value in ("skip", "keep"), "'skip' or 'keep'"),
    "separator": (lambda value: len(value) == 1 and value not in '"\r\n', "one character"),
    "header": _FLAG,
    "comments": (lambda value: isinstance(value, str), "the characters that start a comment line"),
    "encoding": ("a".encode, "the name of a text encoding, such as 'cp1252'"),
}
