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


def progress_bar(total: float | None, label: str, show: bool | None) -> "tqdm[Any]":
    """Return a bar. With ``show=None`` it appears after a second, in a terminal or a notebook."""
    automatic, in_notebook = show is None, "ipykernel" in sys.modules
    if automatic:
        watched = in_notebook or (sys.stderr is not None and sys.stderr.isatty())
        show = watched and not os.environ.get("TQDM_DISABLE")
    return _Bar(
        total=total,
        desc=label,
        file=sys.stdout if in_notebook else None,  # Notebooks paint stderr as a warning.
        disable=not show,
        delay=1 if automatic else 0,
        miniters=0,
        leave=not automatic,
        unit="",
        unit_scale=total is None or total >= 10_000,
    )
