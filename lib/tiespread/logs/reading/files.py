"""From a file to its bytes or its table: compression, other formats and the size limit."""

import bz2
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import IO, Any

import pandas as pd

from ...support import checks, limits
from .cells import as_texts
from .options import Options

File = str | os.PathLike[str] | IO[bytes] | IO[str]

_ZIP = b"PK\x03\x04"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
# How each kind of compressed stream begins, and what undoes it.
_DECOMPRESSORS: dict[bytes, Callable[[], Any]] = {
    rb"\x1f\x8b": lambda: zlib.decompressobj(wbits=31),
    rb"BZh\d1AY": bz2.BZ2Decompressor,
    rb"\xfd7zXZ": lzma.LZMADecompressor,
}


def load(file: File, options: Options) -> bytes | pd.DataFrame:
    if isinstance(file, str | os.PathLike):
        path = Path(os.path.expanduser(file)).absolute()  # An error then shows the whole path.
        _check_size(path.stat().st_size)
        with path.open("rb") as stream:
            return load(stream, options)
    if not hasattr(file, "read"):
        checks.refuse("data", file, "a path, an open file or a pandas DataFrame")
    if isinstance(file.read(0), str):
        options.forbid("for a file that is open as text", "encoding")
    data = _read(file)
    try:
        data = _unpacked(data)
    except (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.error) as why:
        raise ValueError(f"The compressed file is damaged, cut short or locked: {why}") from None
    if data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        return _by_pandas("Parquet file", "parquet", pd.read_parquet, data)  # type: ignore
    if data.startswith((_OLD_WORKBOOK, _ZIP)):
        options.forbid("for a workbook", "encoding", "separator")
        return _sheet(data)
    if max(data.count(b"\n"), data.count(b"\r")) > limits.MAX_ROWS:
        raise ValueError(f"The log is past the limit of {limits.MAX_ROWS:,} lines. Read a part.")
    return data


def _check_size(size: int) -> None:
    if size > limits.MAX_BYTES:
        raise ValueError(
            f"The log holds at least {size:,} bytes after decompression, past the limit of "
            f"{limits.MAX_BYTES:,}. Read a part of it, or keep only its three columns."
        )


def _read(stream: IO[Any]) -> bytes:
    whole = io.BytesIO()
    while block := stream.read(1 << 24):
        whole.write(block.encode() if isinstance(block, str) else block)
        _check_size(whole.tell())
    return whole.getvalue()


def _unpacked(data: bytes) -> bytes:
    """Undo one layer of compression. A workbook is a zip too, and stays one."""
    start = next((start for start in _DECOMPRESSORS if re.match(start, data)), None)
    if start:
        inside = _all_streams(data, _DECOMPRESSORS[start])
    elif data.startswith(_ZIP) and not _is_workbook(data):
        inside = _only_member(zipfile.ZipFile(io.BytesIO(data)))
    else:
        return data
    if any(re.match(start, inside) for start in (_ZIP, *_DECOMPRESSORS)):
        raise ValueError("The archive holds another compressed file, or a workbook. Unpack it.")
    return inside


def _all_streams(data: bytes, decompressor: Callable[[], Any]) -> bytes:
    """`lzma.open` and `bz2.open` would end in silence at padding, or at a damaged later stream."""
    packed = io.BytesIO(data)
    whole = io.BytesIO()
    stream = decompressor()
    while block := packed.read(1 << 16):
        if stream.eof:
            block = block.lstrip(b"\0")
            if not block:
                continue
            stream = decompressor()
        whole.write(stream.decompress(block, limits.MAX_BYTES + 1 - whole.tell()))
        _check_size(whole.tell())
        packed.seek(-len(stream.unused_data), io.SEEK_CUR)
    if not stream.eof:
        raise EOFError("it ends inside a stream")
    return whole.getvalue()


def _is_workbook(data: bytes) -> bool:
    members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    _check_size(sum(member.file_size for member in members))
    return any(member.filename in ("[Content_Types].xml", "mimetype") for member in members)


def _only_member(archive: zipfile.ZipFile) -> bytes:
    aside = (".", "readme", "licen")
    names = [name for name in archive.namelist() if not name.endswith("/")]
    names = [name for name in names if not PurePosixPath(name.lower()).name.startswith(aside)]
    if len(names) != 1:
        raise ValueError(
            f"The zip holds {len(names)} files, {names!r:.200}. "
            "Pass the log alone, as data=zipfile.ZipFile(path).open(name)."
        )
    return _read(archive.open(names[0]))


def _by_pandas(kind: str, extra: str, read: Any, data: bytes, **options: Any) -> Any:
    try:
        return read(io.BytesIO(data), **options)
    except ImportError as why:
        raise ValueError(f"A {kind} needs a package, as in tiespread[{extra}]: {why}") from None
    except Exception as why:  # Each engine has errors of its own.
        raise ValueError(f"The {kind} cannot be read: {why}") from why


def _sheet(data: bytes) -> bytes:
    """Return a workbook's one table as text, so that titles and totals meet the same rules."""
    cells = {"sheet_name": None, "header": None, "dtype": object, "na_filter": False}
    sheets = _by_pandas("workbook", "workbooks", pd.read_excel, data, **cells)
    names = [name for name, sheet in sheets.items() if sheet.shape[1] >= 3]
    if len(names) != 1:
        raise ValueError(
            f"The workbook has {len(names)} sheets of three columns or more: {names!r:.200}. Read "
            "one with pandas.read_excel(path, sheet_name=..., dtype=object), and pass it as data=."
        )
    table: pd.DataFrame = sheets[names[0]].apply(as_texts)
    return table.to_csv(header=False, index=False).encode()
