"""What goes wrong around a sweep loses nothing, and is named for what it is."""

import csv
import errno
import json
import os
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import tiespread as ts
from tiespread.sweeps import runner
from tiespread.sweeps.compute import compute_piece

BASE = ts.Point(model="SIR", beta=1, mean_degree=6, n=300, networks=2, runs=400)
GRID = [replace(BASE, seed=seed) for seed in range(3)]
FILES = {"pieces", "thresholds.csv", "curves.csv", "record.json"}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    return ts.sweep(GRID, folder), folder


@pytest.fixture
def folder(finished, tmp_path):
    return Path(shutil.copytree(finished[1], tmp_path / "copy"))


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr(runner, "compute_piece", lambda point: pytest.fail("work began"))


def names(folder):
    return {path.name for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"n": 500, "beta": 30, "mean_degree": 100}, "steps with Memory"),
        ({"n": 3, "mean_degree": 1, "nu": 0.5, "eps": 1e-4}, "both moments"),
        ({"mu": 1e-12}, "mu=1e-12"),
        ({"mu": 1e-12, "network": "static"}, "mu=1e-12"),
        ({"n": 100_000, "beta": 0, "mu": 1e-6}, "fit in RAM"),
    ],
)
def test_an_impossible_point_is_refused_before_any_work(no_work, changes, cause):
    with pytest.raises(ValueError, match=rf"Point\(.*cannot be simulated.*{cause}"):
        ts.sweep([BASE, replace(BASE, **changes)], workers=1)


@pytest.mark.parametrize("locked", [".", "pieces", "curves.csv"])
def test_a_read_only_folder_or_table_is_refused_before_any_work(no_work, locked):
    user = os.geteuid()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "pieces").mkdir()
        (folder / "curves.csv").touch()
        for path in (folder, folder / "pieces", folder / "curves.csv"):
            path.chmod(0o555 if path == folder / locked else 0o777)
        os.seteuid(user or 65534)  # Root may write anywhere.
        try:
            with pytest.raises(PermissionError, match=r"cannot be written to|curves\.csv"):
                ts.sweep(GRID, folder)
        finally:
            os.seteuid(user)


@pytest.mark.parametrize("pool", [nullcontext, lambda: ThreadPoolExecutor(1)])
def test_the_other_points_go_on_when_one_fails(finished, tmp_path, monkeypatch, pool):
    def flaky(point):
        if point == GRID[0]:
            raise MemoryError("no room")
        return compute_piece(point)

    with monkeypatch.context() as patch, pool() as executor:
        patch.setattr(runner, "compute_piece", flaky)
        with pytest.warns(UserWarning, match="1 of 3 points failed.*MemoryError: no room"):
            found = ts.sweep(GRID, tmp_path, executor=executor)
        with pytest.raises(MemoryError, match="no room"):
            ts.sweep(GRID[:1], executor=executor)
    table, whole = found.thresholds, finished[0].thresholds
    assert table["status"][0] == "failed" and pd.isna(table["ratio"][0])
    assert found.record["points"][table["point"][0]]["error"] == "MemoryError: no room"
    pd.testing.assert_frame_equal(table[1:], whole[1:], check_dtype=False)
    assert len(names(tmp_path / "pieces")) == 2
    assert ts.load_sweep(tmp_path).thresholds["status"][0] == "failed"
    pd.testing.assert_frame_equal(ts.sweep(GRID, tmp_path).thresholds, whole)


def fail_on_call(patch, owner, name, number):
    real, calls = getattr(owner, name), iter(range(100))

    def failing(*arguments):
        if next(calls) == number:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(*arguments)

    patch.setattr(owner, name, failing)


@pytest.mark.parametrize("write", range(3))
def test_a_full_disk_leaves_the_old_tables_whole(folder, monkeypatch, write):
    fail_on_call(monkeypatch, os, "fsync", write)
    with pytest.raises(OSError, match="No space"):
        ts.sweep(GRID[:1], folder)
    assert len(ts.load_sweep(folder).thresholds) == 3 and names(folder) == FILES


@pytest.mark.parametrize("rename", [1, 2, 3])
def test_a_save_cut_short_is_not_blamed_on_an_edit(folder, monkeypatch, rename):
    fail_on_call(monkeypatch, Path, "replace", rename)
    with pytest.raises(OSError, match="No space"):
        ts.sweep(GRID[:1], folder)
    with pytest.raises(ValueError, match="did not finish"):
        ts.load_sweep(folder)
    ts.sweep(GRID[:2], folder)
    assert len(ts.load_sweep(folder).thresholds) == 2 and names(folder) == FILES


@pytest.mark.parametrize("name", ["thresholds.csv", "curves.csv"])
def test_an_annotated_table_is_kept(finished, folder, name):
    path, notes = folder / name, {}
    for number, save in enumerate(
        [lambda: ts.sweep(GRID, folder), lambda: finished[0].save(folder)]
    ):
        kept = path.with_stem(f"{path.stem}.kept-{number + 1}")
        notes[kept] = path.read_bytes() + b"checked by Zo\xeb on day %d\r\n" % number
        path.write_bytes(notes[kept])
        with pytest.warns(UserWarning, match=kept.name):
            save()
    assert all(kept.read_bytes() == note for kept, note in notes.items())
    assert len(ts.load_sweep(folder).thresholds) == 3


def test_a_column_that_was_added_and_saved_is_kept(folder):
    opened = ts.load_sweep(folder)
    opened.thresholds["note"] = "mine"
    opened.save(folder)
    assert names(folder) == FILES
    assert (ts.sweep(GRID[::-1], folder).thresholds["note"] == "mine").all()
    assert (ts.load_sweep(folder).thresholds["note"] == "mine").all()
    assert names(folder) == FILES
    # A smaller grid has no room for all of it.
    with pytest.warns(UserWarning, match="thresholds.kept-1.csv"):
        ts.sweep(GRID[:1], folder)
    assert (pd.read_csv(folder / "thresholds.kept-1.csv")["note"] == "mine").all()


ADDED = {
    "formula": ["=1+1", "@SUM(A1)", "-2+3"],
    "digits": ["007", "1.10", "3"],
    "words": ["NA", "True", "inf"],
    "marks": ["'007", "", " \t=1"],
    "lines": ['a,"b"\n=1', "Zoë", None],
    "=heading": [1, 2, 2**62 + 1],
    "2020": [0.1 + 0.2, float("nan"), -1e-300],
    "truth": [True, False, None],
    "group": pd.Categorical(["01", "02", "01"]),
    "day": pd.to_datetime(["2024-03-01", None, "2024-07-01"]),
    "moment": pd.to_datetime(["2024-03-01", None, "2024-07-01"]).tz_localize("Europe/Rome"),
    "wait": pd.to_timedelta(["1 day", None, "90 s"]),
}


def values(column):
    return [None if pd.isna(value) else value for value in column]


def test_added_columns_keep_their_values(folder):
    opened = ts.load_sweep(folder)
    for name, column in ADDED.items():
        opened.thresholds[name] = column
    opened.save(folder)
    longer = [*GRID, replace(BASE, seed=3)]
    for again in (ts.load_sweep(folder), ts.sweep(longer, folder), ts.load_sweep(folder)):
        for name, column in ADDED.items():
            assert values(again.thresholds[name][:3]) == values(column), name
    assert names(folder) == FILES

    with (folder / "thresholds.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))[:3]
    assert [row["formula"] for row in rows] == ["'=1+1", "'@SUM(A1)", "'-2+3"]
    assert [row["digits"] for row in rows] == ["'007", "'1.10", "'3"]
    assert (rows[0]["'=heading"], rows[0]["model"]) == ("1", "SIR")


@pytest.mark.parametrize(
    ("name", "column"),
    [("mine", [[1], [2], [3]]), ("mine", [1, "a", 2]), ("mine", ["a\r=1"] * 3), (7, [1, 2, 3])],
)
def test_a_column_that_would_not_come_back_is_refused(folder, name, column):
    opened = ts.load_sweep(folder)
    opened.thresholds[name] = column
    with pytest.raises(ValueError, match=repr(name)):
        opened.save(folder)
    assert name not in ts.load_sweep(folder).thresholds and names(folder) == FILES


def test_a_column_that_became_the_index_is_saved(folder):
    opened = ts.load_sweep(folder)
    replace(opened, thresholds=opened.thresholds.set_index("point")).save(folder)
    assert ts.load_sweep(folder).thresholds["point"].equals(opened.thresholds["point"])


@pytest.mark.parametrize("grid", [GRID, GRID[1:]], ids=["same points", "without that point"])
@pytest.mark.parametrize("table", ["thresholds", "curves"])
def test_a_changed_number_is_kept(folder, table, grid):
    opened = ts.load_sweep(folder)
    getattr(opened, table).loc[0, "ratio"] = 99.0
    opened.save(folder)
    with pytest.warns(UserWarning, match=f"{table}.kept-1.csv"):
        ts.sweep(grid, folder)
    assert pd.read_csv(folder / f"{table}.kept-1.csv")["ratio"][0] == 99
    assert names(folder) == FILES | {f"{table}.kept-1.csv"}


def test_an_entry_added_to_the_record_is_kept(folder):
    opened = ts.load_sweep(folder)
    opened.record["note"] = "mine"
    opened.save(folder)
    with pytest.warns(UserWarning, match="record.kept-1.json"):
        ts.sweep(GRID, folder)
    assert json.loads((folder / "record.kept-1.json").read_text())["note"] == "mine"


def test_saved_results_without_their_pieces_are_kept(finished, tmp_path):
    finished[0].save(tmp_path)
    with pytest.warns(UserWarning, match="kept-1.csv"):
        ts.sweep(GRID[:1], tmp_path)
    assert len(pd.read_csv(tmp_path / "thresholds.kept-1.csv")) == 3


def test_private_and_linked_tables_stay_so_with_their_copies(folder, tmp_path):
    opened = ts.load_sweep(folder)
    opened.thresholds["notes"] = "secret"
    opened.save(folder)
    link = folder / "thresholds.csv"
    elsewhere = link.rename(tmp_path / "real.csv")
    link.symlink_to(elsewhere)
    files = [elsewhere, folder / "curves.csv", folder / "record.json"]
    for path in files:
        path.chmod(0o600)
    with pytest.warns(UserWarning, match="real.kept-1.csv"):
        ts.sweep(GRID[:2], folder)
    copy = tmp_path / "real.kept-1.csv"
    assert link.is_symlink() and len(pd.read_csv(elsewhere)) == 2
    assert "secret" in copy.read_text() and names(folder) == FILES
    assert {path.stat().st_mode & 0o777 for path in [*files, copy]} == {0o600}


def test_a_cell_that_was_changed_and_saved_is_kept(folder):
    opened = ts.load_sweep(folder)
    opened.thresholds["notes"] = "mine"
    opened.save(folder)
    with pytest.warns(UserWarning, match="thresholds.kept-1.csv"):
        ts.sweep(GRID, folder)
    assert (pd.read_csv(folder / "thresholds.kept-1.csv")["notes"] == "mine").all()


def test_an_annotated_record_and_files_of_another_origin_are_kept(finished, folder, tmp_path):
    record = json.loads((folder / "record.json").read_text()) | {"note": "mine"}
    (folder / "record.json").write_text(json.dumps(record))
    with pytest.warns(UserWarning, match="record.kept-1.json"):
        ts.sweep(GRID, folder)
    assert json.loads((folder / "record.kept-1.json").read_text()) == record
    (tmp_path / "curves.csv").write_text("x,y\n")
    with pytest.warns(UserWarning, match="curves.kept-1.csv"):
        finished[0].save(tmp_path)
    assert (tmp_path / "curves.kept-1.csv").read_text() == "x,y\n"
