"""Run a grid of points, keeping each as soon as it is done."""

import os
import traceback
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from dataclasses import replace
from functools import partial
from typing import Any

from ..support import checks
from ..support.files import make_writable_folder, user_path
from ..support.progress import progress_bar
from ..support.threads import map_on_threads, worker_count
from .pieces import read_piece, write_piece
from .point import Point, blank_piece, check_feasible, compute_piece, point_id
from .tables import Sweep, tabulate, with_additions

_BYTES_A_WORKER = 3e9


def sweep(
    points: Iterable[Point],
    folder: str | os.PathLike[str] | None = None,
    *,
    executor: Any = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Sweep:
    """Simulate the threshold of each point. The numbers do not depend on where they run.

    An impossible point, or a folder that cannot be written to, is refused before any work. If a
    point fails later the others go on: it gets a warning and the status ``"failed"``, and the
    next call tries it again. If every point fails, the first error is raised.

    Args:
        points: The grid.
        folder: Keep each finished point under ``folder/pieces``, and the tables in ``folder``.
            A later call reuses the pieces made with the same parameters and engine version, so a
            killed sweep loses only the points in flight. A damaged piece is named in a warning
            and recomputed. Columns that you have added to ``thresholds`` and saved stay in it.
            Without a folder nothing is stored.
        executor: A ``concurrent.futures.Executor`` or a Dask ``Client``; by default local threads.
            Only the caller needs to reach the folder.
        workers: The number of local threads, each on a point of its own. The default is all
            cores, but at most one for each 3 GB of memory.
        progress: Show a bar; by default only in a terminal or a notebook, after a second.

    Returns:
        A table of the thresholds, a table of their curves, and the record of how they were made.

    Examples:
        >>> shared = {"model": "SIR", "mean_degree": 6, "n": 300, "networks": 2, "runs": 500}
        >>> found = ts.sweep([ts.Point(beta=beta, **shared) for beta in (0, 1)])
        >>> found.thresholds["beta"].tolist()
        [0.0, 1.0]
    """
    grid = list(points) if isinstance(points, Iterable) else []
    if not grid or not all(isinstance(point, Point) for point in grid):
        checks.refuse("points", grid or points, "a list of one or more tiespread.Point")
    if executor is not None and workers is not None:
        raise ValueError(f"give one of the two, not both; got {executor=} and {workers=}")
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if executor is not None and not isinstance(executor, Executor):
        checks.refuse("executor", executor, "a concurrent.futures.Executor or a Dask Client")
    workers = worker_count(workers) if workers is not None else _workers_by_memory()

    named = {point_id(point): point for point in grid}
    store = None if folder is None else user_path(folder) / "pieces"
    pieces: dict[str, dict[str, Any]] = {}
    if store is not None:
        make_writable_folder(store.parent)
        make_writable_folder(store)
        pieces = {name: piece for name in named if (piece := read_piece(store, name))}
    missing = [point for name, point in named.items() if name not in pieces]
    for point in {replace(point, seed=0): point for point in missing}.values():
        check_feasible(point)
    errors: dict[Point, Exception] = {}

    with progress_bar(len(missing), "points", progress) as bar:

        def keep(point: Point, compute: Callable[[], dict[str, Any]]) -> None:
            try:
                piece = compute()
            except Exception as error:
                traceback.clear_frames(error.__traceback__)  # They hold the point's networks.
                errors[point] = error
            else:
                if piece["point"] not in named:
                    raise RuntimeError(f"a worker runs another version: {piece['made_with']}")
                if store is not None:
                    write_piece(store, piece)
                pieces[piece["point"]] = piece
            bar.update(1)

        if executor is None:
            map_on_threads(lambda p: keep(p, partial(compute_piece, p)), missing, workers)
        else:
            _run_on(executor, missing, keep)

    failed = [point for point in missing if point in errors]
    if not pieces:
        raise errors[failed[0]]
    for point in failed:  # These stand in the tables, but are never stored as pieces.
        error = f"{type(errors[point]).__name__}: {errors[point]}"
        pieces[point_id(point)] = blank_piece(point) | {"error": error}
    result = tabulate([pieces[point_id(point)] for point in grid])
    if store is not None:
        result = with_additions(result, store.parent)
        result.save(store.parent)
    if failed:
        checks.warn(
            f"{len(failed)} of {len(named)} points failed, and have the status 'failed'. "
            f"The first is {failed[0]}, with {pieces[point_id(failed[0])]['error']}"
        )
    return result


def _run_on(executor: Executor, points: list[Point], keep: Callable[[Point, Any], None]) -> None:
    submitted = {executor.submit(compute_piece, point): point for point in points}
    running = set(submitted)
    try:
        while running:
            done, running = wait(running, 0.2, FIRST_COMPLETED)
            for future in done:
                keep(submitted[future], future.result)
    finally:
        for future in running:
            future.cancel()


def _workers_by_memory() -> int:
    try:
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return worker_count(None)
    return max(1, min(worker_count(None), int(memory / _BYTES_A_WORKER)))
