"""Tiny runs stored beside the results. If today's engine tallies them otherwise, those are stale.

Their activities and λ are stored and their tallies are integers, so rounding on another processor
cannot change them.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

import tiespread as ts
from tiespread.sweeps.point import versions

_ACTIVITIES = np.geomspace(0.02, 0.9, 60).round(4).tolist()
_CASES: list[dict[str, Any]] = [
    {"model": "SIS", "static": False, "start": "random", "beta": 0.2, "lam": 0.2},
    {"model": "SIS", "static": False, "start": "most_active", "beta": 2.2, "lam": 0.2},
    {"model": "SIR", "static": False, "start": "random", "beta": 1.0, "lam": 0.4},
    {"model": "SIR", "static": False, "start": "most_active", "beta": 0.0, "lam": 0.4},
    {"model": "SIS", "static": True, "start": "random", "beta": 1.0, "lam": 0.2},
]


def tallies(activities: list[float], case: dict[str, Any]) -> dict[str, Any]:
    """Exercise growth, outbreaks and the search for a peak."""
    make = ts.effective_network if case["static"] else ts.grow
    net = make(activities, ts.Memory(beta=case["beta"]), mean_degree=4, seed=1)
    disease = (ts.SIS if case["model"] == "SIS" else ts.SIR)(lam=case["lam"], mu=0.1)
    runs = ts.outbreaks(net, disease, start=case["start"], runs=100, seed=2)
    start = None if case["static"] else case["start"]
    found = ts.simulated_threshold([net] * 4, case["model"], mu=0.1, start=start, seed=3)
    return {
        "age": net.age,
        "edges": int(net.edges.sum()),
        "lifespan": int(runs.lifespan.sum()),
        "size": int(runs.size.sum()),
        "endemic": int(runs.endemic.sum()),
        "searched_runs": int(found.curve.runs.sum()),
        "searched_curve": round(1000 * float(np.nansum(found.curve.value))),
    }


def write_canaries(path: Path) -> None:
    cases = [case | {"tallies": tallies(_ACTIVITIES, case)} for case in _CASES]
    stored = {"format_version": 1, **versions(), "activities": _ACTIVITIES, "cases": cases}
    path.write_text(json.dumps(stored, indent=1) + "\n", encoding="utf-8")
