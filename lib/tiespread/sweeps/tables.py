"""A sweep's results as tidy tables, and their files."""

import csv
import hashlib
import io
import json
import math
import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..support import checks
from ..support.files import drafted, make_writable_folder, set_aside, user_path
from .pieces import FORMAT_VERSION, check_format, digest
from .point import versions

_SHOWN = ("model", "network", "start", "method", "n", "nu", "eps", "beta", "c", "mu", "mean_degree")
_SHOWN_IF_SET = {"m": 1, "bursts": math.nan, "activities": math.nan}
_TABLES = ("thresholds", "curves")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Sweep:
    """The results of a grid. The column ``point`` joins the two tables and the record.

    Attributes:
        thresholds: A row a point, in the order given: its parameters, the networks' mean ``age``,
            ``status``, and the threshold with its 95% interval in two units. ``ratio``, ``low``
            and ``high`` are in units of ``memoryless``, unlike a ``Threshold``'s ``low`` and
            ``high``, which are λ/μ. ``lam``, ``lam_low`` and ``lam_high`` are λ itself.
            ``second_ratio``, ``second_low`` and ``second_high`` give a second peak, if any, and
            ``notes`` the threshold's doubts. Format 1 lacks λ, the second peak and the notes.
            ``m``, ``bursts`` and ``activities`` are there only if some point sets them.
            ``runs`` and ``steps`` are the least at any fitted λ; ``censored`` counts all λ.
            A point that raised has the status ``"failed"``, and its ``error`` in the record.
        curves: A row for each λ of each point, with the columns of ``Curve`` and ``ratio``, which
            is λ in units of the memoryless threshold.
        record: The format version, and for each point its parameters, seeds, CPU time, library
            commit and package versions.
    """

    thresholds: pd.DataFrame
    curves: pd.DataFrame
    record: dict[str, Any]

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write ``thresholds.csv``, ``curves.csv`` and ``record.json`` into the folder.

        A file there that was edited, or that has columns which the new table lacks, is renamed to
        ``thresholds.kept-1.csv`` or the like, with a warning.
        """
        folder = user_path(folder)
        make_writable_folder(folder)
        texts = {
            name: getattr(self, name).to_csv(index=False, lineterminator="\n") for name in _TABLES
        }
        checksums = {name: _checksum(text) for name, text in texts.items()}
        record = json.loads(json.dumps(self.record))
        record["checksums"] = checksums | {"record": digest(record)}
        record_path = folder / "record.json"
        known, edited = _stored_checksums(record_path)
        known += checksums.values()
        tables = {folder / f"{name}.csv": text for name, text in texts.items()}
        annotated = [path for path, text in tables.items() if _annotated(path, text, known)]
        with ExitStack() as stack:
            # All is on the disk before anything is replaced, and the record says while it is.
            files = tables | {record_path: json.dumps(record, indent=1) + "\n"}
            drafts = {path: stack.enter_context(drafted(path, files[path])) for path in files}
            notice = json.dumps({"format_version": FORMAT_VERSION, "unfinished": known})
            unfinished = stack.enter_context(drafted(record_path, notice))
            for path in annotated + [record_path] * edited:
                message = f"{path} holds what the new results lack; it is kept as "
                # Warn on leaving, so that a warning turned into an error stops nothing midway.
                stack.callback(checks.warn, message + set_aside(path).name)
            unfinished.replace(record_path)
            for path, draft in drafts.items():
                draft.replace(path)

    def __repr__(self) -> str:
        peaks = int((self.thresholds["status"] == "peak").sum())
        return (
            f"Sweep({len(self.thresholds)} points, {peaks} with a peak, "
            f"{self.record['cpu_seconds']:,.0f} CPU-seconds; see .thresholds and .curves)\n"
            "  The columns ratio, low and high are in units of the memoryless threshold."
        )


def load_sweep(folder: str | os.PathLike[str]) -> Sweep:
    """Open the results that ``sweep`` or ``Sweep.save`` wrote, without computing anything.

    Returns:
        The tables and the record, as they were saved.

    Examples:
        >>> import tempfile
        >>> point = ts.Point(model="SIR", beta=1, mean_degree=6, n=300, networks=2, runs=500)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     ts.sweep([point]).save(folder)
        ...     ts.load_sweep(folder).thresholds["model"].tolist()
        ['SIR']
    """
    path = user_path(folder) / "record.json"
    try:
        record = json.loads(path.read_text(encoding="utf-8-sig"))
        version = record["format_version"]
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{path} is damaged: {error}. Run the sweep again to remake it") from error
    check_format(path, version)
    if "unfinished" in record:
        raise ValueError(
            f"the last save into {folder} did not finish. Run the sweep again to remake the tables "
            "from its finished points"
        )
    checksums = record.pop("checksums", {})
    tables = {
        name: _read_table(path.with_name(f"{name}.csv"), checksums.get(name)) for name in _TABLES
    }
    return Sweep(**tables, record=record)


def with_additions(result: Sweep, folder: Path) -> Sweep:
    """Keep what a user has added to a saved table. Columns stay, and changed cells get a copy."""
    try:
        typed = load_sweep(folder).thresholds.set_index("point")
    except (OSError, ValueError, KeyError):
        return result  # `save` sets aside whatever is there.
    path = folder / "thresholds.csv"
    saved = pd.read_csv(path, dtype=str, keep_default_na=False, index_col="point")
    text = result.thresholds.drop_duplicates("point").to_csv(index=False)
    table = pd.read_csv(io.StringIO(text), index_col="point")
    rows = typed.index.isin(table.index) & (typed.get("status") != "failed")
    old = typed.loc[rows, typed.columns.intersection(table.columns)]
    if not (old.eq(table.loc[old.index, old.columns]) | old.isna()).all(axis=None):
        kept = set_aside(path).name
        checks.warn(f"cells of {path} were changed; it is kept as {kept}")
    if not (saved.index.is_unique and saved.index.isin(table.index).all()):
        return result  # Some of it has no place, so `save` sets the file aside.
    own = saved.drop(columns=[*table.columns, *_SHOWN_IF_SET], errors="ignore")
    # A column becomes numbers only if that keeps its text, as it would not keep "007".
    own = own.apply(lambda x: typed[x.name] if x.equals(typed[x.name].astype(str)) else x)
    return replace(result, thresholds=result.thresholds.join(own, on="point"))


def _read_table(path: Path, checksum: str | None) -> pd.DataFrame:
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    if _checksum(text) != checksum:
        raise ValueError(
            f"{path} was changed after the sweep wrote it. Run the sweep again to remake it from "
            "the finished points (your version is kept beside it), or read the file with pandas"
        )
    return pd.read_csv(io.StringIO(text))


def _stored_checksums(path: Path) -> tuple[list[str], bool]:
    """Return the checksums that a record vouches for, and whether it is not as it was saved."""
    try:
        record = json.loads(path.read_text(encoding="utf-8-sig"))
        if "unfinished" in record:
            return list(record["unfinished"]), False
        checksums = record.pop("checksums")
        edited = "record" in checksums and checksums["record"] != digest(record)
        return list(checksums.values()), edited
    except FileNotFoundError:
        return [], False
    except (ValueError, KeyError, TypeError, AttributeError):
        return [], True


def _annotated(path: Path, new_text: str, known: list[str]) -> bool:
    """Return whether a table was edited, or was saved with columns that the new one lacks."""
    if not path.exists():
        return False
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    return _checksum(text) not in known or not _columns(text) <= _columns(new_text)


def _columns(text: str) -> set[str]:
    return set(next(csv.reader(io.StringIO(text)), []))


def _checksum(text: str) -> str:
    return hashlib.sha256(text.rstrip().encode()).hexdigest()


def _results(piece: dict[str, Any], curve: pd.DataFrame) -> dict[str, Any]:
    """Return the columns of a finished point that follow its parameters."""
    given, found, second = piece["parameters"], piece["threshold"], piece["second"] or {}
    unit, ends = found["memoryless"], {"ratio": "value", "low": "low", "high": "high"}
    return {
        "age": piece["age"],
        "status": found["status"],
        **{name: found[end] / unit for name, end in ends.items()},
        "lam": found["value"] * given["mu"],
        **{f"lam_{end}": found[end] * given["mu"] for end in ("low", "high")},
        **{f"second_{name}": second.get(end, math.nan) / unit for name, end in ends.items()},
        "networks": given["networks"],
        **{name: curve[name][curve["fitted"]].min() for name in ("runs", "steps")},
        "censored": curve["censored"].sum(),
        "memoryless": unit,
        "seed": given["seed"],
        "point": piece["point"],
        "notes": " ".join(piece["notes"]) or math.nan,  # As an empty cell reads back.
    }


def tabulate(pieces: Sequence[dict[str, Any]]) -> Sweep:
    rows, curves = [], {}
    later = [name for name in _SHOWN_IF_SET if any(name in one["parameters"] for one in pieces)]
    for piece in pieces:
        given = piece["parameters"]
        row = {name: given[name] for name in _SHOWN} | {"start": given["start"] or "fraction"}
        row |= {name: given.get(name, _SHOWN_IF_SET[name]) for name in later}
        if "activities" in given:
            row["nu"] = row["eps"] = math.nan
        if "error" in piece:
            rows.append(row | {"status": "failed", "seed": given["seed"], "point": piece["point"]})
            continue
        curve = curves[piece["point"]] = pd.DataFrame(piece["curve"])
        curve.insert(0, "point", piece["point"])
        curve.insert(2, "ratio", curve["lam"] / given["mu"] / piece["threshold"]["memoryless"])
        rows.append(row | _results(piece, curve))
    columns = max((list(row) for row in rows), key=len)
    kept = ("parameters", "seeds", "cpu_seconds", "made_with", "error")
    points = {
        piece["point"]: {name: piece[name] for name in kept if name in piece} for piece in pieces
    }
    seconds = round(sum(entry["cpu_seconds"] for entry in points.values()), 1)
    record = {"format_version": FORMAT_VERSION, **versions(), "cpu_seconds": seconds}
    return Sweep(
        thresholds=pd.DataFrame(rows, columns=columns),
        curves=pd.concat(curves.values(), ignore_index=True),
        record=json.loads(json.dumps(record | {"points": points})),
    )
