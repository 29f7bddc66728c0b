"""Tiny runs stored beside the results. If today's engine tallies them otherwise, those are stale.

Their activities and λ are stored and their tallies are integers, so rounding on another processor
cannot change them.
"""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

import tiespread as ts

from ..internals import LOG_ENGINE_VERSION, versions, write_atomically

_ACTIVITIES = np.geomspace(0.02, 0.9, 60).round(4).tolist()
_CASES: list[dict[str, Any]] = [
    {"model": "SIS", "static": False, "start": "random", "beta": 0.2, "lam": 0.2},
    {"model": "SIS", "static": False, "start": "most_active", "beta": 2.2, "lam": 0.2},
    {"model": "SIR", "static": False, "start": "random", "beta": 1.0, "lam": 0.4},
    {"model": "SIR", "static": False, "start": "most_active", "beta": 0.0, "lam": 0.4},
    {"model": "SIS", "static": True, "start": "random", "beta": 1.0, "lam": 0.2},
]
# The contact engine, on a network's future and on its log, and the search for R = 1.
_CASES += [
    _CASES[0] | {"m": 2},
    _CASES[0] | {"log": True},
    _CASES[2] | {"log": True},
    _CASES[2] | {"method": "reproduction"},
    _CASES[2] | {"method": "reproduction", "m": 2},
]
_LOG_STEPS = 200


def tallies(activities: list[float], case: dict[str, Any]) -> dict[str, Any]:
    """Exercise growth, outbreaks and the search for a threshold."""
    make = ts.effective_network if case["static"] else ts.grow
    net = make(activities, ts.Memory(beta=case["beta"]), mean_degree=4, m=case.get("m", 1), seed=1)
    disease: ts.SIS | ts.SIR | ts.Disease
    disease = (ts.SIS if case["model"] == "SIS" else ts.SIR)(lam=case["lam"], mu=0.1)
    contacts: Any = net
    options: dict[str, Any] = {"start": case["start"]}
    if case.get("log"):
        contacts = ts.simulate_contacts(net, steps=_LOG_STEPS, seed=4)
        options["repeat"] = _LOG_STEPS
        immunity = 0 if case["model"] == "SIS" else math.inf
        disease = ts.Disease(lam=case["lam"], infectious="10 s", immunity=immunity)
    stop_at = 0.5 if case["model"] == "SIS" else None
    runs = ts.outbreaks(contacts, disease, runs=100, stop_at=stop_at, seed=2, **options)
    options |= {"start": None if case["static"] else case["start"], "method": case.get("method")}
    pool = contacts if case.get("log") else [net] * 4
    found = ts.simulated_threshold(pool, disease, seed=3, **options)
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
    made_with = versions() | {"log_engine_version": LOG_ENGINE_VERSION}
    stored = {"format_version": 1, **made_with, "activities": _ACTIVITIES, "cases": cases}
    write_atomically(path, json.dumps(stored, indent=1) + "\n")
