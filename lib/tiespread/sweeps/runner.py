"""Run a grid of points, keeping each as soon as it is done."""

from __future__ import annotations

import os
import traceback
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..support import checks
from ..support.files import make_writable_folder, user_path
from ..support.progress import progress_bar
from ..support.threads import map_on_threads, worker_count
from .additions import save_with_additions
from .compute import blank_piece, check_feasible, compute_piece
from .folder import prepare_folder
from .pieces import PIECES, Piece, read_piece, write_piece
from .point import Point, point_id
from .tables import Sweep
from .tabulate import tabulate

_BYTES_A_WORKER = 3e9

# Takes a point, and a function that returns its piece or raises its error.
_Finish = Callable[[Point, Callable[[], Piece]], None]


def sweep(
    points: Iterable[Point],
    folder: str | os.PathLike[str] | None = None,
    *,
    executor: Any = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Sweep:
    """Simulate the threshold of each point. The numbers do not depend on where they run.

    An impossible point, or a folder or table that cannot be written to, is refused before any
    work. If a point fails later the others go on: it gets a warning and the status ``"failed"``,
    and the next call tries it again. If every point fails, the first error is raised.

    Args:
        points: The grid.
        folder: Keep each finished point under ``folder/pieces``, and the tables in ``folder``.
            A later call reuses the pieces made with the same parameters and engine version, so a
            killed sweep loses only the points in flight. A damaged piece is named in a warning
            and recomputed. Columns that you have added to ``thresholds`` and saved stay in it.
            An earlier table with anything else that the pieces cannot give again is kept under
            another name, with a warning. Without a folder nothing is stored.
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
    grid = _checked_points(points)
    if executor is not None and workers is not None:
        raise ValueError(f"give one of the two, not both; got {executor=} and {workers=}")
    executor = _checked_executor(executor)
    workers = _workers_by_memory() if workers is None else worker_count(workers)
    home = None if folder is None else user_path(folder)

    work = _Work(grid, home)
    missing = work.missing()
    # The seed has no bearing on what is feasible, so one point stands for all its seeds.
    for point in {replace(point, seed=0): point for point in missing}.values():
        check_feasible(point)

    with progress_bar(len(missing), "points", progress) as bar:

        def finish(point: Point, compute: Callable[[], Piece]) -> None:
            work.finish(point, compute)
            bar.update(1)

        if executor is None:
            _run_on_threads(workers, missing, finish)
        else:
            _run_on_executor(executor, missing, finish)

    failed = work.missing()
    if not work.pieces:
        raise work.errors[failed[0]]
    result = tabulate([work.piece_of(point) for point in grid])
    if home is not None:
        result = save_with_additions(result, home)
    if failed:
        checks.warn(
            f"{len(failed)} of {len(work.points)} points failed, and have the status 'failed'. "
            f"The first is {failed[0]}, with {work.piece_of(failed[0])['error']}"
        )
    return result


def _may_be_wrong(piece: Piece) -> bool:
    """The first release's R = 1 is too high in a small group, and too low with large hubs."""
    is_r = piece["parameters"]["method"] == "reproduction"
    return bool(is_r and piece["made_with"]["tiespread"] == "0.1.0")


class _Work:
    """The distinct points of a sweep, and what has become of each. Stored pieces count as done."""

    def __init__(self, grid: list[Point], folder: Path | None) -> None:
        self.points = {point_id(point): point for point in grid}
        self.pieces: dict[str, Piece] = {}
        self.errors: dict[Point, Exception] = {}
        self._folder = folder
        if folder is None:
            return
        prepare_folder(folder)
        make_writable_folder(folder / PIECES)
        for name in self.points:
            piece = read_piece(folder / PIECES, name)
            if piece and not _may_be_wrong(piece):
                self.pieces[name] = piece

    def missing(self) -> list[Point]:
        return [point for name, point in self.points.items() if name not in self.pieces]

    def finish(self, point: Point, compute: Callable[[], Piece]) -> None:
        """Keep the piece that `compute` returns, or else its error."""
        try:
            piece = compute()
        except Exception as error:
            traceback.clear_frames(error.__traceback__)  # They hold the point's networks.
            self.errors[point] = error
            return
        if piece["point"] not in self.points:
            raise RuntimeError(f"a worker runs another version: {piece['made_with']}")
        if self._folder is not None:
            write_piece(self._folder / PIECES, piece)
        self.pieces[piece["point"]] = piece

    def piece_of(self, point: Point) -> Piece:
        """Return a point's piece. That of a failed point is for the tables, and is never stored."""
        name = point_id(point)
        if name in self.pieces:
            return self.pieces[name]
        error = self.errors[self.points[name]]
        return blank_piece(point) | {"error": f"{type(error).__name__}: {error}"}


def _checked_points(points: Iterable[Point]) -> list[Point]:
    grid = list(points) if isinstance(points, Iterable) else []
    if not grid or not all(isinstance(point, Point) for point in grid):
        checks.refuse("points", grid or points, "a list of one or more tiespread.Point")
    return grid


def _checked_executor(executor: Any) -> Executor | None:
    if hasattr(executor, "get_executor"):  # A Dask client.
        executor = executor.get_executor(pure=False)
    if executor is None or isinstance(executor, Executor):
        return executor
    checks.refuse("executor", executor, "a concurrent.futures.Executor or a Dask Client")


def _run_on_threads(workers: int, points: list[Point], finish: _Finish) -> None:
    map_on_threads(lambda point: finish(point, partial(compute_piece, point)), points, workers)


def _run_on_executor(executor: Executor, points: list[Point], finish: _Finish) -> None:
    submitted = {executor.submit(compute_piece, point): point for point in points}
    running = set(submitted)
    try:
        while running:
            # A wait without a timeout cannot be interrupted on every platform.
            done, running = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
            for future in done:
                finish(submitted[future], future.result)
    finally:
        for future in running:
            future.cancel()


def _workers_by_memory() -> int:
    cores = worker_count(None)
    try:
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):  # Not every system tells.
        return cores
    room_for = max(1, int(memory / _BYTES_A_WORKER))
    return min(cores, room_for)
