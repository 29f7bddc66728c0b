"""The plain-Python twin in the chapter "The engines" has the literal loop's law."""

import math
from random import Random

import nbformat
import numpy as np
import pytest

import tiespread as ts
from laws import GROUP, QUICK_TRIALS, RUNS, by_literal_loop, differences, setting
from tiebook import ROOT

QUICK_CASES = ("large rates", "saturating")
TRIALS = [
    pytest.param(*trial, marks=() if trial[0] in QUICK_CASES else pytest.mark.validation)
    for trial in QUICK_TRIALS
]


@pytest.fixture(scope="module")
def twin():
    names = {}
    for cell in nbformat.read(ROOT / "book" / "engines.ipynb", 4).cells:
        if "twin" in cell.metadata.get("tags", []):
            exec(cell.source, names)
    return names


@pytest.mark.parametrize(("case", "model", "start"), TRIALS)
def test_the_twin_agrees_with_the_literal_loop(twin, case, model, start):
    net, disease = setting(case, model)
    cut_off = net.n / 2 if model is ts.SIS else math.inf
    rng, rows = Random(1), []
    for _ in range(RUNS // GROUP):
        future = twin["Future"](net, rng)
        for _ in range(GROUP):
            first = rng.randrange(net.n) if start == "random" else int(net.activities.argmax())
            rows.append(twin["outbreak"](future, first, disease, rng, cut_off))
    size, lifespan = np.transpose(rows)
    literal = by_literal_loop(case, model, start=start)
    assert not differences({"size": size, "lifespan": lifespan}, literal, GROUP)
