"""Write files so that a failure loses nothing, and nobody new can read them.

New content goes to a hidden draft first, which then takes the file's place in one step. In all
else a save behaves as ``open(path, "w")`` does: it follows a link, keeps the file's owner, group
and permissions, and is refused if the file is read-only.
"""

import errno
import itertools
import os
import stat
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

_OWNER_ONLY = 0o600
_AS_THE_UMASK_ALLOWS = 0o666


def user_path(path: str | os.PathLike[str]) -> Path:
    """Return a path with ~ for the home folder, unless something is stored under a real `~`."""
    if Path(path).exists():
        return Path(path)
    return Path(os.path.expanduser(path))


def make_writable_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        message = f"results cannot be written to this folder ({error.strerror})"
        raise OSError(error.errno, message, str(folder)) from error


def check_writable(path: Path) -> None:
    """Refuse a file that is read-only, and whatever is no ordinary file. A new name is fine."""
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return
    if not stat.S_ISREG(mode):
        code = errno.EISDIR if stat.S_ISDIR(mode) else errno.EINVAL
        raise OSError(code, "only an ordinary file can be saved over", str(path))
    os.close(os.open(path, os.O_WRONLY))


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write a file. Whenever this stops, the old content or the new is whole on the disk."""
    with drafted(path, content) as draft:
        draft.publish()


@dataclass(frozen=True, kw_only=True)
class Draft:
    """New content for a target, which is already safe on the disk in a hidden file.

    Attributes:
        in_place: Whether the target must be overwritten, not replaced. A new file could not have
            its other names (hard links), or cannot be given its owner, group or access list.
    """

    hidden: Path
    target: Path
    content: bytes
    in_place: bool

    def publish(self) -> None:
        if not self.in_place:
            self.hidden.replace(self.target)
            return
        try:
            with self.target.open("r+b") as file:
                _write_to_disk(file, self.content)
        except BaseException as error:
            kept = self.hidden.rename(_free_name_beside(self.target))
            error.add_note(f"{self.target} may be damaged. Its new content is kept as {kept}")
            raise


@contextmanager
def drafted(path: Path, content: str | bytes) -> Iterator[Draft]:
    """Yield a draft of the path's new content, and remove it afterwards if it is still there."""
    check_writable(path)
    target = path.resolve()
    encoded = content.encode() if isinstance(content, str) else content
    hidden = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        if target.exists():
            same_access = _create_like(target, hidden, encoded)
            in_place = not same_access or target.stat().st_nlink > 1
        else:
            _create(hidden, encoded, _AS_THE_UMASK_ALLOWS)
            in_place = False
    except BaseException as error:
        hidden.unlink(missing_ok=True)
        if isinstance(error, OSError):
            error.filename = str(path)  # The user has never heard of the draft.
        raise
    try:
        yield Draft(hidden=hidden, target=target, content=encoded, in_place=in_place)
    finally:
        hidden.unlink(missing_ok=True)


def keep_copy(path: Path) -> Path:
    """Copy a file to a name that no other has, and return that."""
    original = path.resolve()  # A link may lead into a private folder, where the copy belongs.
    copy = _free_name_beside(original)
    _create_like(original, copy, original.read_bytes())
    return copy


def _free_name_beside(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.kept-{number}") for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def _create(path: Path, content: bytes, mode: int) -> None:
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
        _write_to_disk(file, content)


def _write_to_disk(file: BinaryIO, content: bytes) -> None:
    file.write(content)
    file.truncate()
    file.flush()
    os.fsync(file.fileno())


def _create_like(original: Path, path: Path, content: bytes) -> bool:
    """Create a file, and return whether it has the original's access. If not, it is private."""
    wanted = original.stat()
    _create(path, content, wanted.st_mode & _OWNER_ONLY)
    created = path.stat()
    try:
        if _extended_attributes(path) != _extended_attributes(original):
            return False
        # The permissions come last, so that they never apply to the wrong group.
        if (created.st_uid, created.st_gid) != (wanted.st_uid, wanted.st_gid):
            os.chown(path, wanted.st_uid, wanted.st_gid)
        path.chmod(stat.S_IMODE(wanted.st_mode))
    except OSError:
        return False
    return True


def _extended_attributes(path: Path) -> dict[str, bytes]:
    """Return what holds a file's access list. Python can read that only on Linux."""
    if not hasattr(os, "listxattr"):
        return {}
    try:
        return {name: os.getxattr(path, name) for name in os.listxattr(path)}
    except OSError as error:
        if error.errno == errno.ENOTSUP:
            return {}
        raise
