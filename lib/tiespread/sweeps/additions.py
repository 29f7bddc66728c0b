"""Save a sweep over an earlier one, and lose nothing that a user has added to that."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from .cells import rows_of
from .folder import RECORD, TABLES, write_folder
from .pieces import PIECES, read_piece
from .tables import Sweep, load_sweep, tables_of
from .tabulate import SHOWN_IF_SET, tabulate


def save_with_additions(result: Sweep, folder: Path) -> Sweep:
    """Return the result as it is now saved. Added columns stay, and any other change is copied."""
    try:
        earlier = load_sweep(folder)
    except (OSError, ValueError):
        result.save(folder)  # This keeps a copy of whatever is there and cannot be read.
        return result
    changed = _files_beyond_the_pieces(earlier, result, folder)
    result = replace(result, thresholds=_with_added_columns(result.thresholds, earlier.thresholds))
    write_folder(folder, tables_of(result), result.record, keep=changed)
    return result


def _with_added_columns(new: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """Add the user's columns, if each of their cells has a place. If not, the file gets a copy."""
    if "point" not in earlier:
        return new
    earlier = earlier.set_index("point")
    if not (earlier.index.is_unique and earlier.index.isin(new["point"]).all()):
        return new
    added = earlier.drop(columns=[*new.columns, *SHOWN_IF_SET], errors="ignore")
    return new.join(added, on="point")


def _files_beyond_the_pieces(earlier: Sweep, result: Sweep, folder: Path) -> list[str]:
    """Name the files with something that the folder's pieces could not give again."""
    names = [*result.record["points"], *earlier.record.get("points", [])]
    stored = (read_piece(folder / PIECES, name) for name in dict.fromkeys(names))
    remade = tabulate([piece for piece in stored if piece is not None])
    files = []
    for name, table in tables_of(earlier).items():
        if _has_other_rows(table, tables_of(remade)[name]):
            files.append(TABLES[name])
    if not earlier.record.keys() <= result.record.keys():
        files.append(RECORD)
    return files


def _has_other_rows(table: pd.DataFrame, remade: pd.DataFrame) -> bool:
    if "status" in table:
        table = table[table["status"] != "failed"]
    shared = table.columns.intersection(remade.columns)
    return not set(rows_of(table[shared])) <= set(rows_of(remade[shared]))
