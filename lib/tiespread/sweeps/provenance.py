"""What a result was made with."""

import platform
import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


@cache
def provenance() -> dict[str, str | None]:
    found: dict[str, str | None] = {"commit": _commit(), "python": platform.python_version()}
    for name in ("tiespread", "numpy", "scipy", "numba"):
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            found[name] = None
    return found


def _commit() -> str | None:
    """Return the library's commit, if it runs from its own checkout."""
    if _PACKAGE.parent.name != "lib" or not (_PACKAGE.parents[1] / ".git").exists():
        return None

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", *arguments]
        return subprocess.check_output(command, cwd=_PACKAGE, text=True, timeout=20).strip()

    try:
        edited = git("status", "--porcelain", "--", ".")
        return git("rev-parse", "HEAD") + ("+edits" if edited else "")
    except (OSError, subprocess.SubprocessError):
        return None
