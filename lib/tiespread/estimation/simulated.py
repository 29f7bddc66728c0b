"""Every simulated threshold comes from one function."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..engines.batch import Rules
from ..paper.model import SIR, SIS
from ..paper.network import Network
from ..paper.observables import COUNT
from ..simulation.disease import Model
from ..simulation.isolation import Isolation
from ..simulation.log import Moment
from ..simulation.runs import People
from ..simulation.setup import setup_of
from ..simulation.sources import AnyContacts
from ..support import checks
from ..support.bursts import Bursts
from ..support.checks import Floats, Seed, warn
from ..support.durations import Duration
from ..support.progress import progress_bar
from ..support.stats import jackknife, standard_error
from ..support.threads import worker_count
from .experiment import CENSORED, ENDEMIC, RUNS, Experiment, Sampler
from .measurement import BEYOND_ONE, NOTHING_LARGE, PEAK, TOO_CENSORED, Measurement, find
from .methods import Estimator, estimator_for
from .search import Plan
from .threshold import Curve, Threshold

_PAPERS_N = 50_000
_FEWEST_PEOPLE, _SMALL_GROUP, _FEW_PEOPLE = 3, 1000, 10_000
_LATE_PEAK = 8  # Widths above take-off, from which a peak is no longer that of the transition.


def simulated_threshold(
    networks: AnyContacts | Sequence[Network],
    model: str | Model,
    *,
    mu: float | None = None,
    start: People | None = None,
    fraction: float | None = None,
    immune: People | Sequence[People] | None = None,
    isolation: Isolation | None = None,
    susceptibility: ArrayLike | Mapping[Any, float] | None = None,
    bursts: Bursts | None = None,
    repeat: Duration | None = None,
    start_time: Moment | None = None,
    method: str | None = None,
    lams: ArrayLike | None = None,
    runs: int | None = None,
    steps: int | None = None,
    precision: float | None = None,
    max_steps: int | None = None,
    max_time: Duration | None = None,
    seed: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Threshold:
    """Find the threshold by simulation, on networks or on a log, with a 95% interval.

    Three methods take the peak of a curve: the susceptibility of equation (4.3), the lifespan of
    equation (5.1) and the variability of equation (5.2). The fourth, and by far the quickest, finds
    where the reproduction number of equation (5.3) is 1. It measures the network at its present
    age, while a peak also feels the ties that form during a long outbreak.

    Pilot runs survey the curve on both sides of the λ at which outbreaks take off. They fix five λ
    and the effort, and the threshold is then fitted to fresh runs. Its interval comes from leaving
    out one network at a time, so it includes the spread between networks: use four or more. For a
    single network it leaves out one eighth of the runs, and holds for that network alone; for a
    ``ContactModel`` each eighth has realisations of its own. It is
    the interval of the peak at this N, which lies a little off the threshold of a larger network.
    Among the few hundred people of a usual log the peak is broad: it marks where large outbreaks
    become likely, and is no sharp transition.

    Args:
        networks: A log, a ``ContactModel``, one network, or several of one size and kind, whose
            curves are pooled.
        model: ``"SIS"`` or ``"SIR"``; or a disease, whose own ``lam`` plays no part. One whose
            immunity wanes has the methods of SIS.
        mu: With a model's name, the probability of recovery in a step.
        start: As in ``outbreaks``; random by default. The susceptibility takes only ``fraction``,
            and the reproduction number only a random start.
        fraction: The share of nodes infected at first; 0.1 by default for the susceptibility. For
            the other peaks, many first cases move the peak, and give a warning.
        immune: As in ``outbreaks``. For several networks, one list for all or a list for each.
        isolation: As in ``outbreaks``. Every method but the susceptibility takes it.
        susceptibility: Likewise. It is each person's risk, and has nothing to do with that method.
        bursts: As in ``outbreaks``.
        repeat: As in ``outbreaks``. A log that plays once gives a threshold only if at most 1% of
            the runs outlive it.
        start_time: As in ``outbreaks``.
        method: For SIS, ``"lifespan"`` (the default on growing networks) or ``"susceptibility"``
            (on static ones). For SIR, ``"variability"`` (the default) or ``"reproduction"``.
        lams: Five or more λ of your own. By default the search finds its own range.
        runs: The runs at each fitted λ, over all networks. With ``precision``, the least number.
        steps: Instead of ``runs`` for the susceptibility: the steps a λ, over all networks.
        precision: The wanted half-width of the interval, in units of the memoryless threshold.
            Unless ``runs`` or ``steps`` is given, it is 0.01 for SIS and 0.02 for SIR, and wider
            by (50,000/N)^(1/3) on smaller networks. The effort stops at 40 times the least, or at
            1.5·10⁹ infections on one set of five λ, and ``notes`` then says so. On a log the unit
            is a rough first estimate of the threshold itself, and the default is 0.1.
        max_steps: Censor a run after this many steps; see ``outbreaks``.
        max_time: The same on a log.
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
    # Every other argument is one of `prepared`, or of the setup behind it.
    options = {name: value for name, value in locals().items() if name != "progress"}
    estimator, experiment, plan = prepared(**options)
    setup, rules, notes = experiment.setups[0], experiment.rules, []
    with progress_bar(None, f"{estimator.name} curve, runs", progress) as bar:
        experiment.report = bar.update
        if setup.source.rough_precision:
            plan = replace(plan, unit=math.exp(experiment.take_off(plan.unit, plan.width)))
        if rules.first_count > max(1, estimator.crowded_start * experiment.critical_scale):
            notes.append(
                f"A start from {rules.first_count:,} of {experiment.n:,} nodes shifts the "
                f"{estimator.name}'s peak away from the threshold. Start from one node."
            )
            warn(notes[0])
        found, second, whole = find(estimator, experiment, plan)

    def threshold(of: Measurement) -> Threshold:
        lam, margin = of.lam_and_margin
        return Threshold(
            value=lam / rules.mu,
            low=max(lam - margin, 0) / rules.mu,
            high=(lam + margin) / rules.mu,
            status=of.status,
            memoryless=experiment.memoryless,
            model=_compartments(rules),
            method=estimator.name,
            mu=rules.mu,
            networks=len(experiment.setups),
            curve=_curve(estimator, whole, of.lams),
            on_log=setup.source.labels is not None,
        )

    notes += estimator.doubts(setup, found.lam_and_margin[0]) + _doubts(found, plan)
    notes += [*setup.source.threshold_notes, *setup.notes]
    other = threshold(second) if second else None
    return replace(threshold(found), second=other, notes=tuple(notes))


def prepared(
    networks: AnyContacts | Sequence[Network],
    model: str | Model,
    *,
    mu: float | None,
    method: str | None,
    lams: ArrayLike | None,
    runs: int | None,
    steps: int | None,
    precision: float | None,
    seed: Seed,
    immune: object = None,
    workers: int | None = None,
    **options: Any,
) -> tuple[Estimator, Experiment, Plan]:
    """Check the arguments of `simulated_threshold` and the size of its work, and do none of it."""
    pool, disease = _checked_networks(networks), _disease(model, mu)
    options["start"] = checks.listed("start", options.get("start"), 0)
    setups = [
        setup_of(contacts, disease, immune=own, **options)
        for contacts, own in zip(pool, _immune_lists(immune, len(pool)), strict=True)
    ]
    source, engine, lasting = setups[0].source, setups[0].engine, setups[0].rules.lasting
    if (people := min(setup.people for setup in setups)) < _FEWEST_PEOPLE:
        needed = f"{_FEWEST_PEOPLE} or more people who are not immune"
        raise ValueError(f"a threshold needs {needed}; got {people}")
    static, plain = not setups[0].has_futures, not engine.keeps_contacts
    estimator = estimator_for("SIR" if lasting else "SIS", method, static, plain)
    effort = estimator.check(runs=runs, steps=steps, **options)
    if (share := estimator.default_fraction) and options.get("fraction") is None:
        setups = [one.changed(first_count=max(1, round(share * one.people))) for one in setups]
    experiment = Experiment(setups, checks.generator(seed), worker_count(workers))

    grid = None if lams is None else checked_grid(lams)
    usual = (0.02 if lasting else 0.01) * max(1, _PAPERS_N / experiment.n) ** (1 / 3)
    usual = source.rough_precision or usual
    if precision is not None:
        precision = checks.number("precision", precision, 1e-4, 1)
    if effort is None:
        precision = precision or usual
        effort = estimator.usual_effort(experiment, min(max((usual / precision) ** 2, 0.25), 1))
    unit = experiment.rules.mu * experiment.memoryless
    estimator.check_work(experiment, effort, 5 if grid is None else grid.size)
    pilot, far_pilot = estimator.pilots(experiment, effort)
    width, broad = estimator.width(experiment.n), not plain and experiment.n < _FEW_PEOPLE
    plan = Plan(pilot, far_pilot, effort, precision, unit, width, grid, broad)
    return estimator, experiment, plan


def checked_grid(lams: ArrayLike) -> Floats:
    grid = np.unique(checks.numbers("lams", lams, 0, 1, open_low=True))
    if not 5 <= grid.size <= 1000:
        checks.refuse("lams", lams, "5 to 1,000 different values")
    return grid


def _checked_networks(networks: AnyContacts | Sequence[Network]) -> Sequence[AnyContacts]:
    if isinstance(networks, AnyContacts):
        return [networks]
    pool = list(networks) if np.iterable(networks) else []
    if not pool or not all(isinstance(network, Network) for network in pool):
        checks.refuse("networks", networks, "a log, a ContactModel, or one or more Networks")
    kinds = {(network.n, "static" if network.static else "growing") for network in pool}
    if len(kinds) > 1:
        checks.refuse("networks", sorted(kinds), "of one size, and all static or all growing")
    if len(ms := {network.m for network in pool}) > 1:
        checks.refuse("networks' m", sorted(ms), "the same for all")
    return pool


def _disease(model: str | Model, mu: Any) -> Model:
    if not isinstance(model, Model):
        if not (isinstance(model, str) and model in ("SIS", "SIR")):
            checks.refuse("model", model, "one of 'SIS', 'SIR', or a Disease")
        return (SIS if model == "SIS" else SIR)(lam=1, mu=mu)
    if mu is not None:
        checks.refuse("mu", mu, "None, since the disease has its own infectious period")
    return model


def _compartments(rules: Rules) -> str:
    after = "R" if rules.lasting else "RS" if rules.immunity.scale else "S"
    return f"S{'E' * (rules.latent.scale > 0)}I{after}"


def _immune_lists(immune: Any, networks: int) -> list[Any]:
    lists = checks.listed("immune", immune, 0)
    first = lists[0] if isinstance(lists, list | np.ndarray) and len(lists) else None
    if isinstance(first, str) or not np.iterable(first):
        return [lists] * networks
    if len(lists) != networks:
        checks.refuse("len(immune)", len(lists), f"one list for each of the {networks} networks")
    return list(lists)


def _doubts(found: Measurement, plan: Plan) -> list[str]:
    (lam, margin), doubts = found.lam_and_margin, []
    if found.status == TOO_CENSORED:
        cure = found.sampler.experiment.setups[0].source.censoring_cure
        doubts.append(f"Too many runs were still going at the end; {cure}.")
    elif found.status == BEYOND_ONE:
        doubts.append("The threshold is not reached even if every contact transmits.")
    elif found.status == NOTHING_LARGE:
        doubts.append("Outbreaks only fill small groups here, so this is no epidemic threshold.")
    elif found.needs_networks:
        doubts.append("The networks differ more than their runs do, so more networks would help.")
    elif plan.margin is not None and margin > plan.margin:
        cure = "Raise runs or steps" if plan.grid is None else "Give closer lams, or more runs"
        doubts.append(f"The interval is wider than the precision asked for. {cure}.")
    take_off = found.sampler.take_off
    if found.status == PEAK and math.log(lam) > take_off + _LATE_PEAK * plan.width + margin / lam:
        doubts.append(f"Large outbreaks already occur near lam = {math.exp(take_off):.3g}.")
    if found.status == PEAK and (n := found.sampler.experiment.n) < _SMALL_GROUP:
        doubts.append(
            f"Among {n} people no threshold is sharp. The interval holds for this method alone, "
            "and another can differ by far more; scan shows how outbreaks grow with lam."
        )
    return doubts


def _curve(estimator: Estimator, whole: Sampler, fitted: list[float]) -> Curve:
    lams = sorted(whole.sums)
    table, totals = whole.table(lams), whole.totals(lams)

    def endemic_share(groups: Floats) -> Floats:
        total = groups.sum(axis=(0, 1))
        return np.asarray(total[:, ENDEMIC] / total[:, RUNS])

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
