"""The one way in which studies store their results.

A grid of ``ts.Point`` goes through `swept`, and any other table through `store`. Both keep each
finished part in ``.pieces``, so that an interrupted study resumes, and both record their inputs.
"""

import itertools
import json
import time
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

import tiespread as ts

from .. import ROOT
from ..internals import pieces, provenance, threads, versions, write_atomically

FORMAT_VERSION = 1
PIECES = ROOT / ".pieces"

Row = dict[str, Any]


def swept(study: str, points: Iterable[ts.Point]) -> ts.Sweep:
    return ts.sweep(points, PIECES / study, progress=True)


def record_of(table: Path) -> Path:
    """Return the path of the record that lies beside a table."""
    return table.with_suffix(".record.json")


def store(
    table: Path,
    inputs: dict[str, Any],
    work: Callable[..., Any],
    places: Sequence[Sequence[Any]],
    rows_from: Callable[[list[Any]], Iterable[Row]] = itertools.chain.from_iterable,
) -> None:
    """Compute ``work(*place)`` at each place, and write the table with its record.

    Args:
        table: The CSV file to write.
        inputs: What the table depends on, apart from the code.
        work: Returns the rows of one place.
        places: The arguments of each call. The calls run side by side, on threads.
        rows_from: For work that returns something else: makes the rows from all its results.
    """
    folder = PIECES / table.stem
    folder.mkdir(parents=True, exist_ok=True)
    study = pieces.digest([inputs, _code_digest()])

    def finished(index: int) -> dict[str, Any]:
        name = f"{study[:16]}-{index}"
        piece = pieces.read_piece(folder, name)
        if piece is None:
            began = time.thread_time()
            result = _plain(work(*places[index]))
            piece = {"point": name, "result": result, "cpu_seconds": time.thread_time() - began}
            pieces.write_piece(folder, piece)
        bar.update(1)
        return piece

    with tqdm(total=len(places), desc=table.stem) as bar:
        done = threads.map_on_threads(finished, range(len(places)), threads.worker_count(None))

    frame = pd.DataFrame(rows_from([piece["result"] for piece in done]))
    record = {
        "format_version": FORMAT_VERSION,
        "inputs": inputs,
        "engine_version": versions()["engine_version"],
        "cpu_seconds": round(sum(piece["cpu_seconds"] for piece in done)),
        "made_with": provenance(),
    }
    table.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(table, frame.to_csv(index=False, float_format="%.7g", lineterminator="\n"))
    write_atomically(record_of(table), json.dumps(record, indent=1) + "\n")


@cache
def _code_digest() -> str:
    """Return a name for today's code. A theory or a fit has no version that would date a piece."""
    sources = sorted((ROOT / "lib").rglob("*.py"))
    return pieces.digest([path.read_text(encoding="utf-8") for path in sources])


def _plain(result: Any) -> Any:
    """Return a result as it reads back from a piece, with Python's numbers for NumPy's."""
    return json.loads(json.dumps(result, default=lambda value: value.tolist()))
