"""A sweep's three files. The record holds the checksums by which a later edit is noticed."""

import csv
import hashlib
import io
import json
from collections.abc import Collection
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd

from ..support import checks
from ..support.files import check_writable, drafted, keep_copy, make_writable_folder
from . import cells
from .pieces import check_format, digest

# Format 2 adds λ itself, a second peak, notes and the endemic share. Format 3 marks text as
# `cells` says, and records the types of the columns of times. Every release must read them all.
FORMAT_VERSION = 3
TABLES = {"thresholds": "thresholds.csv", "curves": "curves.csv"}
RECORD = "record.json"


def prepare_folder(folder: Path) -> None:
    """Make the folder, and refuse it unless the three files can be written."""
    make_writable_folder(folder)
    for file in (*TABLES.values(), RECORD):
        check_writable(folder / file)


def write_folder(
    folder: Path,
    tables: dict[str, pd.DataFrame],
    record: dict[str, Any],
    keep: Collection[str] = (),
) -> None:
    """Write the files. Copy an old one first, if it was edited or `keep` has its name."""
    contents = _contents(tables, record)
    prepare_folder(folder)
    ours, record_was_edited = _stored_checksums(folder / RECORD)
    ours += [_checksum(contents[file]) for file in TABLES.values()]
    to_keep = {file for file in TABLES.values() if _holds_more(folder / file, contents[file], ours)}
    to_keep.update(keep)
    if record_was_edited:
        to_keep.add(RECORD)

    with ExitStack() as stack:
        # All is on the disk before anything is replaced, and the record says while it is.
        drafts = [stack.enter_context(drafted(folder / file, contents[file])) for file in contents]
        notice = json.dumps({"format_version": FORMAT_VERSION, "unfinished": ours})
        unfinished = stack.enter_context(drafted(folder / RECORD, notice))
        for file in sorted(to_keep):
            copy = keep_copy(folder / file)
            message = f"{folder / file} held what the new results lack; it is kept as {copy}"
            # Warn on leaving, so that a warning turned into an error stops nothing midway.
            stack.callback(checks.warn, message)
        for draft in (unfinished, *drafts):
            draft.publish()


def read_folder(folder: Path) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """Return the tables and the record."""
    path = folder / RECORD
    try:
        record = json.loads(path.read_text(encoding="utf-8-sig"))
        version = record["format_version"]
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{path} is damaged: {error}. Run the sweep again to remake it") from error
    check_format(path, version, FORMAT_VERSION)
    if "unfinished" in record:
        raise ValueError(
            f"the last save into {folder} did not finish. Run the sweep again to remake the tables "
            "from its finished points"
        )
    checksums = record.pop("checksums", {})
    time_types = record.pop("time_types", {})
    tables = {}
    for name, file in TABLES.items():
        text = _table_text(folder / file)
        if _checksum(text) != checksums.get(name):
            raise ValueError(
                f"{folder / file} was changed after the sweep wrote it. Run the sweep again to "
                "remake it from the finished points (your version is kept beside it), or read the "
                "file with pandas"
            )
        tables[name] = cells.from_text(text, time_types.get(name, {}), marked=version >= 3)
    return tables, record


def _contents(tables: dict[str, pd.DataFrame], record: dict[str, Any]) -> dict[str, str]:
    """Return the text of each file. The record is last, since it vouches for the others."""
    contents = {}
    checksums = {}
    time_types = {}
    for name, file in TABLES.items():
        contents[file], time_types[name] = cells.as_text(name, tables[name])
        checksums[name] = _checksum(contents[file])
    record = record | {"format_version": FORMAT_VERSION, "time_types": time_types}
    record = json.loads(json.dumps(record))  # The checksum must be that of what reads back.
    record["checksums"] = checksums | {"record": digest(record)}
    contents[RECORD] = json.dumps(record, indent=1) + "\n"
    return contents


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


def _holds_more(path: Path, new_text: str, our_checksums: list[str]) -> bool:
    """Return whether a table was edited, or was saved with columns that the new one lacks."""
    if not path.exists():
        return False
    text = _table_text(path)
    if _checksum(text) not in our_checksums:
        return True
    return not _headings(text) <= _headings(new_text)


def _table_text(path: Path) -> str:
    return path.read_text(encoding="utf-8-sig", errors="replace")


def _headings(text: str) -> set[str]:
    return set(next(csv.reader(io.StringIO(text)), []))


def _checksum(text: str) -> str:
    return hashlib.sha256(text.rstrip().encode()).hexdigest()
