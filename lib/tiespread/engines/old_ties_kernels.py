"""The likelihood of a log that starts in mid-life, when people already have partners.

Someone has k partners whom the log has shown, and u hidden ones, so their degree is k + u. A
contact that they start is one of three kinds, and the log cannot tell the first two apart:

- to a stranger, with the chance p(k + u);
- to a hidden partner, with the chance (1 - p) u/(k + u). Then u falls by one;
- to a shown partner, with the chance (1 - p) k/(k + u).

We keep each person's distribution of u, and update it at each contact by Bayes' rule. Whose
hidden partner someone is, is taken to be random, in proportion to their own u.
"""

from typing import NamedTuple

import numpy as np

from ..support.aliases import Bools, Floats, Ints
from ..support.compiled import bare_kernel, inlined, kernel

_NEGLIGIBLE = 1e-8
_SWEEPS = 3  # How often everyone's silence is taken into account, in as many contacts as people.


class Beliefs(NamedTuple):
    """Person i has u hidden partners with the chance ``chance[start[i] + u]``, for u < size[i]."""

    chance: Floats
    start: Ints
    size: Ints
    shown: Ints


@kernel
def degrees_at(mean_degree: float, activities: Floats, shares: Floats, p: Floats) -> Floats:
    """Return the distribution of the degree in each class of activity, at a network's given age.

    It integrates the master equation: a degree k rises at the rate a p(k) by a node's own new
    contacts, and at the mean of that over all nodes by those that it receives.
    """
    chance = np.zeros((activities.size, p.size))
    chance[:, 0] = 1
    size = 1
    reached = 0.0
    while reached < mean_degree * (1 - 1e-9):
        growing = min(size, p.size - 1)  # The last degree is the largest that we follow.
        own = np.zeros(activities.size)
        for group in range(activities.size):
            for k in range(growing):
                own[group] += activities[group] * p[k] * chance[group, k]
        received = (own * shares).sum()
        # A long step would make the distribution too narrow.
        growth = min(mean_degree - reached, mean_degree / 40, 0.05)
        step = min(growth / (2 * received), 0.25 / (own.max() + received))
        before = reached
        for group in range(activities.size):
            for k in range(growing - 1, -1, -1):
                flow = chance[group, k] * min((activities[group] * p[k] + received) * step, 1.0)
                chance[group, k] -= flow
                chance[group, k + 1] += flow
                reached += shares[group] * flow
        if not reached > before:
            break  # Nobody takes a new partner any more.
        if size < p.size and chance[:, size].max() > _NEGLIGIBLE**2:
            size += 1
    return chance[:, :size].copy()


def first_beliefs(priors: Floats, prior_of: Ints) -> Beliefs:
    """Give person i the distribution in row ``prior_of[i]``, without its negligible tail."""
    sizes = priors.shape[1] - np.argmax(priors[:, ::-1] > _NEGLIGIBLE, axis=1)
    size = sizes[prior_of]
    start = np.cumsum(size) - size
    u = np.arange(size.sum()) - np.repeat(start, size)
    chance = priors[np.repeat(prior_of, size), u]
    return Beliefs(chance=chance, start=start, size=size, shown=np.zeros(size.size, np.int64))


@inlined
def _outlook(beliefs: Beliefs, i: int, p: Floats) -> tuple[float, float, float]:
    """Return i's chances to pick a stranger, any hidden partner, and one given shown partner."""
    stranger = hidden = shown = 0.0
    for u in range(beliefs.size[i]):
        chance = beliefs.chance[beliefs.start[i] + u]
        degree = beliefs.shown[i] + u
        one_partner = chance * (1 - p[degree]) / max(degree, 1)
        stranger += chance * p[degree]
        hidden += one_partner * u
        shown += one_partner
    return stranger, hidden, shown


@inlined
def _mean_hidden(beliefs: Beliefs, i: int) -> float:
    mean = 0.0
    for u in range(beliefs.size[i]):
        mean += u * beliefs.chance[beliefs.start[i] + u]
    return mean


@inlined
def _after_silence(beliefs: Beliefs, stays_silent: float) -> float:
    """Update everyone for the hidden partners who did not call. Return how many there are."""
    total = 0.0
    for i in range(beliefs.size.size):
        start = beliefs.start[i]
        all_silent = 1.0
        evidence = 0.0
        for place in range(start, start + beliefs.size[i]):
            beliefs.chance[place] *= all_silent
            evidence += beliefs.chance[place]
            all_silent *= stays_silent
        for place in range(start, start + beliefs.size[i]):
            beliefs.chance[place] /= evidence
        while beliefs.size[i] > 1 and beliefs.chance[start + beliefs.size[i] - 1] < _NEGLIGIBLE:
            beliefs.size[i] -= 1
        total += _mean_hidden(beliefs, i)
    return total


@inlined
def _after_repeat(beliefs: Beliefs, i: int, p: Floats, picked: float, was_picked: float) -> None:
    """Update i for a contact with a shown partner. Each weight is that of one way to make it."""
    for u in range(beliefs.size[i]):
        degree = beliefs.shown[i] + u
        beliefs.chance[beliefs.start[i] + u] *= picked * (1 - p[degree]) / degree + was_picked


@inlined
def _after_first(
    beliefs: Beliefs,
    i: int,
    p: Floats,
    picked_stranger: float,
    picked_hidden: float,
    picked_by_stranger: float,
    picked_by_hidden: float,
) -> None:
    """Update i for a contact with someone not shown before, in the same way."""
    for u in range(beliefs.size[i]):
        place = beliefs.start[i] + u
        degree = beliefs.shown[i] + u
        beliefs.chance[place] *= picked_stranger * p[degree] + picked_by_stranger
        if u + 1 < beliefs.size[i]:
            one_hidden = picked_hidden * (1 - p[degree + 1]) / (degree + 1) + picked_by_hidden
            beliefs.chance[place] += beliefs.chance[place + 1] * (u + 1) * one_hidden
    beliefs.shown[i] += 1


@bare_kernel
def follow_contacts(
    ends: Ints,
    first: Bools,
    directed: bool,
    activities: Floats,
    p: Floats,
    beliefs: Beliefs,
    log_chances: Floats,
) -> float:
    """Write each contact's log-likelihood. Return the hidden partners a person at the end.

    With a direction, that is the likelihood of "shown before" or not, as in equation (14.1).
    Without one, it is that of the whole pair, summed over who may have started the contact.
    """
    n = beliefs.size.size
    all_hidden = 0.0
    calls = 0.0  # The expected calls on one hidden tie, since the last sweep.
    for contact in range(first.size):
        if contact % (n // _SWEEPS + 1) == 0:
            all_hidden = _after_silence(beliefs, np.exp(-calls))
            calls = 0.0
        usual = max(all_hidden / n, _NEGLIGIBLE)
        i, j = ends[0, contact], ends[1, contact]
        stranger_i, hidden_i, shown_i = _outlook(beliefs, i, p)
        stranger_j, hidden_j, shown_j = _outlook(beliefs, j, p)
        mean_i = _mean_hidden(beliefs, i)
        mean_j = _mean_hidden(beliefs, j)
        rate_i = 1.0 if directed else activities[i]
        rate_j = 0.0 if directed else activities[j]

        if first[contact]:
            rate_i /= n - 1 - beliefs.shown[i]
            rate_j /= n - 1 - beliefs.shown[j]
            by_i = rate_i * (stranger_i + hidden_i * mean_j / usual)
            by_j = rate_j * (stranger_j + hidden_j * mean_i / usual)
        else:
            by_i = rate_i * shown_i
            by_j = rate_j * shown_j
        total = by_i + by_j
        if directed and first[contact]:
            log_chances[contact] = np.log(stranger_i + hidden_i)
        else:
            log_chances[contact] = np.log(total)

        rate_i /= total
        rate_j /= total
        if first[contact]:
            _after_first(
                beliefs,
                i,
                p,
                picked_stranger=rate_i,
                picked_hidden=rate_i * mean_j / usual,
                picked_by_stranger=rate_j * stranger_j,
                picked_by_hidden=rate_j * hidden_j / usual,
            )
            _after_first(
                beliefs,
                j,
                p,
                picked_stranger=rate_j,
                picked_hidden=rate_j * mean_i / usual,
                picked_by_stranger=rate_i * stranger_i,
                picked_by_hidden=rate_i * hidden_i / usual,
            )
        else:
            _after_repeat(beliefs, i, p, picked=rate_i, was_picked=by_j / total)
            _after_repeat(beliefs, j, p, picked=rate_j, was_picked=by_i / total)
        all_hidden += _mean_hidden(beliefs, i) - mean_i + _mean_hidden(beliefs, j) - mean_j
        calls += (by_i * hidden_i + by_j * hidden_j) / total / (usual * n)
    return all_hidden / n
