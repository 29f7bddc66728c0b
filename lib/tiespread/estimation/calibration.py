"""From a disease's R₀ to its λ."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from ..paper.model import SIR, SIS
from ..simulation.cycles import Repeat
from ..simulation.disease import Disease, Model, Period
from ..simulation.isolation import Isolation
from ..simulation.runs import People
from ..support import checks
from ..support.aliases import Seed
from ..support.bursts import Bursts
from ..support.progress import progress_bar
from .drift import NO_ONE_R_ADVICE
from .find import Findings
from .measurement import BEYOND_ONE, NO_ONE_R, PEAK, TOO_CENSORED
from .preparation import Networks, prepared
from .reproduction import FAR_BELOW, find_r_on_copies, share_at_one

_Model = TypeVar("_Model", SIS, SIR, Disease)


def calibrate(
    contacts: Networks,
    disease: _Model,
    *,
    R0: float,
    immune: People | None = None,
    isolation: Isolation | None = None,
    susceptibility: ArrayLike | Mapping[Any, float] | None = None,
    one_way: bool = False,
    bursts: Bursts | None = None,
    repeat: Repeat | None = None,
    precision: float = 0.02,
    seed: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> _Model:
    """Return the disease with the λ that gives it this R₀ on these contacts.

    R₀ is the mean number of cases that a case of a late generation causes, if nobody whom it meets
    has been infected by anyone else. Its own infector is not susceptible, and each tie transmits
    once. So R₀ counts first infections, and is the same whether immunity lasts or wanes.

    This is the search of ``simulated_threshold`` for R = 1, at another level.

    Args:
        contacts: As in ``simulated_threshold``, but for an adaptive ``Town``.
        disease: A ``Disease``, ``SIR(...)`` or ``SIS(...)``. Its own ``lam`` plays no part.
        R0: The wanted value, from 0.7 to 100.
        immune: As in ``outbreaks``, like ``susceptibility``, ``one_way``, ``bursts`` and
            ``repeat``. R₀ is then the value among people who are so protected.
        isolation: Likewise, but without tracing.
        precision: Half the 95% interval of λ is at most this share of it.
        seed: The same seed gives the same result, for any number of workers.
        workers: The number of threads; by default, all cores.
        progress: Show a bar; by default only in a terminal or a notebook, after a second.

    Returns:
        The same disease with another ``lam``.

    Raises:
        ValueError: If not even λ = 1 gives this R₀, or the log has no one R.

    Example:
        >>> net = ts.grow(np.full(2000, 0.05), ts.Memory(beta=0), steps=0)
        >>> found = ts.calibrate(net, ts.SIR(lam=0, mu=0.01), R0=2, seed=1)
        >>> round(found.lam, 2)  # Without memory, R₀ = 2aλ/μ.
        0.2
    """
    wanted = checks.number("R0", R0, 0.7, 100)
    precision = checks.number("precision", precision, 1e-3, 1)
    _, experiment, plan = prepared(
        contacts,
        _with_lasting_immunity(disease),
        method="reproduction",
        immune=immune,
        isolation=isolation,
        susceptibility=susceptibility,
        one_way=one_way,
        bursts=bursts,
        repeat=repeat,
        precision=precision,
        seed=seed,
        workers=workers,
    )
    if isolation is not None and (isolation.traced or isolation.strangers):
        checks.refuse("isolation", isolation, "without tracing: calibrate first, and then trace")
    if not experiment.setups[0].engine.shares_futures:
        raise ValueError(
            "contacts must not depend on who is ill; calibrate on a Town that does not"
        )

    with progress_bar(None, "calibration, runs", progress) as bar:
        reporting = replace(experiment, report=bar.update)
        found = find_r_on_copies(reporting, replace(plan, unit=None), wanted)
    if found.first.status == TOO_CENSORED:
        cure = experiment.setups[0].source.censoring_cure
        raise ValueError(f"too many runs were still going at the end to measure R0. {cure}")
    _check_found(found, wanted, precision)
    return replace(disease, lam=found.first.lam)


def _with_lasting_immunity(disease: Model) -> Model:
    if isinstance(disease, Disease):
        return replace(disease, immunity=Period(math.inf))
    if not isinstance(disease, SIS | SIR):
        checks.refuse("disease", disease, "a Disease, SIR(lam=0, mu=...) or SIS(lam=0, mu=...)")
    return SIR(lam=disease.lam, mu=disease.mu)


def _check_found(found: Findings, wanted: float, precision: float) -> None:
    first = found.first
    if first.status == NO_ONE_R:
        raise ValueError(NO_ONE_R_ADVICE)
    if first.status == BEYOND_ONE:
        share = share_at_one(first)
        figure = f", which gives about {wanted * share:.2g}" if share >= FAR_BELOW else ""
        raise ValueError(
            f"R0={wanted:g} is not reached even at lam=1{figure}. These people meet too few others "
            "while they are infectious"
        )
    if first.status != PEAK or first.margin > precision * first.lam:
        raise ValueError(
            f"lam for R0={wanted:g} lies near {first.middle:.2g}, but R is too "
            f"noisy there, or changes too little with lam, for precision={precision:g}. Raise it"
        )
