"""What names a point, seeds it, and records its origin."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

import tiespread as ts
from tiespread.sweeps import point as point_module
from tiespread.sweeps import provenance
from tiespread.sweeps.point import point_id, point_seeds


@dataclass(frozen=True, kw_only=True)
class LaterPoint(ts.Point):
    added: int = 1


@pytest.mark.parametrize("kind", [ts.Point, LaterPoint])
def test_a_released_point_keeps_its_id_and_seeds(kind, monkeypatch):
    record = json.loads((Path(__file__).with_name("format_1") / "record.json").read_text())
    released = {name: record[name] for name in point_module.versions()}
    monkeypatch.setattr(point_module, "versions", lambda _: released)
    ((name, stored),) = record["points"].items()
    point = kind(**stored["parameters"])
    assert (point_id(point), point_seeds(point)) == (name, stored["seeds"])


def test_a_new_field_counts_once_it_leaves_its_default():
    usual, other = (LaterPoint(model="SIR", beta=1, mean_degree=6, added=x) for x in (1, 2))
    assert point_id(usual) != point_id(other)
    assert point_seeds(usual)["runs"] != point_seeds(other)["runs"]


@pytest.mark.parametrize("part", ["aging", "contacts", "simulation"])
def test_provenance_notices_an_edit_in_any_part(tmp_path, monkeypatch, part):
    module = tmp_path / "lib" / "tiespread" / part / "module.py"
    module.parent.mkdir(parents=True)
    module.write_text("x = 1\n")
    git = ["git", "-c", "user.name=A", "-c", "user.email=a@example.org", "-C", tmp_path]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "Begin"]):
        subprocess.run([*git, *command], check=True)
    monkeypatch.setattr(provenance, "_PACKAGE", module.parents[1])
    clean = provenance._commit()
    module.write_text("x = 22\n")
    assert provenance._commit() == clean + "+edits"
