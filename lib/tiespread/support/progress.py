"""One progress bar for every long call."""

import os
import sys
import threading
from typing import Any

from tqdm import tqdm
from tqdm.std import TqdmDefaultWriteLock  # type: ignore[attr-defined]


class _Bar(tqdm):  # type: ignore[type-arg]
    """A bar that locks out other threads only.

    Forked processes share tqdm's default lock, and one that is killed never releases it.
    """

    monitor_interval = 0  # No thread of its own, which a fork could catch holding a lock.


_Bar.set_lock(TqdmDefaultWriteLock.th_lock)
if hasattr(os, "register_at_fork"):
    # The thread that held the lock at the fork does not exist in the child.
    os.register_at_fork(after_in_child=lambda: _Bar.set_lock(threading.RLock()))


def _in_notebook() -> bool:
    return "ipykernel" in sys.modules


def _stream() -> Any:
    return sys.stdout if _in_notebook() else sys.stderr  # Notebooks paint stderr as a warning.


def _watched() -> bool:
    in_terminal = sys.stderr is not None and sys.stderr.isatty()
    switched_off = bool(os.environ.get("TQDM_DISABLE"))
    return (_in_notebook() or in_terminal) and not switched_off


def announce(message: str) -> None:
    """Print a line above any bars, in a terminal or a notebook."""
    if _watched():
        _Bar.write(message, file=_stream())
        _stream().flush()


def progress_bar(total: float | None, label: str, show: bool | None) -> "tqdm[Any]":
    """Return a bar. With ``show=None`` it appears after a second, in a terminal or a notebook."""
    automatic = show is None
    shown = _watched() if automatic else show
    return _Bar(
        total=total,
        desc=label,
        file=_stream(),
        disable=not shown,
        delay=1 if automatic else 0,
        miniters=0,
        leave=not automatic,
        unit="",
        unit_scale=total is None or total >= 10_000,
    )
