"""On a real log the variability's top is very broad, and its interval must still hold it."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import tiespread as ts
from tiebook import ROOT

FOLDER = Path(os.environ.get("TIESPREAD_LOGS", ROOT.parent / "shared" / "data"))
FLU = ts.Disease(lam=0, latent=ts.Period("1.5 days", shape=3), infectious="3 days")
WEEK = ts.Disease(lam=0, infectious="7 days")


@pytest.mark.validation
@pytest.mark.parametrize(
    ("name", "disease", "repeat", "near", "runs"),
    [
        ("workplace_InVS_tij.dat.zip", FLU, "2 weeks", 0.044, 1_500_000),
        ("communication.csv.gz", WEEK, "39 weeks", 0.024, 800_000),
    ],
)
def test_intervals_hold_the_top_of_a_long_simulation(name, disease, repeat, near, runs):
    if not (FOLDER / name).is_file():
        pytest.skip("set TIESPREAD_LOGS to a folder that has the real logs")
    log, lams, curve = ts.read_contacts(FOLDER / name), near * np.geomspace(0.5, 2, 9), []
    for seed, lam in enumerate(lams):
        size = ts.outbreaks(
            log, replace(disease, lam=lam), repeat=repeat, runs=runs, seed=seed
        ).size
        curve.append(size.std() / size.mean())
    fine = np.geomspace(lams[0], lams[-1], 5000)
    top = fine[np.polynomial.Polynomial.fit(np.log(lams), np.log(curve), 4)(np.log(fine)).argmax()]
    found = [ts.simulated_threshold(log, disease, repeat=repeat, seed=seed) for seed in range(100)]
    held = sum(one.lam_low <= top <= one.lam_high for one in found)
    print(f"{name}: {held} of 100")
    assert held >= 90


@pytest.mark.validation
def test_a_flat_top_just_below_one_is_not_called_beyond_it():
    if not (file := FOLDER / "workplace_InVS_tij.dat.zip").is_file():
        pytest.skip("set TIESPREAD_LOGS to a folder that has the real logs")
    meetings = ts.fit_memory(ts.read_contacts(file)).meetings()
    brief = ts.Disease(lam=0, infectious="6 h")
    found = [ts.simulated_threshold(meetings, brief, repeat="2 weeks", seed=s) for s in range(30)]
    assert {one.status for one in found} <= {"peak", "no clear peak"}
    assert np.nanmedian([one.lam for one in found]) == pytest.approx(0.8, abs=0.02)
