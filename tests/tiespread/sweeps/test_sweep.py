import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import tiespread as ts
from tiespread.sweeps import pieces, runner
from tiespread.sweeps import point as point_module
from tiespread.sweeps.compute import compute_piece, point_networks
from tiespread.sweeps.folder import FORMAT_VERSION

BASE = ts.Point(model="SIR", beta=1, mean_degree=6, n=300, networks=4, runs=6000)
GRID = [
    *(replace(BASE, beta=beta) for beta in (0, 0.5, 1, 2)),
    replace(BASE, model="SIS", method=None, start="most_active", runs=400),
    ts.Point(model="SIS", network="static", beta=1, mean_degree=9, n=300, steps=200_000),
]
# The columns that were added to two of the stored sweeps.
ADDED = {"code": "007", "sum": "=1+1", "quoted": "'a", "country": "NA", "count": 3}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    return ts.sweep(GRID, folder), folder


@pytest.fixture
def folder(finished, tmp_path):
    return Path(shutil.copytree(finished[1], tmp_path / "copy"))


@pytest.fixture
def computed(monkeypatch):
    points = []

    def noted(point):
        points.append(point)
        return compute_piece(point)

    monkeypatch.setattr(runner, "compute_piece", noted)
    return points


def assert_same(first, second):
    pd.testing.assert_frame_equal(first.thresholds, second.thresholds, check_exact=True)
    pd.testing.assert_frame_equal(first.curves, second.curves, check_exact=True)


def test_a_row_can_be_remade_from_its_record(finished):
    row = finished[0].thresholds.iloc[2]
    seed = finished[0].record["points"][row.point]["seeds"]["runs"]
    networks = point_networks(BASE)
    found = ts.simulated_threshold(networks, "SIR", mu=0.015, runs=6000, seed=seed)
    assert (row.beta, row.runs, row.networks, row.ratio) == (1, 6000, 4, found.ratio)


def test_a_row_gives_its_threshold_as_a_ratio_and_as_lambda(finished):
    table = finished[0].thresholds
    unit = (table["mu"] * table["memoryless"]).to_numpy()[:, None]
    lams = table[["lam_low", "lam", "lam_high"]].to_numpy()
    assert lams == pytest.approx(table[["low", "ratio", "high"]].to_numpy() * unit, nan_ok=True)


def test_stored_results_open_whole_and_are_reused(finished, folder, computed):
    opened = ts.load_sweep(folder)
    assert_same(opened, finished[0])
    assert opened.record == finished[0].record
    assert_same(ts.sweep(GRID, folder), finished[0])
    ts.sweep([replace(BASE, beta=1.0, n=300.0, start="random")], folder)
    assert not computed


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_format_still_opens(version):
    folder = Path(__file__).with_name(f"format_{version}")
    opened = ts.load_sweep(folder)
    assert opened.record["format_version"] == version
    stored = pd.read_csv(folder / "thresholds.csv").drop(columns=list(ADDED), errors="ignore")
    pd.testing.assert_frame_equal(opened.thresholds[list(stored)], stored)
    pd.testing.assert_frame_equal(opened.curves, pd.read_csv(folder / "curves.csv"))
    assert opened.thresholds[["model", "n", "status"]].to_numpy().tolist() == [["SIR", 300, "peak"]]
    assert opened.curves["fitted"].sum() == 5 and len(opened.record["points"]) == 1


@pytest.mark.parametrize("name", ["format_2_resumable", "format_3"])
def test_added_columns_of_every_format_open_whole(name, tmp_path):
    opened = ts.load_sweep(Path(__file__).with_name(name))
    opened.save(tmp_path)
    for table in (opened.thresholds, ts.load_sweep(tmp_path).thresholds):
        assert table[list(ADDED)].to_dict("records") == [ADDED]


def test_a_sweep_of_the_first_release_resumes(tmp_path, computed, monkeypatch):
    monkeypatch.setattr(point_module, "ENGINE_VERSION", 1)
    monkeypatch.setattr(point_module.ESTIMATORS["variability"], "version", 2)
    folder = shutil.copytree(Path(__file__).with_name("format_2_resumable"), tmp_path / "copy")
    stored = ts.load_sweep(folder)
    resumed = ts.sweep(GRID[1:3], folder)
    assert computed == [GRID[1]]
    row = resumed.thresholds[1:].reset_index(drop=True)
    pd.testing.assert_frame_equal(row, stored.thresholds, check_dtype=False, check_exact=True)
    assert not list(folder.glob("*kept*"))


def test_an_r_of_the_first_release_is_not_reused(tmp_path, computed):
    point = replace(BASE, model="SIR", method="reproduction", runs=200, start="random")
    (name,) = ts.sweep([point], tmp_path).record["points"]
    ts.sweep([point], tmp_path)
    assert computed == [point]
    piece = pieces.read_piece(tmp_path / "pieces", name)
    piece["made_with"]["tiespread"] = "0.1.0"
    pieces.write_piece(tmp_path / "pieces", piece)
    ts.sweep([point], tmp_path)
    assert computed == [point, point]


def test_other_parameters_or_another_engine_are_never_reused(folder, computed, monkeypatch):
    changed = [replace(BASE, seed=1), replace(BASE, mu=0.01), replace(BASE, runs=500)]
    ts.sweep(changed, folder, workers=1)
    monkeypatch.setattr(point_module, "ENGINE_VERSION", -1)
    ts.sweep([BASE], folder)
    assert computed == [*changed, BASE]


def test_a_methods_new_version_outdates_its_own_points_alone(folder, computed, monkeypatch):
    monkeypatch.setattr(point_module.ESTIMATORS["lifespan"], "version", 99)
    ts.sweep([BASE], folder)
    assert computed == []
    monkeypatch.setattr(point_module.ESTIMATORS[BASE.method], "version", 100)
    (entry,) = ts.sweep([BASE], folder).record["points"].values()
    assert computed == [BASE] and entry["made_with"]["estimator_version"] == 100


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:50],
        lambda text: b"",
        lambda text: b"[]",
        lambda text: b"\xff" + text,
        lambda text: text.replace(b'"age": ', b'"age": 1'),
    ],
)
def test_a_damaged_piece_is_named_and_recomputed(finished, folder, computed, damage):
    path = folder / "pieces" / f"{point_module.point_id(BASE)}.json"
    path.write_bytes(damage(path.read_bytes()))
    with pytest.warns(UserWarning, match=path.name):
        assert_same(ts.sweep(GRID, folder), finished[0])
    assert computed == [BASE]


def test_changed_tables_and_later_formats_are_refused(finished, folder):
    table = folder / "thresholds.csv"
    table.write_bytes(b"\xef\xbb\xbf" + table.read_bytes().replace(b"\n", b"\r\n"))
    assert_same(ts.load_sweep(folder), finished[0])
    table.write_bytes(table.read_bytes()[:-200])
    with pytest.raises(ValueError, match=r"thresholds\.csv was changed"):
        ts.load_sweep(folder)
    (folder / "record.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(ValueError, match="format_version=99"):
        ts.load_sweep(folder)


def wait_for_a_piece(folder):
    deadline = time.monotonic() + 300
    while not list(folder.glob("pieces/*.json")):
        assert time.monotonic() < deadline
        time.sleep(0.005)


def test_a_killed_sweep_resumes(finished, tmp_path, computed):
    program = f"from tiespread import Point, sweep; sweep({GRID!r}, {str(tmp_path)!r}, workers=1)"
    with subprocess.Popen([sys.executable, "-c", program]) as process:
        wait_for_a_piece(tmp_path)
        process.kill()
    kept = len(list(tmp_path.glob("pieces/*.json")))
    assert_same(ts.sweep(GRID, tmp_path), finished[0])
    assert 0 < len(computed) == len(GRID) - kept


@pytest.mark.parametrize(
    "pool",
    [
        lambda: ThreadPoolExecutor(3),
        lambda: ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    ],
)
def test_executors_give_identical_numbers(finished, pool):
    with pool() as executor:
        assert_same(ts.sweep(GRID, executor=executor), finished[0])


def test_dask_gives_identical_numbers_when_a_worker_is_killed(finished, tmp_path):
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        pids, interrupted = client.run(os.getpid), []

        def kill_a_busy_worker():
            wait_for_a_piece(tmp_path)
            address, tasks = max(client.processing().items(), key=lambda item: len(item[1]))
            os.kill(pids[address], signal.SIGKILL)
            interrupted.extend(tasks)

        killer = threading.Thread(target=kill_a_busy_worker)
        killer.start()
        found = ts.sweep(GRID, tmp_path, executor=client)
        killer.join()
    assert interrupted
    assert_same(found, finished[0])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: replace(BASE, beta=-1), "beta=-1"),
        (lambda: replace(BASE, mean_degree=300), "mean_degree=300"),
        (lambda: replace(BASE, network="frozen"), "network='frozen'"),
        (lambda: replace(BASE, start="hub"), "start='hub'"),
        (lambda: replace(BASE, n=10**7, mean_degree=100), "the limit"),
        (lambda: ts.sweep([]), "one or more"),
        (lambda: ts.sweep([{"beta": 1}]), "tiespread.Point"),
        (lambda: ts.sweep([BASE], executor="dask"), "executor='dask'"),
        (lambda: ts.sweep([BASE], executor=ThreadPoolExecutor(), workers=2), "not both"),
    ],
)
def test_bad_sweeps_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
