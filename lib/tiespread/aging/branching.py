"""A small outbreak as a branching process on classes of nodes.

An infected node has a kind: its class, its number of other ties, and whether the infection came
over an old tie or a new one.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from ..support.aliases import Floats
from ..support.solvers import crossing
from .classes import Classes, memoryless_rate
from .rates import transmissibility

# Classes only correct a network's own threshold, so theirs may formally pass lam = 1.
LAM_LIMIT = 100.0
_MOST_GENERATIONS = 2000


class Branching:
    """Who meets whom. Rows are the kinds that infect, and columns the kinds infected.

    Args:
        classes: The network, at one age.
        remembered: Whether a new contact leaves a tie behind.
    """

    def __init__(self, classes: Classes, *, remembered: bool) -> None:
        self.classes = classes
        self.remembered = remembered

        # Each class has a row of six kinds: three that an old tie infected, and three a new one.
        further_ties, further_chance = classes.other_ties()
        ties_before, before_chance = classes.degrees()
        other_ties = np.hstack([further_ties, ties_before])
        degrees = np.hstack([further_ties + 1, ties_before + remembered])
        self.kinds_a_class = other_ties.shape[1]

        # The share of all nodes that each kind is, by either way. The immune waste a contact.
        share = (classes.share * classes.susceptible)[:, None]
        nobody = np.zeros_like(ties_before)
        by_old_tie = np.hstack([share * further_chance, nobody])
        by_new_tie = np.hstack([nobody, share * before_chance])

        # The contacts a step on one tie between two kinds: equation (8.1).
        a = classes.a[:, None]
        log_p = classes.log_p_new(degrees)
        to_each_partner = (a * -np.expm1(log_p) / np.maximum(degrees, 1e-300)).ravel()
        self.rates = to_each_partner[:, None] + to_each_partner

        # The ties between them: equation (8.6). A tie joins a started end to a received one.
        received = classes.received[:, None]
        started = classes.mean[:, None] - received
        usable = other_ties / np.maximum(classes.mean[:, None], 1e-300)
        self.ties = np.outer(usable * started, by_old_tie * received)
        self.ties += np.outer(usable * received, by_old_tie * started)
        self.ties /= max(classes.mean_degree / 2, 1e-300)

        # Their contacts a step as strangers, which the case starts or receives.
        seeks_strangers = a * np.exp(log_p)
        sought_strangers_before = a * np.exp(classes.log_p_new(other_ties))
        self.strangers = np.outer(seeks_strangers, by_new_tie)
        self.strangers += (by_new_tie * sought_strangers_before).ravel()

    def critical(self, growth: Callable[[float], float], mu: float) -> float:
        """Return the lam at which a growth factor is 1. The search starts from no memory."""
        guess = mu / memoryless_rate(self.classes)
        return crossing(lambda lam: math.log(growth(lam)), guess, limit=LAM_LIMIT)

    def sir_growth(self, lam: float, mu: float) -> float:
        """Return the factor by which an SIR outbreak grows in a generation."""
        psi = transmissibility(lam * self.rates, mu)
        # A tie whose first contact transmitted is among the old ties too, but is spent.
        fresh = 1 - psi if self.remembered else 1
        offspring = self.ties * psi + lam / mu * self.strangers * fresh
        infected = np.full(len(offspring), 1 / len(offspring))
        for _ in range(_MOST_GENERATIONS):
            born = infected @ offspring
            growth = born.sum() + 1e-300
            if np.abs(born / growth - infected).sum() < 1e-9 or growth < 1e-299:
                return float(growth)
            infected = _damped(infected, born / growth)
        # Classes that hardly meet never settle on their shares.
        return float(np.linalg.eigvals(offspring).real.max())

    def sir_threshold(self, mu: float) -> float:
        """Return the lam at which that factor is 1."""
        return self.critical(lambda lam: self.sir_growth(lam, mu), mu)

    def echo(self, lam: float, mu: float) -> Floats:
        """Return, for each kind, the reinfections that one infectious period sends back to it.

        This is E of equation (10.3).
        """
        strength = lam / mu * self.rates
        return np.asarray((self.ties * 2 * strength**2 / (1 + (1 + strength) ** 2)).sum(axis=1))

    def sis_growth(self, lam: float, mu: float, prevalence: float) -> float:
        """Return the growth factor of SIS, with reinfection as a longer infectious period."""
        strength = lam / mu * self.rates  # η of equation (10.1)
        wasted = strength**2 / (2 + 2 * strength)  # δ
        old = self.ties * (strength - wasted)
        new = lam / mu * self.strangers
        recovery = 1 / special.exprel(np.minimum(self.echo(lam, mu), 500))  # Equation (10.2)
        infected = np.full(len(strength), prevalence / len(strength))
        for _ in range(_MOST_GENERATIONS):
            arrivals = (infected @ (old + new)).reshape(-1, self.kinds_a_class).sum(axis=1)
            # A node that is infected already cannot begin another period.
            busy = recovery + np.repeat(arrivals / self.classes.share, self.kinds_a_class)
            born = infected @ (old / (busy + wasted)) + infected @ new / busy
            growth = born.sum() / prevalence
            if np.abs(born / growth - infected).sum() < 1e-9 * prevalence:
                return float(growth)
            infected = _damped(infected, born / growth)
        raise RuntimeError(f"the SIS growth factor did not converge at lam={lam:.4g}")


def _damped(generation: Floats, following: Floats) -> Floats:
    """Mix the old generation into the next, or hubs and their partners would take turns."""
    return 0.3 * generation + 0.7 * following
