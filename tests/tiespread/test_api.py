"""The public names are a promise, and the parts import in one direction."""

import ast
from importlib import metadata
from pathlib import Path

import tiespread as ts

PUBLIC = """
ContactLog ContactThresholds Curve MeanFieldCurve Memory MemoryFit Network Outbreaks Point
PowerLaw QuasiStationary ReplayCurves SIR SIS Sweep Threshold TransmissionTree abmf_jacobian
abmf_prevalence abmf_threshold contact_rates degree_prefactor effective_network expected_degree
finite_age_threshold fit_memory grow ibmf_prevalence ibmf_threshold large_network_threshold
link_probability link_weight literal_contacts load_sweep memoryless_threshold outbreaks
pair_threshold predict_thresholds quasi_stationary read_contacts replay_outbreaks simulate_contacts
simulated_threshold stationary_prevalence sweep
"""
PARTS = [
    "model",
    "log",
    "theory",
    "network",
    "aging",
    "simulation",
    "estimation",
    "sweeps",
    "contacts",
]


def test_public_names():
    assert sorted(ts.__all__) == PUBLIC.split()
    assert all(getattr(ts, name).__doc__ for name in ts.__all__)
    assert ts.__version__ == metadata.version("tiespread")


def test_each_part_imports_only_earlier_ones():
    package, seen = Path(ts.__file__).parent, set()
    for path in package.rglob("*.py"):
        place = path.relative_to(package).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(place) and node.module:
                seen.add((place[0], node.module.split(".")[0]))
    between = [(user, used) for user, used in seen if user in PARTS and used in PARTS]
    assert len(between) > 10
    assert [pair for pair in between if PARTS.index(pair[0]) < PARTS.index(pair[1])] == []
