"""Finished points on disk, one file each."""

import hashlib
import json
from pathlib import Path
from typing import Any

from ..support.checks import warn
from ..support.files import write_atomically

# Format 2 only adds to format 1: a second peak, notes and the endemic share. A later release must
# go on reading both.
FORMAT_VERSION = 2
PIECES = "pieces"  # Their folder, inside that of the sweep.

# All that is stored of one point. Its name is under "point".
Piece = dict[str, Any]


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def write_piece(folder: Path, piece: Piece) -> None:
    stored = {"format_version": FORMAT_VERSION, "checksum": digest(piece), "piece": piece}
    write_atomically(folder / f"{piece['point']}.json", json.dumps(stored))


def read_piece(folder: Path, name: str) -> Piece | None:
    """Return a stored piece, or None if it is missing or, with a warning, damaged."""
    path = folder / f"{name}.json"
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
        version = stored["format_version"]
        piece = stored["piece"]
        whole = stored["checksum"] == digest(piece) and piece["point"] == name
    except FileNotFoundError:
        return None
    except (ValueError, KeyError, TypeError):
        whole = False
    if not whole:
        warn(f"{path} is damaged, and is not used")
        return None
    check_format(path, version, FORMAT_VERSION)
    return dict(piece)


def check_format(path: Path, version: object, newest: int) -> None:
    if version not in range(1, newest + 1):
        raise ValueError(
            f"{path} has format_version={version!r}, and this release reads 1 to {newest}; "
            "upgrade tiespread"
        )
