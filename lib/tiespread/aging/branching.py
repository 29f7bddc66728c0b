"""A small outbreak as a branching process on classes of nodes.

An infected node has a kind: its class, its number of other ties, and whether the infection came
over an old tie or a new one.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from ..support.checks import Floats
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
        further, further_chance = classes.other_ties()
        before, before_chance = classes.degrees()
        others = np.hstack([further, before])
        degrees = np.hstack([further + 1, before + remembered])
        a, share = classes.a[:, None], classes.share[:, None]
        log_p = classes.log_p_new(degrees)
        each_tie = (a * -np.expm1(log_p) / np.maximum(degrees, 1e-300)).ravel()
        none = np.zeros_like(before)
        share = share * classes.susceptible[:, None]  # Contacts with the immune are wasted.

        received = classes.received[:, None]
        started = classes.mean[:, None] - received
        own_ties = others / np.maximum(classes.mean[:, None], 1e-300)
        by_old_tie = np.hstack([share * further_chance, none])
        by_new_tie = np.hstack([none, share * before_chance])
        starts_before = a * np.exp(classes.log_p_new(others))

        self.classes = classes
        self.kinds = others.shape
        self.by_old_tie = np.hstack([none + 1, none]).ravel()
        self.rates = each_tie[:, None] + each_tie
        # A tie joins an end that was started to an end that was received.
        self.ties = np.outer(own_ties * started, by_old_tie * received)
        self.ties += np.outer(own_ties * received, by_old_tie * started)
        self.ties /= max(classes.mean_degree / 2, 1e-300)
        self.strangers = np.outer(a * np.exp(log_p), by_new_tie)
        self.strangers += (by_new_tie * starts_before).ravel()
        self.remembered = remembered

    def critical(self, growth: Callable[[float], float], mu: float) -> float:
        """Return the lam at which a growth factor is 1. The search starts from no memory."""
        guess = mu / memoryless_rate(self.classes)
        return crossing(lambda lam: math.log(growth(lam)), guess, LAM_LIMIT)

    def sir_growth(self, lam: float, mu: float) -> float:
        """Return the factor by which an SIR outbreak grows in a generation."""
        t = transmissibility(lam * self.rates, mu)
        # A tie whose first contact transmitted is among the old ties too, but is spent.
        fresh = 1 - t if self.remembered else 1
        offspring = self.ties * t + lam / mu * self.strangers * fresh
        infected = np.full(len(offspring), 1 / len(offspring))
        for _ in range(_MOST_GENERATIONS):
            born = infected @ offspring
            growth = born.sum() + 1e-300
            if np.abs(born / growth - infected).sum() < 1e-9 or growth < 1e-299:
                return float(growth)
            # The old generation is mixed in, or hubs and their partners would take turns.
            infected = 0.3 * infected + 0.7 * born / growth
        # Classes that hardly meet never settle on their shares.
        return float(np.linalg.eigvals(offspring).real.max())

    def sir_threshold(self, mu: float) -> float:
        """Return the lam at which that factor is 1."""
        return self.critical(lambda lam: self.sir_growth(lam, mu), mu)

    def echo(self, lam: float, mu: float) -> Floats:
        """Return, for each kind, the reinfections that one infectious period sends back to it."""
        x = lam / mu * self.rates
        return np.asarray((self.ties * 2 * x**2 / (1 + (1 + x) ** 2)).sum(axis=1))

    def sis_growth(self, lam: float, mu: float, prevalence: float) -> float:
        """Return the growth factor of SIS, with reinfection as a longer infectious period."""
        x = lam / mu * self.rates
        wasted = x**2 / (2 + 2 * x)
        old, new = self.ties * (x - wasted), lam / mu * self.strangers
        recovery = 1 / special.exprel(np.minimum(self.echo(lam, mu), 500))
        infected = np.full(len(x), prevalence / len(x))
        for _ in range(_MOST_GENERATIONS):
            arrivals = (infected @ (old + new)).reshape(self.kinds).sum(axis=1)
            # A node that is infected already cannot begin another period.
            busy = recovery + np.repeat(arrivals / self.classes.share, self.kinds[1])
            born = infected @ (old / (busy + wasted)) + infected @ new / busy
            growth = born.sum() / prevalence
            if np.abs(born / growth - infected).sum() < 1e-9 * prevalence:
                return float(growth)
            infected = 0.3 * infected + 0.7 * born / growth
        raise RuntimeError(f"the SIS growth factor did not converge at lam={lam:.4g}")
