"""A saved log comes back whole, and stays an ordinary CSV file."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tiespread as ts
from log_texts import question, read, rows

FIRST, SECOND, THIRD = (Path(__file__).with_name(f"log_format_{n}.csv") for n in (1, 2, 3))
ZOE = 'Zoë, "Z"'
ROWS = [(5, "007", "=1+1"), (70.5, "=1+1", ZOE), (1700, ZOE, "007")]
NAMES = ["=1+1", "+49 30", "-1", "@x", "007", "1-2", "'t Hooft", 'a,"b"', " Zoë ", "#1", "a\nb"]


@pytest.mark.parametrize(
    ("path", "labels"), [(FIRST, ("007", "=1+1", ZOE)), (SECOND, ("no rows", "=1+1", ZOE, "007"))]
)
def test_an_earlier_format_opens_whole(path, labels):
    log = ts.read_contacts(path)
    assert (rows(log), log.labels, log.notes) == (ROWS, labels, ())
    assert (log.weight, log.unit, log.timezone, log.directed) == (None, 1, None, None)


def test_format_3_opens_whole_and_is_written_as_it_was(tmp_path):
    log = ts.read_contacts(THIRD)
    assert (rows(log), log.labels, log.notes) == (ROWS, ("no rows", "=1+1", ZOE, "007"), ())
    assert log.weight.tolist() == [0.1, 0, 30]
    assert (log.unit, log.timezone, log.directed) == (86_400, "Europe/Rome", False)
    log.save(tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text("utf-8") == THIRD.read_text("utf-8")


@pytest.mark.parametrize("n", [300, 30_000])
def test_filtering_the_rows_in_pandas_loses_nobody(n, tmp_path):
    path = tmp_path / "log.csv"
    people = np.arange(200)
    log = ts.ContactLog(time=people, source=people, target=people + 1, labels=range(n))
    log.save(path)
    table = pd.read_csv(path).dropna()
    assert max(map(len, table.columns)) < 32_767  # The most that a spreadsheet's cell holds.
    late = table[table["time (s)"] >= 150].iloc[::-1]
    for back in (ts.read_contacts(late), read(late.to_csv()), read(late.to_csv(index=False))):
        assert (rows(back), back.labels) == (rows(log)[150:], log.labels)
    if n > 300:
        with pytest.raises(ValueError, match="damaged"):
            ts.read_contacts(late.iloc[:, :-1])


def test_a_filtered_log_of_format_2_is_asked_about():
    message, log = question(pd.read_csv(SECOND).iloc[1:].to_csv(index=False))
    assert "lacks some people" in message
    assert rows(log) == ROWS[1:]


def test_a_saved_log_raises_no_question(tmp_path):
    names = ("-1", "Ann", "ann", "a;b", "", "Total")
    time = [0, *range(1_700_000_000, 1_700_000_005)]
    log = ts.ContactLog(time=time, source=[1, 2, 0, 4, 5, 1], target=[3] * 6, labels=names)
    log.save(tmp_path / "log.csv")
    back = ts.read_contacts(tmp_path / "log.csv")
    assert (rows(back), back.labels) == (rows(log), names)


def test_labels_are_text_and_must_differ_to_be_saved(tmp_path):
    log = ts.ContactLog(time=[5], source=[0], target=[1], labels=np.array([10, 2]))
    log.save(tmp_path / "log.csv")
    assert ts.read_contacts(tmp_path / "log.csv").labels == log.labels == ("10", "2")
    with pytest.raises(ValueError, match="same label"):
        replace(log, labels=(1, "1")).save(tmp_path / "log.csv")


@pytest.mark.parametrize("size", [1, 4, 11, 30])
def test_everyone_comes_back_in_order_and_no_cell_is_a_formula(size, tmp_path):
    index, path = np.arange(size) % len(NAMES), tmp_path / "log.csv"
    time = 2000 + np.arange(size) / 4
    log = ts.ContactLog(time=time, source=index, target=index[::-1], labels=NAMES)
    log.save(path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        assert all(cell.startswith(("'", "0")) for row in csv.reader(file) for cell in row[1:])
    frame = pd.read_csv(path)
    assert len(frame) == size and frame.notna().all(axis=None)
    for back in map(ts.read_contacts, (path, frame)):
        assert (rows(back), back.labels) == (rows(log), log.labels)


def test_a_simulated_log_keeps_its_silent_people(tmp_path):
    activities = ts.PowerLaw(nu=2.4, eps=0.01).sample(2000, seed=0)
    network = ts.grow(activities, ts.Memory(beta=1, c=1), steps=0)
    log = ts.simulate_contacts(network, steps=15, seed=1)
    assert np.union1d(log.source, log.target).size < 1500
    log.save(tmp_path / "log.csv")
    back = ts.read_contacts(tmp_path / "log.csv")
    assert back.labels == log.labels and back.n == 2000
    for name in ("time", "source", "target"):
        assert np.array_equal(getattr(back, name), getattr(log, name))


def test_a_saved_log_can_be_edited():
    text = THIRD.read_text("utf-8-sig")
    assert read(text + "9000,'new,'007,1\n").labels == ("no rows", "=1+1", ZOE, "007", "new")
    assert read(text.replace("'source", "'Source").replace("'people", "'People")).n == 4
    assert read(text.replace('"\'007"', '" \'007 "', 1)).n == 4
    assert read(text, nobody=["no rows", "007"]).labels == ("=1+1", ZOE)
    with pytest.raises(ValueError, match="later tiespread"):
        read(text.replace("format 3", "format 4"))
    with pytest.raises(ValueError, match="damaged"):
        read(text.replace("]}", ""))
    with pytest.raises(ValueError, match="damaged"):
        read(SECOND.read_text("utf-8-sig").replace("[]", "["))


def test_an_apostrophe_in_another_file_belongs_to_the_name():
    assert read("source,target,time\n't Hooft,b,1\n").labels == ("'t Hooft", "b")


def test_paths(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    (tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path)
    for path in ("~/text.csv", Path("~/path.csv"), "~$draft.csv"):
        ts.read_contacts(FIRST).save(path)
        assert rows(ts.read_contacts(path)) == ROWS
    written = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.csv")}
    assert written == {"home/text.csv", "home/path.csv", "~$draft.csv"}
    with pytest.raises(ValueError, match=r"\.csv"):
        ts.read_contacts(FIRST).save("log.xlsx")
