"""From the pieces of a sweep to its tables and its record."""

import json
import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from .folder import FORMAT_VERSION
from .pieces import Piece
from .point import versions
from .tables import Sweep

_SHOWN = ("model", "network", "start", "method", "n", "nu", "eps", "beta", "c", "mu", "mean_degree")
# These get a column only if some point sets them. The other points show this value.
SHOWN_IF_SET = {"m": 1, "bursts": math.nan, "activities": math.nan}
_RECORDED = ("parameters", "seeds", "cpu_seconds", "made_with", "error")


def tabulate(pieces: Sequence[Piece]) -> Sweep:
    given = {name for piece in pieces for name in piece["parameters"]}
    also_shown = [name for name in SHOWN_IF_SET if name in given]
    rows = []
    curves = {}
    for piece in pieces:
        row = _parameters(piece["parameters"], also_shown)
        if "error" in piece:
            row |= _failure(piece)
        else:
            curve = _curve(piece)
            curves[piece["point"]] = curve
            row |= _results(piece, curve)
        rows.append(row)
    fullest_row = max(rows, key=len)
    return Sweep(
        thresholds=pd.DataFrame(rows, columns=list(fullest_row)),
        curves=pd.concat(curves.values(), ignore_index=True),
        record=_record(pieces),
    )


def _parameters(given: dict[str, Any], also_shown: list[str]) -> dict[str, Any]:
    row = {name: given[name] for name in _SHOWN}
    if given["start"] is None:
        row["start"] = "fraction"
    for name in also_shown:
        row[name] = given.get(name, SHOWN_IF_SET[name])
    if "activities" in given:  # The power law then plays no part.
        row["nu"] = math.nan
        row["eps"] = math.nan
    return row


def _failure(piece: Piece) -> dict[str, Any]:
    return {"status": "failed", "seed": piece["parameters"]["seed"], "point": piece["point"]}


def _curve(piece: Piece) -> pd.DataFrame:
    curve = pd.DataFrame(piece["curve"])
    ratio = curve["lam"] / piece["parameters"]["mu"] / piece["threshold"]["memoryless"]
    curve.insert(0, "point", piece["point"])
    curve.insert(2, "ratio", ratio)
    return curve


def _results(piece: Piece, curve: pd.DataFrame) -> dict[str, Any]:
    """Return the columns of a finished point that follow its parameters."""
    given = piece["parameters"]
    found = piece["threshold"]
    second = piece.get("second") or {}  # Format 1 has neither this nor notes.
    notes = " ".join(piece.get("notes", []))
    memoryless = found["memoryless"]
    fitted = curve[curve["fitted"]]
    return {
        "age": piece["age"],
        "status": found["status"],
        "ratio": found["value"] / memoryless,
        "low": found["low"] / memoryless,
        "high": found["high"] / memoryless,
        "lam": found["value"] * given["mu"],
        "lam_low": found["low"] * given["mu"],
        "lam_high": found["high"] * given["mu"],
        "second_ratio": second.get("value", math.nan) / memoryless,
        "second_low": second.get("low", math.nan) / memoryless,
        "second_high": second.get("high", math.nan) / memoryless,
        "networks": given["networks"],
        "runs": fitted["runs"].min(),
        "steps": fitted["steps"].min(),
        "censored": curve["censored"].sum(),
        "memoryless": memoryless,
        "seed": given["seed"],
        "point": piece["point"],
        "notes": notes or math.nan,  # As an empty cell reads back.
    }


def _record(pieces: Sequence[Piece]) -> dict[str, Any]:
    points = {}
    for piece in pieces:
        points[piece["point"]] = {name: piece[name] for name in _RECORDED if name in piece}
    cpu_seconds = sum(entry["cpu_seconds"] for entry in points.values())
    record = {
        "format_version": FORMAT_VERSION,
        **versions(),
        "cpu_seconds": round(cpu_seconds, 1),
        "points": points,
    }
    return dict(json.loads(json.dumps(record)))  # As it reads back: with lists for tuples.
