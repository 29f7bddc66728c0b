"""What a new process imports, and what it says while it compiles."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import tiespread as ts

# One small kernel. A terminal is whatever says that it is one.
DRAW = """
import gc, sys
sys.stderr.isatty = lambda: {terminal}
import tiespread as ts
ts.effective_network([0.5] * 9, ts.Memory(beta=1), mean_degree=2)
assert gc.isenabled()
"""
FULL_DISK = """
import os
def full(*_):
    raise OSError(28, "No space left on device")
os.replace = full
"""
# A kernel of `engines` that takes p(k) from `paper`.
CHANCE = """
import numpy as np
from tiespread.engines.traits import Traits, new_chances
p, ones = np.empty(3), np.ones(3)
new_chances(Traits(ones, ones, ones, np.empty(0), 1), np.ones(3, np.int32), p)
print(p[0])
"""


def run(code, **variables):
    hidden = ("TQDM_DISABLE", "NUMBA_BOUNDSCHECK")
    env = {name: value for name, value in os.environ.items() if name not in hidden} | variables
    done = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def test_compiling_is_announced_once_and_only_to_someone_who_watches(tmp_path):
    def said(terminal, cache):
        return run(DRAW.format(terminal=terminal), NUMBA_CACHE_DIR=str(tmp_path / cache))

    assert said(True, "first").count("is compiling") == 1
    assert "compiling" not in said(True, "first")
    assert said(False, "second") == ""


def test_a_damaged_or_unwritable_cache_only_costs_a_compilation(tmp_path):
    def compiles(before=""):
        return "compiling" in run(
            before + DRAW.format(terminal=True), NUMBA_CACHE_DIR=str(tmp_path)
        )

    assert compiles()
    for suffix in ("nbi", "nbc"):
        for path in tmp_path.rglob(f"*.{suffix}"):
            path.write_bytes(b"")
        assert compiles()
    assert not compiles()
    for path in tmp_path.rglob("*.nb?"):
        path.unlink()
    assert compiles(FULL_DISK)
    assert not list(tmp_path.rglob("*.nb?"))


def test_a_kernel_follows_a_change_in_another_file(tmp_path):
    shutil.copytree(
        Path(ts.__file__).parent, tmp_path / "tiespread", ignore=shutil.ignore_patterns("*cache*")
    )
    model = tmp_path / "tiespread" / "paper" / "model.py"
    assert run(CHANCE, PYTHONPATH=str(tmp_path)).split() == ["0.5"]
    text = model.read_text(encoding="utf-8")
    model.write_text(text.replace("(1 + degree / c) **", "(3.0 + degree / c) **"), encoding="utf-8")
    assert run(CHANCE, PYTHONPATH=str(tmp_path)).split() == ["0.25"]


def test_switching_the_compiler_off_gets_a_clear_message():
    with pytest.raises(AssertionError, match="NUMBA_DISABLE_JIT must not be set"):
        run(DRAW.format(terminal=False), NUMBA_DISABLE_JIT="1")


def test_a_name_imports_only_what_it_needs():
    run("""
import sys
import tiespread as ts
assert set(ts.__all__) <= set(dir(ts))
assert not {"numba", "pandas", "scipy"} & set(sys.modules)
ts.abmf_threshold
assert "numba" not in sys.modules
ts.grow, ts.outbreaks, ts.simulated_threshold, ts.finite_age_threshold
assert not {"matplotlib", "pandas", "scipy.stats"} & set(sys.modules)
from tiespread import *
assert all(globals()[name].__name__ == name for name in ts.__all__)
""")


def test_first_use_from_eight_threads():
    run("""
import importlib, sys, threading
from concurrent.futures import ThreadPoolExecutor
import tiespread as ts
assert "numpy" in sys.modules

# Whether a race breaks an import is luck. So look for the race itself.
import_module = importlib.import_module
importing = threading.RLock()
def alone(name, package=None):
    assert importing.acquire(blocking=False), f"{name} is imported beside another thread's module"
    try:
        return import_module(name, package)
    finally:
        importing.release()
importlib.import_module = alone

names = "SIR Sweep outbreaks read_contacts fit_memory abmf_threshold pair_threshold Bursts".split()
with ThreadPoolExecutor(8) as pool:
    assert list(pool.map(lambda name: getattr(ts, name).__name__, names)) == names
""")


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="attribute outbreak"):
        ts.outbreak  # noqa: B018
