"""The search and the fit, on exactly known curves with noise added."""

import math
from functools import cache, partial

import numpy as np
import pytest
from scipy import interpolate

import solvable
import tiespread as ts
from tiespread.estimation.experiment import Experiment
from tiespread.estimation.find import find_peaks
from tiespread.estimation.fit import Sample, fit_peak
from tiespread.estimation.methods import ESTIMATORS, KINDS, PARTS, RUNS, PeakEstimator
from tiespread.estimation.plan import Plan
from tiespread.paper.observables import COUNT, SUM
from tiespread.simulation.setup import setup_of

UNIT = 0.3  # The λ at which the ratio is 1.
EFFORT = 8000
PAIR = ts.Network.from_edges([(0, 1)], [1, 1], ts.Memory(beta=1), static=True)
SETUPS = [setup_of(PAIR, ts.SIS(lam=1, mu=1)) for _ in range(8)]
# name: (method, n, curve, the reach in ln λ over which it is solved)
CURVES = {
    "χ": ("susceptibility", 2000, solvable.complete_graph_susceptibility, 0.6),
    "lifespan": ("lifespan", 2000, partial(solvable.lifespan, first=1), 0.6),
    "lifespan from 20": ("lifespan", 2000, partial(solvable.lifespan, first=20), 0.6),
    "variability": ("variability", 300, partial(solvable.variability, first=1), 1.2),
    "variability from 6": ("variability", 300, partial(solvable.variability, first=6), 1.2),
}


@cache
def solved(name):
    """Return ln(curve) as a function of ln(ratio), and the ratio at its top."""
    _, n, curve, reach = CURVES[name]
    x = np.linspace(-reach, reach, 81)
    spline = interpolate.CubicSpline(x, np.log([curve(ratio, n) for ratio in np.exp(x)]))
    top = solvable.top_of(lambda ratio: curve(ratio, n), *np.exp([-reach / 3, reach / 3]))
    return (lambda x: spline(np.clip(x, -reach, reach))), top


class NoisyCurve(PeakEstimator):
    """An estimator whose runs are a known curve with noise, shifted a little on each network."""

    def __init__(self, method, log_curve, noise, shifts):
        self.breadth = ESTIMATORS[method].breadth
        self.log_curve = log_curve
        self.noise = noise
        self.shift_of = dict(zip(SETUPS, shifts, strict=True))

    def simulate(self, work):
        x = np.log(np.divide(work.lams, UNIT)) - self.shift_of[work.setup]
        runs, sums = np.array(work.efforts), np.zeros((PARTS, x.size, KINDS))
        sums[..., COUNT] = sums[..., RUNS] = runs / PARTS
        scatter = work.rng.normal(1, self.noise * np.sqrt(EFFORT * PARTS / runs), sums.shape[:2])
        sums[..., SUM] = np.exp(self.log_curve(x)) * scatter * runs / PARTS
        return sums

    curve = ESTIMATORS["lifespan"].curve


@pytest.fixture(autouse=True)
def known_take_off(monkeypatch):
    def take_off(experiment, guess, width):
        return math.log(guess) + experiment.rng.normal(0, width)

    monkeypatch.setattr("tiespread.estimation.find.take_off", take_off)
    monkeypatch.setattr("tiespread.estimation.find.grows_large", lambda *_: True)


def search(method, width, log_curve, *, noise, seed, spread=0.0, precision=None):
    """Run the library's search on a curve whose points have this error at the least effort."""
    rng = np.random.default_rng(seed)
    estimator = NoisyCurve(method, log_curve, noise, rng.normal(0, spread, len(SETUPS)))
    experiment = Experiment(setups=SETUPS, rng=rng, workers=1)
    efforts = {"pilot": 1000, "far_pilot": 1000, "effort": EFFORT}
    plan = Plan(precision=precision, unit=UNIT, guess=UNIT, width=width, **efforts)
    found = find_peaks(estimator, experiment, plan)
    return [(one.lam / UNIT, one.margin / UNIT) for one in (found.first, found.second) if one]


@pytest.mark.parametrize("name", CURVES)
def test_lopsided_peaks_are_placed_without_bias_and_covered(name):
    (method, n, *_), (log_curve, top) = CURVES[name], solved(name)
    width = ESTIMATORS[method].width(n)
    found, margin = np.transpose(
        [search(method, width, log_curve, noise=0.015, seed=seed)[0] for seed in range(200)]
    )
    assert abs(np.nanmean(found) - top) < 0.35 * np.nanstd(found)
    assert 0.92 <= np.mean(abs(found - top) <= margin) <= 0.995


def test_the_bias_on_the_exact_susceptibility_vanishes_with_the_noise():
    log_curve, top = solved("χ")
    width = ESTIMATORS["susceptibility"].width(2000)
    for seed in range(5):
        ((found, margin),) = search("susceptibility", width, log_curve, noise=1e-4, seed=seed)
        assert abs(found - top) <= margin < 0.01 * width


@pytest.mark.parametrize("spacing", [0.02, 0.05, 0.08, 0.12])
@pytest.mark.parametrize("offset", [-0.5, 0, 0.5])
def test_the_interval_holds_the_fits_own_error_on_a_coarse_grid(spacing, offset):
    log_curve, top = solved("χ")
    x = math.log(top) + spacing * (np.arange(-2, 3) + offset)
    y, ones = log_curve(x), np.ones(5)
    fit = fit_peak(Sample(x=x, y=y, leave_one_out=np.array([y, y]), noise=0 * ones, effort=ones))
    assert abs(fit.x - math.log(top)) <= fit.margin <= spacing * 1.001


def test_intervals_hold_the_spread_between_networks_when_a_precision_is_asked_for():
    def peak(x):
        return -np.log1p(60 * x**2)

    options = {"noise": 0.03, "spread": 0.01, "precision": 0.012}
    found, margin = np.transpose(
        [search("lifespan", 0.04, peak, seed=seed, **options)[0] for seed in range(400)]
    )
    assert 0.92 <= np.mean(abs(found - 1) <= margin) <= 0.985


@pytest.mark.parametrize("height", [0.9, 1, 1.1])
def test_a_second_peak_is_reported_as_such_whichever_is_higher(height):
    def two_peaks(x):
        first, second = np.exp(-((x / 0.04) ** 2)), np.exp(-(((x - 0.19) / 0.1) ** 2))
        return np.log(1 + 0.3 * (first + height * second))

    tops = [
        solvable.top_of(lambda r: two_peaks(np.log(r)), *ends) for ends in [(0.9, 1.05), (1.1, 1.4)]
    ]
    for seed in range(10):
        found = search("lifespan", 0.011, two_peaks, noise=0.005, seed=seed)
        assert len(found) == 2
        for (ratio, margin), top in zip(found, tops, strict=True):
            assert abs(ratio - top) < 2 * margin < 0.05


def test_noise_makes_no_second_peak():
    log_curve, _ = solved("lifespan")
    assert all(
        len(search("lifespan", 0.05, log_curve, noise=0.03, seed=s)) == 1 for s in range(100)
    )
