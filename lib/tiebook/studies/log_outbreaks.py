"""Outbreaks on real logs: ``python -m tiebook.studies.log_outbreaks FOLDER``.

One table leads from each record to its fitted model, and the other compares whom to protect.
"""

import argparse
import math
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import tiespread as ts

from .. import RESULTS, STRATEGIES
from ..internals import LOG_ENGINE_VERSION, fitted_network, stats, without_holes
from .logs import INFECTIOUS_DAYS, SEED, logs_in, name_of, store_by_log
from .storage import Row

GAPS, PROTECTION = RESULTS / "log_gaps.csv", RESULTS / "log_protection.csv"
DAY = 86_400.0
WEEK = 7 * DAY
PERIOD = INFECTIOUS_DAYS * DAY
DISEASE = ts.Disease(lam=0, infectious=PERIOD)
BUDGET = 0.1
CHOICES = 40
ABOVE_THRESHOLD = 3
INPUTS = {
    "infectious_days": INFECTIOUS_DAYS,
    "seed": SEED,
    "budget": BUDGET,
    "choices": CHOICES,
    "above_threshold": ABOVE_THRESHOLD,
}
_VERSION = {"log_engine_version": LOG_ENGINE_VERSION}


def whole_cycle(length: float) -> float:
    """Round a length up to whole weeks, or to whole days if it is short.

    Nobody meets in the time that this adds. That suits the six public logs, where it is the
    office's weekend, the conference's night, or a few percent of the length.
    """
    unit = WEEK if length > 2 * DAY else DAY
    return float(unit * math.ceil(length / unit))


def _numbers(found: ts.Threshold) -> dict[str, Any]:
    return {"status": found.status, "lam": found.lam, "low": found.lam_low, "high": found.lam_high}


def ladder(fit: ts.MemoryFit) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield thresholds from the record to the model. Holes in the record take no time."""
    log = without_holes(fit)
    cycle = whole_cycle(fit.duration)
    rng = np.random.default_rng(SEED)
    _, tie = np.unique(np.sort([log.source, log.target], axis=0), axis=1, return_inverse=True)
    times = {
        "record": log.time,
        "ties shifted": (log.time + cycle * rng.random(tie.max() + 1)[tie]) % cycle,
        "shuffled": rng.permutation(log.time),
        "steady": cycle * rng.random(len(log)),
    }
    options: dict[str, Any] = {"seed": rng, "precision": 0.04, "progress": False}
    for name, time in times.items():
        found = ts.simulated_threshold(replace(log, time=time), DISEASE, repeat=cycle, **options)
        yield name, _numbers(found)
    # The model spreads the same contacts over the same cycle.
    net, mu = fitted_network(fit, PERIOD * fit.duration / cycle, 0.05)
    in_steps = ts.Disease(lam=0, infectious=1 / mu)
    options["precision"] = 0.03
    for name, bursts in (("model", None), ("model with bursts", fit.bursts())):
        yield name, _numbers(ts.simulated_threshold(net, in_steps, bursts=bursts, **options))


def protection(log: ts.ContactLog) -> Iterator[dict[str, Any]]:
    """Choose on the first half of the contacts, and spread a disease on the second."""
    early, late = log.split(float(np.median(log.time) - log.time[0]))
    cycle = whole_cycle(np.ptp(late.time))
    rng = np.random.default_rng(SEED)
    options: dict[str, Any] = {"repeat": cycle, "seed": rng, "progress": False}
    critical = ts.simulated_threshold(late, DISEASE, **options).lam
    disease = replace(DISEASE, lam=float(np.fmin(ABOVE_THRESHOLD * critical, 1)))
    for strategy in ("nobody", *STRATEGIES):
        sizes = []
        for _ in range(CHOICES):
            nobody = strategy == "nobody"
            immune = [] if nobody else ts.choose_immune(early, strategy, budget=BUDGET, seed=rng)
            sizes.append(ts.outbreaks(late, disease, immune=immune, **options).size.mean())
        margin = float(stats.half_width(np.std(sizes, ddof=1) / math.sqrt(CHOICES), CHOICES))
        row = {"strategy": strategy, "protected": len(immune), "lam": disease.lam}
        yield row | {"size": np.mean(sizes), "margin": margin}


def _gap_rows(path: Path, log: ts.ContactLog) -> Iterator[Row]:
    for rung, found in ladder(ts.fit_memory(log, seed=SEED)):
        yield {"log": name_of(path), "contacts": rung} | found | _VERSION


def _protection_rows(path: Path, log: ts.ContactLog) -> Iterator[Row]:
    for row in protection(without_holes(ts.fit_memory(log, seed=SEED))):
        yield {"log": name_of(path)} | row | _VERSION


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="each file is a log, but Markdown and READMEs")
    if not (paths := logs_in(parser.parse_args().folder)):
        parser.error("the folder has no logs")
    store_by_log(GAPS, INPUTS, _gap_rows, paths)
    with warnings.catch_warnings():  # The table says how many were protected.
        warnings.filterwarnings("ignore", "asking everyone")
        store_by_log(PROTECTION, INPUTS, _protection_rows, paths)


if __name__ == "__main__":
    main()
