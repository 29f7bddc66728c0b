"""Run kernels on threads, so that an interrupt reaches the caller and stops them."""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from . import checks

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_local = threading.local()


def worker_count(workers: int | None) -> int:
    if workers is not None:
        return checks.integer("workers", workers, 1, 1024)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def stop_flag() -> NDArray[np.int32]:
    """Return the flag that this thread's kernels poll. It turns 1 when the caller gives up."""
    return getattr(_local, "flag", np.zeros(1, np.int32))


def raise_if_stopped() -> None:
    if hasattr(_local, "flag") and _local.flag[0]:
        raise CancelledError


def map_on_threads(
    work: Callable[[_Task], _Result], tasks: Iterable[_Task], workers: int
) -> list[_Result]:
    """Return work(task) for each task, in order. A call from one of these threads stays on it."""
    if hasattr(_local, "flag"):
        return [work(task) for task in tasks]
    flag = np.zeros(1, np.int32)
    futures: list[Future[_Result]] = []
    running: set[Future[_Result]] = set()

    def drain(down_to: int) -> None:
        while len(running) > down_to:
            # A wait without a timeout cannot be interrupted on every platform.
            for future in wait(running, 0.2, FIRST_COMPLETED).done:
                running.remove(future)
                future.result()

    with ThreadPoolExecutor(workers, initializer=setattr, initargs=(_local, "flag", flag)) as pool:
        try:
            for task in tasks:
                futures.append(pool.submit(work, task))
                running.add(futures[-1])
                drain(4 * workers)
            drain(0)
        except BaseException:
            flag[0] = 1
            pool.shutdown(cancel_futures=True)
            raise
    return [future.result() for future in futures]


def stoppable(work: Callable[[], _Result]) -> _Result:
    """Return work(), done on one thread while the caller listens for an interrupt."""
    return map_on_threads(lambda _: work(), [None], 1)[0]
