"""What a result was made with."""

import platform
import subprocess
from functools import cache
from importlib import import_module
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


@cache
def provenance() -> dict[str, str | None]:
    packages = ("tiespread", "numpy", "scipy", "numba")
    versions = {name: import_module(name).__version__ for name in packages}
    return {"commit": _commit(), "python": platform.python_version(), **versions}


def _commit() -> str | None:
    """Return the library's commit, if it runs from its own checkout."""
    checkout = _PACKAGE.parents[1]
    if _PACKAGE.parent.name != "lib" or not (checkout / ".git").exists():
        return None

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", *arguments]
        return subprocess.check_output(command, cwd=_PACKAGE, text=True, timeout=20).strip()

    try:
        commit = git("rev-parse", "HEAD")
        edited = git("status", "--porcelain", "--", ".")
    except (OSError, subprocess.SubprocessError):
        return None
    return f"{commit}+edits" if edited else commit
