"""Every simulated threshold comes from one function."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Floats, Seed
from ..model import recovery_probability
from ..network import Network
from ..progress import progress_bar
from ..simulation import batch
from ..stats import jackknife, standard_error
from ..theory import memoryless_threshold
from ..threads import worker_count
from .experiment import Experiment
from .measurement import NOTHING_LARGE, PEAK, Measurement, measure
from .methods import Estimator, estimator_for
from .plan import Plan
from .sampling import CENSORED, COUNT, ENDEMIC, RUNS, Sampler
from .threshold import Curve, Threshold

# Raise this whenever a seed gives another threshold from the same engine: stored results depend
# on it.
ESTIMATOR_VERSION = 2

_PAPERS_N = 50_000
_LATE_PEAK = 8  # Widths above take-off, from which a peak is no longer that of the transition.


def simulated_threshold(
    networks: Network | Sequence[Network],
    model: str,
    *,
    mu: float,
    start: str | int | Sequence[int] | ArrayLike | None = None,
    fraction: float | None = None,
    method: str | None = None,
    lams: ArrayLike | None = None,
    runs: int | None = None,
    steps: int | None = None,
    precision: float | None = None,
    max_steps: int | None = None,
    seed: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Threshold:
    """Find the threshold λ/μ by simulation, with a 95% interval.

    Three methods take the peak of a curve: the susceptibility of equation (4.3), the lifespan of
    equation (5.1) and the variability of equation (5.2). The fourth, and by far the quickest, finds
    where the reproduction number of equation (5.3) is 1. It measures the network at its present
    age, while a peak also feels the ties that form during a long outbreak.

    Pilot runs survey the curve on both sides of the λ at which outbreaks take off. They fix five λ
    and the effort, and the threshold is then fitted to fresh runs. Its interval comes from leaving
    out one network at a time, so it includes the spread between networks: use four or more. For a
    single network it leaves out one eighth of the runs, and holds for that network alone. It is
    the interval of the peak at this N, which lies a little off the threshold of a larger network.

    Args:
        networks: One network, or several of one size and kind, whose curves are pooled.
        model: ``"SIS"`` or ``"SIR"``.
        mu: The probability of recovery in a step.
        start: As in ``outbreaks``; random by default. The susceptibility takes only ``fraction``,
            and the reproduction number only a random start.
        fraction: The share of nodes infected at first; 0.1 by default for the susceptibility. For
            the other peaks, many first cases move the peak, and give a warning.
        method: For SIS, ``"lifespan"`` (the default on growing networks) or ``"susceptibility"``
            (on static ones). For SIR, ``"variability"`` (the default) or ``"reproduction"``.
        lams: Five or more λ of your own. By default the search finds its own range.
        runs: The runs at each fitted λ, over all networks. With ``precision``, the least number.
        steps: Instead of ``runs`` for the susceptibility: the steps a λ, over all networks.
        precision: The wanted half-width of the interval, in units of the memoryless threshold.
            Unless ``runs`` or ``steps`` is given, it is 0.01 for SIS and 0.02 for SIR, and wider
            by (50,000/N)^(1/3) on smaller networks. The effort stops at 40 times the least, or at
            1.5·10⁹ infections, and ``notes`` then says so.
        max_steps: Censor a run after this many steps; see ``outbreaks``.
        seed: The same seed gives the same result, for any number of workers.
        workers: The number of threads; by default, all cores.
        progress: Show a bar; by default only in a terminal or a notebook, after a second.

    Returns:
        A ``Threshold``. Its value is NaN unless its ``status`` is ``"peak"``.

    Example:
        >>> net = ts.grow(np.full(2000, 0.05), ts.Memory(beta=0), steps=0)
        >>> found = ts.simulated_threshold(net, "SIR", mu=0.01, method="reproduction", seed=1)
        >>> found.status, round(found.lam, 2)  # Without memory, λ = μ/2a.
        ('peak', 0.1)
    """
    pool = _checked_networks(networks)
    first = pool[0]
    estimator = estimator_for(model, method, first.static)
    mu = recovery_probability(mu)
    effort = estimator.check(
        start=start, fraction=fraction, runs=runs, steps=steps, max_steps=max_steps
    )
    fraction = estimator.default_fraction if fraction is None else fraction
    first_nodes, first_count = batch.first_infected(first, start, fraction)
    immunity = model == "SIR"
    rules = batch.Rules(
        immunity=immunity,
        mu=mu,
        top_lam=1.0,
        first_nodes=first_nodes,
        first_count=first_count,
        stop_size=first.n + 1 if immunity else math.ceil(first.n / 2),
        max_steps=batch.step_limit(first, mu, max_steps),
    )
    memoryless = float(np.mean([memoryless_threshold(net.activities) for net in pool]))

    with progress_bar(None, f"{estimator.name} curve, runs", progress) as bar:
        experiment = Experiment(
            networks=pool,
            rules=rules,
            most_active=isinstance(start, str) and start == "most_active",
            unit=mu * memoryless,
            rng=checks.generator(seed),
            workers=worker_count(workers),
            report=bar.update,
        )
        plan = _plan(estimator, experiment, effort, precision, lams)
        notes = []
        if first_count > max(1, estimator.crowded_start * experiment.critical_scale):
            notes.append(
                f"A start from {first_count:,} of {first.n:,} nodes shifts the {estimator.name}'s "
                "peak away from the threshold. Start from one node."
            )
            warnings.warn(notes[0], stacklevel=2)
        pilot = Sampler(experiment=experiment, simulate=estimator.simulate, curve=estimator.curve)
        found, second, whole = _find(estimator, pilot, plan)

    def threshold(of: Measurement) -> Threshold:
        lam, margin = _lam_and_margin(of)
        return Threshold(
            value=lam / mu,
            low=max(lam - margin, 0) / mu,
            high=(lam + margin) / mu,
            status=of.status,
            memoryless=memoryless,
            model=model,
            method=estimator.name,
            mu=mu,
            networks=len(pool),
            curve=_curve(estimator, whole, of.lams),
        )

    return replace(
        threshold(found),
        second=threshold(second) if second else None,
        notes=(*notes, *_doubts(found, plan)),
    )


def checked_grid(lams: ArrayLike) -> Floats:
    grid = np.unique(checks.numbers("lams", lams, 0, 1, open_low=True))
    if not 5 <= grid.size <= 1000:
        checks.refuse("lams", lams, "5 to 1,000 different values")
    return grid


def _checked_networks(networks: Network | Sequence[Network]) -> list[Network]:
    pool = list(networks) if np.iterable(networks) else [networks]
    if not pool or not all(isinstance(network, Network) for network in pool):
        checks.refuse("networks", networks, "a Network, or a list of one or more")
    kinds = {(network.n, "static" if network.static else "growing") for network in pool}
    if len(kinds) > 1:
        checks.refuse("networks", sorted(kinds), "of one size, and all static or all growing")
    return pool


def _plan(
    estimator: Estimator,
    experiment: Experiment,
    effort: int | None,
    precision: float | None,
    lams: ArrayLike | None,
) -> Plan:
    grid = None if lams is None else checked_grid(lams)
    usual = 0.02 if experiment.rules.immunity else 0.01
    usual *= max(1, _PAPERS_N / experiment.n) ** (1 / 3)
    if precision is not None:
        precision = checks.number("precision", precision, 1e-4, 1)
    if effort is None:
        precision = precision or usual
        effort = estimator.usual_effort(experiment, min(max((usual / precision) ** 2, 0.25), 1))
    estimator.check_work(experiment, effort, 5 if grid is None else grid.size)
    pilot, far_pilot = estimator.pilots(experiment, effort)
    return Plan(
        pilot=pilot,
        far_pilot=far_pilot,
        effort=effort,
        margin=None if precision is None else precision * experiment.unit,
        width=estimator.width(experiment.n),
        grid=grid,
    )


def _lam_and_margin(found: Measurement) -> tuple[float, float]:
    if found.status != PEAK or found.fit is None:
        return math.nan, math.nan
    lam = math.exp(found.fit.x)
    return lam, lam * found.fit.margin


def _find(
    estimator: Estimator, pilot: Sampler, plan: Plan
) -> tuple[Measurement, Measurement | None, Sampler]:
    """Return the threshold, a second peak if fresh runs bear one out, and the whole curve."""
    found = measure(estimator, pilot, plan, estimator.mark.search(pilot, plan))
    whole = pilot.joined(found.sampler)
    if found.status != PEAK:
        return found, None, whole
    if not pilot.experiment.grows_large(_lam_and_margin(found)[0]):
        return replace(found, status=NOTHING_LARGE), None, whole
    if (bracket := estimator.mark.second(whole, plan, found.lams)) is None:
        return found, None, whole
    second = measure(estimator, whole, replace(plan, effort=bracket.effort, margin=None), bracket)
    lam, margin = _lam_and_margin(second)
    apart = lam + margin < found.lams[0] or lam - margin > found.lams[-1]
    return found, second if apart else None, whole.joined(second.sampler).joined(found.sampler)


def _doubts(found: Measurement, plan: Plan) -> list[str]:
    (lam, margin), doubts = _lam_and_margin(found), []
    if found.status == NOTHING_LARGE:
        doubts.append("The curve turns where small groups fill up, which is no epidemic threshold.")
    elif found.needs_networks:
        doubts.append("The networks differ more than their runs do, so more networks would help.")
    elif plan.margin is not None and margin > plan.margin:
        cure = "Raise runs or steps" if plan.grid is None else "Give closer lams, or more effort"
        doubts.append(f"The interval is wider than the precision asked for. {cure}.")
    take_off = found.sampler.take_off
    if found.status == PEAK and math.log(lam) > take_off + _LATE_PEAK * plan.width + margin / lam:
        doubts.append(f"Outbreaks already take off near lam = {math.exp(take_off):.3g}.")
    return doubts


def _curve(estimator: Estimator, whole: Sampler, fitted: list[float]) -> Curve:
    lams = sorted(whole.sums)
    table, totals = whole.table(lams), whole.totals(lams)

    def endemic_share(groups: Floats) -> Floats:
        return np.asarray(
            groups[..., ENDEMIC].sum(axis=(0, 1)) / groups[..., RUNS].sum(axis=(0, 1))
        )

    with np.errstate(divide="ignore", invalid="ignore"):
        value, values = jackknife(estimator.curve, table)
    endemic, endemics = jackknife(endemic_share, table)
    return Curve(
        lam=np.array(lams),
        value=value,
        error=standard_error(values),
        runs=totals[:, RUNS].astype(np.int64),
        steps=totals[:, COUNT].astype(np.int64) * (estimator.effort_name == "steps"),
        censored=totals[:, CENSORED].astype(np.int64),
        fitted=np.isin(lams, fitted),
        endemic=endemic,
        endemic_error=standard_error(endemics),
    )
