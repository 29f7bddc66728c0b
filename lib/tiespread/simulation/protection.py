"""Whom to make immune."""

from __future__ import annotations

import math
from numbers import Integral
from typing import overload

import numpy as np

from ..engines.contact_model import ContactModel
from ..paper.network import Network
from ..support import checks
from ..support.aliases import Ints, Seed
from ..support.checks import warn
from ..support.durations import Duration
from .log import ContactLog
from .source import Source
from .sources import AnyContacts, source_of
from .town import Town

STRATEGIES = ("random", "most_active", "most_partners", "random_partner", "latest_contact")


@overload
def choose_immune(
    network: Network | Town | ContactModel, strategy: str, *, budget: float, seed: Seed = None
) -> Ints: ...
@overload
def choose_immune(
    network: ContactLog,
    strategy: str,
    *,
    budget: float,
    until: Duration | None = None,
    seed: Seed = None,
) -> list[str]: ...
def choose_immune(
    network: AnyContacts,
    strategy: str,
    *,
    budget: float,
    until: Duration | None = None,
    seed: Seed = None,
) -> Ints | list[str]:
    """Pick people to protect, for the argument ``immune``.

    The last two strategies need no map of the contacts. They ask people in random order, once
    each, and protect whom they name, until the budget is spent. On a network the latest contact is
    drawn among a node's partners, in proportion to the tie's contacts, a_i/k_i + a_j/k_j.

    Args:
        network: A ``Network``, a ``Town`` or a ``ContactLog``; for the first two strategies also
            a ``ContactModel``.
        strategy: ``"random"``; ``"most_active"``, which in a log means the most rows, or weight;
            ``"most_partners"``; ``"random_partner"``; or ``"latest_contact"``, whoever started it.
        budget: A whole number of people, or a share of everyone below 1, which is rounded down.
        until: Use only this first stretch of a log, such as "1 week". ``log.split`` gives the rest,
            on which to judge the choice.
        seed: For the random choices, and for the order among equals.

    Returns:
        Node indices, or names for a log, the most urgent first: with the same seed, a smaller
        budget gives the beginning of this list. If asking names too few, there is a warning.

    Example:
        >>> star = ts.Network.from_edges([(0, 3), (1, 3), (2, 3)], [0.1] * 4, ts.Memory(beta=1))
        >>> ts.choose_immune(star, "most_partners", budget=1)
        array([3])
    """
    source = source_of(network).known(until)
    rng = checks.generator(seed)
    checks.choice("strategy", strategy, STRATEGIES)
    count = _count(budget, source.n)
    order = rng.permutation(source.n)
    if strategy == "most_active":
        order = order[np.argsort(-source.ranking()[order], kind="stable")]
    elif strategy == "most_partners":
        partners = np.bincount(source.ties().ravel(), minlength=source.n)
        order = order[np.argsort(-partners[order], kind="stable")]
    elif strategy != "random":
        answers = _answers(source, strategy == "latest_contact", rng)[order]
        answers = answers[answers >= 0]
        order = answers[np.sort(np.unique(answers, return_index=True)[1])]
        if order.size < count:
            warn(f"asking everyone named only {order.size:,} people, of the {count:,} wanted")
    return order[:count] if source.labels is None else [source.labels[i] for i in order[:count]]


def _count(budget: float, n: int) -> int:
    number = checks.number("budget", budget, 0)
    if number < 1:
        return math.floor(number * n * (1 + 1e-12))
    if not number.is_integer() or number >= n or (number == 1 and not isinstance(budget, Integral)):
        checks.refuse("budget", budget, f"a share below 1, or a whole number of people below {n:,}")
    return int(number)


def _answers(source: Source, latest: bool, rng: np.random.Generator) -> Ints:
    """Return whom each person names, or -1. Each names the other end of their highest pair."""
    pairs, height = source.recency(rng) if latest else Source.recency(source, rng)
    asked = pairs.ravel()
    top = np.full(source.n, -np.inf)
    np.maximum.at(top, asked, height)
    best = height == top[asked]
    answers = np.full(source.n, -1)
    answers[asked[best]] = pairs[:, ::-1].ravel()[best]
    return answers
