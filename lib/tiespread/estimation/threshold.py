"""A simulated threshold and the curve behind it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from scipy import special

from ..checks import Bools, Floats, Ints, ReadOnlyArrays
from .sampling import GROUPS_OF_ONE_NETWORK

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AXIS_LABELS = {
    "lifespan": "mean lifespan (steps)",
    "variability": "variability Δ",
    "susceptibility": "susceptibility χ",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Curve(ReadOnlyArrays):
    """A simulated quantity against λ. Each array has one entry a λ, in ascending order.

    Attributes:
        lam: The transmission probability.
        value: The mean lifespan of runs that were not endemic, the variability Δ, or χ.
        error: Its standard error, from the spread between networks or futures.
        runs: The runs made; for χ, the quasi-stationary runs.
        steps: For χ, the steps averaged over, and otherwise 0.
        censored: The runs stopped at the step limit. They count with what they had reached.
        fitted: Whether the point was used to place the peak.
    """

    lam: Floats
    value: Floats
    error: Floats
    runs: Ints
    steps: Ints
    censored: Ints
    fitted: Bools

    def __repr__(self) -> str:
        return (
            f"Curve({self.lam.size} values of lam from {self.lam[0]:.4g} to {self.lam[-1]:.4g}, "
            f"{self.runs.sum():,} runs, {self.censored.sum():,} censored)"
        )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Threshold:
    """The peak of a simulated curve, as λ/μ.

    Attributes:
        value: The peak, or NaN if there is none.
        low: The lower end of its 95% interval, or NaN.
        high: The upper end, or NaN.
        status: ``"peak"``, or why there is none: ``"edge of range"``, ``"beyond lambda = 1"``,
            ``"no clear peak"`` or ``"too many censored"``.
        memoryless: The memoryless threshold of the same activities, the unit of ``ratio``.
        model: ``"SIS"`` or ``"SIR"``.
        method: ``"lifespan"``, ``"variability"`` or ``"susceptibility"``.
        mu: The probability of recovery in a step.
        networks: How many networks were pooled.
        curve: What was simulated.
    """

    value: float
    low: float
    high: float
    status: str
    memoryless: float
    model: str
    method: str
    mu: float
    networks: int
    curve: Curve

    @property
    def ratio(self) -> float:
        """The peak in units of the memoryless threshold."""
        return self.value / self.memoryless

    def plot(
        self, ax: "Axes | None" = None, *, label: str | None = None, color: str | None = None
    ) -> "Axes":
        """Draw the curve with 95% bars, and shade the peak's interval. Returns the axes."""
        import matplotlib.pyplot as plt  # Slow to import, and most calls never plot.

        if ax is None:
            ax = plt.subplots()[1]
        curve, unit = self.curve, self.mu * self.memoryless
        groups = self.networks if self.networks > 1 else GROUPS_OF_ONE_NETWORK
        bars = curve.error * special.stdtrit(groups - 1, 0.975)
        # A dollar sign would start Matplotlib's mathematics.
        plain = None if label is None else label.replace("$", r"\$")
        drawn = ax.errorbar(
            curve.lam / unit, curve.value, bars, fmt="o-", ms=4, lw=1, color=color, label=plain
        )
        shade = drawn.lines[0].get_color()
        if self.status == "peak":
            ax.axvspan(
                self.low / self.memoryless,
                self.high / self.memoryless,
                color=shade,
                alpha=0.2,
                lw=0,
            )
        else:
            ax.annotate(self.status, (0.03, 0.93), xycoords="axes fraction", color=shade)
        ax.set(xlabel=r"$\lambda / \lambda_\mathrm{ML}$", ylabel=_AXIS_LABELS[self.method])
        return ax

    def __repr__(self) -> str:
        found = self.status
        if self.status == "peak":
            found = (
                f"lam/mu = {self.value:.4g}, 95% interval {self.low:.4g} to {self.high:.4g}, "
                f"{self.ratio:.3f} of memoryless"
            )
        censored = self.curve.censored.sum()
        note = f", {censored:,} runs censored" if censored else ""
        return f"Threshold({self.model} by {self.method}: {found}{note})"
