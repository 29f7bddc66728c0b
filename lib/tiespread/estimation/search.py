"""The paper's three threshold estimators behind one function."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .. import checks, limits
from ..checks import Seed
from ..model import recovery_probability
from ..network import Network
from ..progress import progress_bar
from ..simulation import batch
from ..simulation.runs import check_work
from ..stats import jackknife, standard_error
from ..theory import memoryless_threshold
from ..threads import worker_count
from . import bracket
from .sampling import CENSORED, COUNT, RUNS, Sampler
from .threshold import Curve, Threshold

# Raise this whenever a seed gives another threshold from the same engine: stored results depend
# on it.
ESTIMATOR_VERSION = 1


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
    """Find the threshold λ/μ as the peak of a simulated curve.

    Trial runs bracket the transition. Five λ across the peak are then simulated, and a cubic is
    fitted to ln(curve) against ln λ. The interval comes from leaving out one network at a time, so
    it includes the spread between networks: use four or more. For a single network it leaves out
    one eighth of its futures at a time, and holds for that network alone. The interval leaves out
    the cubic's own small bias: over repeated seeds, 84 to 95% of intervals held the true peak.

    Args:
        networks: One network, or several of one size and kind, whose curves are pooled.
        model: ``"SIS"`` or ``"SIR"``.
        mu: The probability of recovery in a step.
        start: As in ``outbreaks``; random by default. The susceptibility takes only ``fraction``.
        fraction: The share of nodes infected at first; 0.1 by default for the susceptibility.
        method: ``"lifespan"`` (the default for SIS on growing networks), ``"susceptibility"``
            (SIS on static ones) or ``"variability"`` (SIR).
        lams: Five or more λ of your own. By default the search finds its own range.
        runs: The runs a λ, over all networks. With ``precision``, the least number.
        steps: Instead of ``runs`` for the susceptibility: the steps a λ, over all networks.
        precision: Add runs until the interval's half-width, in units of the memoryless threshold,
            is at most this. Unless ``runs`` or ``steps`` is given, it is 0.01 for SIS and 0.02 for
            SIR, and wider by (50,000/N)^(1/3) on smaller networks. The search gives up at 40
            times its first effort or 1.5·10⁹ infections, and returns the interval that it has.
        max_steps: Censor a run after this many steps; see ``outbreaks``.
        seed: The same seed gives the same result, for any number of workers.
        workers: The number of threads; by default, all cores.
        progress: Show a bar; by default only in a terminal or a notebook, after a second.
    """
    pool = _checked_networks(networks)
    first = pool[0]
    method = checked_method(model, method, first.static)
    mu = recovery_probability(mu)
    effort = checked_effort(method, start, runs, steps)
    if method == "susceptibility":
        _unused(method, max_steps=max_steps)
        fraction = 0.1 if fraction is None else fraction
    grid = None if lams is None else checked_grid(lams)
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
    plan = _plan(pool, method, rules, effort, precision, mu * memoryless)
    if method == "susceptibility":
        checks.integer(f"steps (which mu={mu:g} sets by default)", plan.effort, 1, limits.MAX_STEPS)
    else:
        check_work(first, rules, plan.effort * (5 if grid is None else grid.size))

    with progress_bar(None, f"{method} curve, runs", progress) as bar:
        sampler = Sampler(
            networks=pool,
            method=method,
            rules=rules,
            most_active=isinstance(start, str) and start == "most_active",
            rng=checks.generator(seed),
            workers=worker_count(workers),
            report=bar.update,
        )
        if grid is None:
            found = bracket.search(
                sampler, plan, bracket.locate(sampler, mu * memoryless, plan.width)
            )
        else:
            found = bracket.search_grid(sampler, plan, grid)

    lam = margin = math.nan
    if found.status == bracket.PEAK and found.fit is not None:
        lam, margin = found.fit.lam, found.fit.margin
        # A grid too coarse for the peak cannot place it more finely than its own spacing.
        if grid is not None and (spacing := np.diff(np.log(found.lams)).max()) > 1.5 * plan.width:
            margin = max(margin, lam * spacing / 2)
    return Threshold(
        value=lam / mu,
        low=max(lam - margin, 0) / mu,
        high=(lam + margin) / mu,
        status=found.status,
        memoryless=memoryless,
        model=model,
        method=method,
        mu=mu,
        networks=len(pool),
        curve=_curve(sampler, found.lams),
    )


def checked_method(model: str, method: str | None, static: bool) -> str:
    if checks.choice("model", model, ("SIS", "SIR")) == "SIR":
        allowed: tuple[str, ...] = ("variability",)
    else:
        allowed = ("susceptibility", "lifespan") if static else ("lifespan",)
    if method is not None and method not in allowed:
        kind = "static" if static else "growing"
        checks.refuse(
            "method", method, f"{' or '.join(map(repr, allowed))} for {model} on a {kind} network"
        )
    return method or allowed[0]


def checked_effort(method: str, start: object, runs: int | None, steps: int | None) -> int | None:
    if method == "susceptibility":
        _unused(method, start=start, runs=runs)
        return None if steps is None else checks.integer("steps", steps, 1000, limits.MAX_STEPS)
    _unused(method, steps=steps)
    return None if runs is None else checks.integer("runs", runs, 16, limits.MAX_RUNS)


def checked_grid(lams: ArrayLike) -> checks.Floats:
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


def _unused(method: str, **arguments: object) -> None:
    for name, value in arguments.items():
        if value is not None:
            checks.refuse(name, value, f"None for the {method} method, which does not use it")


def _plan(
    pool: list[Network],
    method: str,
    rules: batch.Rules,
    effort: int | None,
    precision: float | None,
    unit: float,
) -> bracket.Plan:
    n = pool[0].n
    usual = (0.02 if rules.immunity else 0.01) * max(1, 50_000 / n) ** (1 / 3)
    if precision is not None:
        precision = checks.number("precision", precision, 1e-4, 1)
    elif effort is None:
        precision = usual
    # Nearly all runs from one random node end at once. They are cheap, but their peak is low.
    lone = rules.first_count == 1 and not rules.first_nodes.size
    if effort is None:
        thrift = min(max((usual / (precision or usual)) ** 2, 0.25), 1)
        if method == "susceptibility":
            effort = math.ceil(max(200 * thrift, 20 * len(pool)) * math.sqrt(n) / rules.mu)
        else:
            effort = math.ceil(thrift * (max(2000, 150 * math.sqrt(n)) if lone else 1600))
    steep = method == "lifespan" and not lone
    return bracket.Plan(
        pilot=min(effort, max(400, effort // 8)) if steep else effort,
        effort=effort,
        margin=None if precision is None else precision * unit,
        width=bracket.critical_width(n, method),
        flat=0.2 if method == "susceptibility" else 0.1 if steep else 0.012,
    )


def _curve(sampler: Sampler, fitted: list[float]) -> Curve:
    lams = sorted(sampler.sums)
    table = sampler.table(lams)
    value, leave_one_out = jackknife(sampler.curve, table)
    total = table.sum(axis=0)
    return Curve(
        lam=np.array(lams),
        value=value,
        error=standard_error(leave_one_out),
        runs=total[:, RUNS].astype(np.int64),
        steps=total[:, COUNT].astype(np.int64) * (sampler.method == "susceptibility"),
        censored=total[:, CENSORED].astype(np.int64),
        fitted=np.isin(lams, fitted),
    )
