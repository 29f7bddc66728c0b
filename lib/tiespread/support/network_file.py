"""A network's file: a NumPy archive of plain arrays, which holds no code."""

import io
import os
import zipfile
import zlib
from typing import Any

import numpy as np

from .files import user_path, write_atomically

FORMAT_VERSION = 1
FIELDS = ("activities", "beta", "c", "edges", "age", "static", "m")
_MARK = "tiespread_network_format"


def write_network_file(path: str | os.PathLike[str], **arrays: Any) -> None:
    """Write one array for each of `FIELDS`."""
    content = io.BytesIO()
    arrays[_MARK] = FORMAT_VERSION
    np.savez(content, **arrays)
    try:
        write_atomically(user_path(path), content.getvalue())
    except OSError as error:  # Name the user's file, and not its hidden draft.
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def read_network_file(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Return the value of each of `FIELDS`."""
    with user_path(path).open("rb") as file:
        try:
            if not zipfile.is_zipfile(file):
                raise ValueError("it is not a complete NumPy archive")
            file.seek(0)
            with np.load(file, allow_pickle=False) as archive:
                version = archive[_MARK].item()
                if version == FORMAT_VERSION:
                    # [()] turns an array without axes back into a number.
                    return {name: archive[name][()] for name in FIELDS}
        except (KeyError, ValueError, EOFError, OSError, zipfile.BadZipFile, zlib.error) as error:
            raise ValueError(
                f"{path} is damaged, or is not from Network.save: {error}. For ties of your own, "
                "use Network.from_edges"
            ) from error
    raise ValueError(
        f"{path} has the format {version!r}, and this release reads {FORMAT_VERSION}; "
        "upgrade tiespread"
    )
