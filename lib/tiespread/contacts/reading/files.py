"""From a file to its text: compression, the size limit and the encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import zipfile
import zlib
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ... import checks, limits

File = str | os.PathLike[str] | IO[bytes] | IO[str]

_BLOCK = 1 << 24
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = (
    "The file is not a text table. Unpack a tar archive first; read a workbook or another binary "
    "format with pandas, names as text, and pass the DataFrame. If it is text, pass encoding=."
)


def load(file: File, encoding: str | None) -> tuple[bytes, str]:
    """Return the file's bytes after decompression, and an encoding that decodes all of them."""
    with ExitStack() as stack:
        if isinstance(file, str | os.PathLike):
            path = Path(file).expanduser()
            _check_size(path.stat().st_size)
            file = stack.enter_context(path.open("rb"))
        elif not hasattr(file, "read"):
            checks.refuse("data", file, "a path, an open file or a pandas DataFrame")
        elif isinstance(file.read(0), str):
            if encoding is not None:
                checks.refuse("encoding", encoding, "left out for a file that is open as text")
            encoding = "utf-8"
        data = _unpacked(_read(file))
    encoding = _encoding(data, encoding)
    if max(data.count(b"\n"), data.count(b"\r")) > limits.MAX_ROWS:
        raise ValueError(
            f"The log is past the limit of {limits.MAX_ROWS:,} lines. Read a part of it."
        )
    return data, encoding


def _check_size(size: int) -> None:
    if size > limits.MAX_BYTES:
        raise ValueError(
            f"The log holds at least {size:,} bytes after decompression, past the limit of "
            f"{limits.MAX_BYTES:,}. Read a part of it, or keep only its three columns."
        )


def _read(stream: IO[Any]) -> bytes:
    whole = io.BytesIO()
    while block := stream.read(_BLOCK):
        whole.write(block.encode() if isinstance(block, str) else block)
        _check_size(whole.tell())
    return whole.getvalue()


def _unpacked(data: bytes) -> bytes:
    try:
        if data.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            member = _only_member(archive)
            _check_size(member.file_size)
            return _read(archive.open(member))
        for magic, opener in _OPENERS.items():
            if data.startswith(magic):
                return _read(opener(io.BytesIO(data)))
    except (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as why:
        raise ValueError(f"The compressed file is damaged, cut short or locked: {why}") from None
    return data


def _only_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        raise ValueError(_NOT_TEXT)
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir()
        and not PurePosixPath(member.filename.lower()).name.startswith((".", "readme", "licen"))
    ]
    if len(members) != 1:
        raise ValueError(
            f"The zip holds {len(members)} files, {[m.filename for m in members[:8]]}. "
            "Pass the log alone, as data=zipfile.ZipFile(path).open(name)."
        )
    return members[0]


def _encoding(data: bytes, given: str | None) -> str:
    if given is not None:
        try:
            "".encode(given)
        except (LookupError, TypeError):
            checks.refuse("encoding", given, "the name of a text encoding, such as 'cp1251'")
        options = [given]
    elif marked := [name for mark, name in _MARKS.items() if data.startswith(mark)]:
        options = marked[:1]
    elif data[1:8:2] == bytes(4):
        options = ["utf-16-le"]
    elif data.count(0, 0, 512) > 8 or data.startswith(b"PAR1"):
        raise ValueError(_NOT_TEXT)
    else:
        options = ["utf-8", "cp1252"]
    for encoding in options:
        decoder, line = codecs.getincrementaldecoder(encoding)(), 1
        try:
            for start in range(0, len(data), _BLOCK):
                block = data[start : start + _BLOCK]
                line += decoder.decode(block, start + _BLOCK >= len(data)).count("\n")
        except UnicodeError as error:
            line += block.count(b"\n", 0, getattr(error, "start", 0))
        else:
            return encoding
    raise ValueError(
        f"Line {line} is not {' or '.join(options)} text. Pass encoding=, such as 'cp1251'."
    )
