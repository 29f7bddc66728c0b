"""The drawings of the chapter on forgetting. Its theory is in its own cells."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colors
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy import stats

import tiespread as ts

from .. import Floats, Ints, results
from ..page import style
from ..page.style import ABMF, BLUE, GREEN, INK, ML, SKY, figure, plain_log_axes
from ..studies.beyond import MU as MU
from ..studies.theory import LAW as LAW

# The theory's threshold, with a row for each β and a column for each lifetime.
Theory = Callable[[Any, Floats], Floats]

_LIFETIMES = np.geomspace(1, 1e5, 150)
_LIFETIME, _RATIO, _NONE = "lifetime of a tie (steps)", "threshold over memoryless", "#d9d9d9"


def _points(ax: Axes, rows: pd.DataFrame, x: str, **look: Any) -> None:
    if len(rows := rows.dropna(subset="ratio").sort_values(x)):
        style.points(ax, rows[x], rows["ratio"], rows["low"], rows["high"], **look)


def _limits(ax: Axes, law: ts.PowerLaw, beta: float) -> None:
    ax.axhline(1, **ML)
    ax.axhline(ts.abmf_threshold(law, ts.Memory(beta=beta)) / ts.memoryless_threshold(law), **ABMF)


def degrees(history: list[float], degree: Ints, theory: Floats, title: str) -> Figure:
    fig, (left, right) = figure(2)
    left.plot(history, color=BLUE, label="simulation")
    left.axhline(theory @ np.arange(theory.size), color=GREEN, linestyle="--", label="theory")
    left.set(xlabel="step", ylabel="mean degree", title=title)
    left.legend()
    k, count = np.unique(degree, return_counts=True)
    low = stats.gamma.ppf(0.025, count) / degree.size
    high = stats.gamma.ppf(0.975, count + 1) / degree.size
    style.points(right, k, count / degree.size, low, high, color=BLUE, label="simulation")
    right.plot(theory[: k[-1] + 1], "--", color=GREEN, label="theory")
    right.set(xlabel="degree k", ylabel="share of the nodes", yscale="log")
    right.set_title(f"N = {degree.size:,}")
    return plain_log_axes(fig)


def against_lifetime(
    theory: Theory, beta: float, law: ts.PowerLaw, mu: float, stored: pd.DataFrame
) -> Figure:
    fig, ax = figure(height=3.8)
    ax.plot(_LIFETIMES, theory(beta, _LIFETIMES)[0], color=GREEN, label="theory")
    _points(ax, stored[stored["beta"] == beta], "lifetime", color=BLUE, label="simulation")
    _limits(ax, law, beta)
    if (certain := 1 / (mu * ts.memoryless_threshold(law))) < 3:
        ax.axhspan(certain, 3, color=_NONE, zorder=3, label="no epidemic")
    ax.set(xscale="log", xlabel=_LIFETIME, ylabel=_RATIO, ylim=(0.85, 3))
    ax.set_title(f"SIR, β = {beta:g}, ν = {law.nu:g}, μ = {mu:g}")
    ax.legend()
    return plain_log_axes(fig)


def beside_theory(rows: pd.DataFrame) -> pd.DataFrame:
    """Return simulated and predicted thresholds as text, with "none" where λ would pass 1."""
    certain = 1 / (MU * ts.memoryless_threshold(LAW))
    table = rows[["beta", "lifetime"]].rename(columns={"beta": "β"}).map("{:,g}".format)
    table["simulated"] = [
        "none" if np.isnan(ratio) else f"{ratio:.3f} ± {high - ratio:.3f}"
        for ratio, high in rows[["ratio", "high"]].to_numpy()
    ]
    table["theory"] = ["none" if ratio > certain else f"{ratio:.3f}" for ratio in rows["theory"]]
    return table


def helps_and_hinders(theory: Theory, law: ts.PowerLaw, mu: float) -> Figure:
    fig, ax = figure(height=4.2)
    betas, lifetimes = np.linspace(0.2, 2.2, 41), np.geomspace(2, 1e5, 50)
    grid = (betas, lifetimes, theory(betas, lifetimes).T)
    levels = [0.9, 1, 1.05, 1.2, 1.5, 2, 3]
    shades = [SKY, "#fff7bc", "#fee391", "#fec44f", "#ec7014", "#993404"]
    norm = colors.BoundaryNorm(levels, len(shades))
    filled = ax.contourf(*grid[:2], grid[2].clip(0.9, 3), levels, colors=shades, norm=norm)
    fig.colorbar(filled, label=_RATIO, format="%g")
    ax.contourf(*grid, [1 / (mu * ts.memoryless_threshold(law)), np.inf], colors=[_NONE])
    ax.contour(*grid, [1], colors=INK, linewidths=2)
    keys = {"memory helps": SKY, "hinders": shades[3], "no epidemic": _NONE}
    ax.legend(handles=[Patch(color=color, label=name) for name, color in keys.items()])
    ax.set(yscale="log", xlabel="memory β", ylabel=_LIFETIME)
    ax.set_title(f"SIR, ν = {law.nu:g}, μ = {mu:g}")
    return plain_log_axes(fig)


def both_diseases(stored: pd.DataFrame) -> Figure:
    fig, ax = figure()
    for model, color, marker in (("SIR", BLUE, "o"), ("SIS", style.PINK, "s")):
        rows = stored[(stored["study"] == model) & (stored["beta"] == 1)]
        _points(ax, rows, "lifetime", color=color, marker=marker, linestyle="-", label=model)
    _limits(ax, LAW, 1)
    ax.set(xscale="log", xlabel=_LIFETIME, ylabel=_RATIO, title="stored, β = 1")
    ax.legend()
    return plain_log_axes(fig)


def against_size(stored: pd.DataFrame, sir_theory: float) -> Figure:
    fig, axes = figure(2, height=3.6)
    young = results.size_rows().query("beta == 1")
    for ax, model in zip(axes, ("SIR", "SIS"), strict=True):
        rows = stored[stored["study"] == f"{model} by size"]
        _points(ax, rows, "n", color=BLUE, linestyle="-", label="lifetime 100")
        rows = stored[stored["study"] == f"{model} by copies"]
        _points(ax, rows, "n", color=SKY, marker="^", linestyle="-", label="the same, in copies")
        rows = young[young["model"] == model]
        _points(ax, rows, "n", linestyle="-", **style.degree_style(rows["mean_degree"].iloc[0]))
        if model == "SIR":
            ax.axhline(sir_theory, color=GREEN, linestyle="--", label="theory")
        _limits(ax, LAW, 1)
        ax.set(xscale="log", xlabel="nodes N", ylabel=_RATIO, title=model)
        ax.legend()
    plain_log_axes(fig)
    for ax in axes:
        ax.set_xticks([1e3, 1e4, 1e5])
    return fig
