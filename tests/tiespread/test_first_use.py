"""What a new process imports, and what it says while it compiles."""

import os
import subprocess
import sys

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


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="no attribute 'outbreak'"):
        ts.outbreak  # noqa: B018
