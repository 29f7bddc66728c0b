"""The model's parameters: who is active, whom they meet, and what they catch.

F(a) ∝ a^-(nu+1), for eps <= a <= 1       Sec. II A, equation (1.1)
p(k) = (1 + k/c)^-beta                    Eq. 1, equation (1.2)
I + S → 2 I, and I → S                    Eq. 4: SIS
I + S → 2 I, and I → R                    Eq. 5: SIR
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..support import checks, limits
from ..support.aliases import Floats, Seed
from ..support.frozen import ReadOnlyArrays
from ..support.moments import with_moments


@dataclass(frozen=True, kw_only=True)
class PowerLaw:
    """The activity distribution F(a) ∝ a^-(nu+1) on [eps, 1], equation (1.1).

    Attributes:
        nu: The tail exponent, in (0, 100].
        eps: The smallest activity, in (0, 1).
    """

    nu: float
    eps: float

    def __post_init__(self) -> None:
        nu = checks.number("nu", self.nu, 0, 100, open_low=True)
        eps = checks.number("eps", self.eps)
        if not 0 < eps < 1:
            checks.refuse("eps", self.eps, "a number in (0, 1)")
        vars(self).update(nu=nu, eps=eps)

    @property
    def _mass(self) -> float:
        """The share of an uncut power law that lies below 1."""
        return -math.expm1(self.nu * math.log(self.eps))

    def pdf(self, a: ArrayLike) -> Floats:
        """Return the density F(a) of equation (1.1), which is 0 outside [eps, 1].

        Example:
            >>> ts.PowerLaw(nu=1, eps=0.5).pdf([0.25, 0.5, 1])  # 1/a² on [0.5, 1]
            array([0., 4., 1.])
        """
        a = np.asarray(a, dtype=np.float64)
        inside = np.clip(a, self.eps, 1)
        density = self.nu * (self.eps / inside) ** self.nu / inside / self._mass
        return np.asarray(density * (a == inside))

    def quantile(self, share: ArrayLike) -> Floats:
        """Return the activity below which the given share of the nodes lies.

        That is eps (1 - share (1 - eps^nu))^(-1/nu), from equation (1.1).

        Example:
            >>> ts.PowerLaw(nu=1, eps=0.5).quantile([0, 0.75, 1]).round(3)
            array([0.5, 0.8, 1. ])
        """
        share = np.asarray(share, dtype=np.float64)
        checks.numbers("share", share.ravel(), 0, 1)
        with np.errstate(divide="ignore"):
            a = self.eps * np.exp(-np.log1p(-share * self._mass) / self.nu)
        return np.asarray(np.minimum(a, 1.0))

    def moment(self, order: float) -> float:
        """Return the mean of a**order over the density of equation (1.1).

        Example:
            >>> round(ts.PowerLaw(nu=1, eps=0.5).moment(1), 4)  # ln 2
            0.6931
        """
        order = checks.number("order", order)
        span = -math.log(self.eps)
        # exprel(x) is (e^x - 1)/x, which stays right where the order equals nu.
        integral = span * special.exprel((order - self.nu) * span)
        return float(self.eps**order * self.nu * integral / self._mass)

    def sample(self, n: int, *, seed: Seed = None, match_moments: bool = True) -> Floats:
        """Return n activities from equation (1.1), shuffled, with exactly its <a> and <a²>.

        One value comes from each of n equally likely strata. A smooth, increasing map of
        [eps, 1] onto itself then matches both moments, as the paper's sampling does. A handful of
        nodes cannot match them; ``match_moments=False`` keeps the stratified draw as it is.

        Example:
            >>> law = ts.PowerLaw(nu=2.4, eps=0.01)
            >>> print(f"{law.sample(1000, seed=0).mean():.6f} {law.moment(1):.6f}")
            0.017116 0.017116
        """
        n = checks.integer("n", n, 2, limits.MAX_NODES)
        rng = checks.generator(seed)
        a = self.quantile((np.arange(n) + rng.random(n)) / n)
        if match_moments:
            mean = self.moment(1)
            a = with_moments(a, self.eps, mean, self.moment(2) - mean**2, law=repr(self))
        return rng.permutation(a)


def p_new(degree: Any, beta: Any, c: Any) -> Any:
    """Return p(k) of Eq. 1: the chance that a node with k partners takes a new one."""
    return (1 + degree / c) ** -beta


def log_p_new(degree: Any, beta: Any, c: Any) -> Any:
    """Return ln p(k), which stays exact where p(k) would round to 0 or to 1."""
    return -beta * np.log1p(degree / c)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Memory(ReadOnlyArrays):
    """A node with k partners takes a new one with probability p(k) = (1 + k/c)^-beta.

    This is equation (1.2), the paper's Eq. 1.

    Attributes:
        beta: The strength of memory, >= 0: one number, or one a node. 0 is memoryless.
        c: The degree at which memory sets in, > 0: one number, or one a node.
    """

    beta: float | Floats
    c: float | Floats = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "beta", _one_or_many("beta", self.beta, may_be_zero=True))
        object.__setattr__(self, "c", _one_or_many("c", self.c, may_be_zero=False))
        if np.ndim(self.beta) and np.ndim(self.c) and np.size(self.beta) != np.size(self.c):
            checks.refuse("len(c)", np.size(self.c), f"len(beta), which is {np.size(self.beta)}")

    @property
    def uniform(self) -> bool:
        """Whether beta and c are single numbers, shared by all nodes."""
        return np.ndim(self.beta) == 0 and np.ndim(self.c) == 0

    def p_new(self, degree: ArrayLike) -> Floats:
        """Return p(k) of equation (1.2) at the given degrees.

        Example:
            >>> ts.Memory(beta=1).p_new([0, 1, 3])
            array([1.  , 0.5 , 0.25])
        """
        degree = np.asarray(degree, dtype=np.float64)
        checks.numbers("degree", degree.ravel(), 0)
        return np.asarray(p_new(degree, self.beta, self.c))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Memory)
            and np.array_equal(self.beta, other.beta)
            and np.array_equal(self.c, other.c)
        )

    def __hash__(self) -> int:
        return hash((float(np.sum(self.beta)), float(np.sum(self.c))))

    def __repr__(self) -> str:
        def brief(value: float | Floats) -> str:
            if np.ndim(value) == 0:
                return f"{value:g}"
            return f"<{np.size(value):,} values, {np.min(value):g} to {np.max(value):g}>"

        return f"Memory(beta={brief(self.beta)}, c={brief(self.c)})"


def _one_or_many(name: str, value: float | Floats, *, may_be_zero: bool) -> float | Floats:
    check = checks.numbers if np.iterable(value) else checks.number
    return check(name, value, 0, open_low=not may_be_zero)


def memory_by_node(memory: Memory, n: int) -> tuple[Floats, Floats]:
    """Return beta and c as arrays with one value for each of n nodes."""
    checks.instance("memory", memory, Memory)
    for name, value in (("beta", memory.beta), ("c", memory.c)):
        if np.ndim(value) and np.size(value) != n:
            checks.refuse(f"len({name})", np.size(value), f"the number of nodes, {n}")
    return np.full(n, memory.beta), np.full(n, memory.c)


@dataclass(frozen=True, kw_only=True)
class _Disease:
    lam: float
    mu: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "lam", checks.number("lam", self.lam, 0, 1))
        object.__setattr__(self, "mu", checks.share("mu", self.mu))


@dataclass(frozen=True, kw_only=True)
class SIS(_Disease):
    """A disease that leaves no immunity: the paper's Eq. 4.

    Attributes:
        lam: The probability that a contact transmits, in [0, 1].
        mu: The probability of recovery in a step, in (0, 1].
    """


@dataclass(frozen=True, kw_only=True)
class SIR(_Disease):
    """A disease that leaves lasting immunity: the paper's Eq. 5.

    Attributes:
        lam: The probability that a contact transmits, in [0, 1].
        mu: The probability of recovery in a step, in (0, 1].
    """
