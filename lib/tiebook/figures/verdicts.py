"""The tables and figures of the chapter on what holds."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tiespread.stats import half_width

from .. import results
from ..page.display import table
from ..page.style import ABMF, GREY, INK, degree_style, figure, points

SERIES = {
    3: "static SIS",
    5: "SIS, random",
    6: "SIS, hub",
    7: "SIR, random",
    8: "SIR, hub",
    9: "SIR, R = 1",
}


def written(value: float, margin: float, *, signed: bool = False, digits: int = 3) -> str:
    if np.isnan(value):
        return "no clear peak"
    sign = "+" if signed else ""
    return f"{value:{sign}z.{digits}f} ± {margin:.{digits}f}".replace("-", "−")


def show_grid(
    rows: pd.DataFrame, value: str, *, down: str, across: str, signed: bool = True
) -> None:
    """Show one column of the points, with margins, against two others."""
    names = {"beta": "β", "mean_degree": "⟨k⟩", "n": "N"}
    cells = [
        written(*pair, signed=signed) for pair in zip(rows[value], rows["margin"], strict=True)
    ]
    grid = rows.assign(cell=cells).pivot(index=down, columns=across, values="cell")
    grid = grid.rename(
        columns=lambda key: SERIES[key] if across == "figure" else f"{names[across]} = {key:,g}"
    )
    grid.insert(0, names[down], [f"{key:,g}" for key in grid.index])
    table(grid.rename_axis(columns=None))


def two_peaks(young: pd.Series, control: pd.Series, maxima: pd.Series) -> Figure:
    """Draw a whole lifespan curve with single networks' maxima, and its chance to be endemic."""
    fig, (left, right) = figure(2, height=3.9)
    curve, look = results.curve(young).query("ratio > 0.7"), degree_style(young["mean_degree"])
    look |= {"label": None, "linestyle": "-", "linewidth": 0.8}
    ends = (curve["value"] - curve["reach"], curve["value"] + curve["reach"])
    points(left, curve["ratio"], curve["value"], *ends, **look)
    for band in (young[["low", "high"]], young[["second_low", "second_high"]]):
        left.axvspan(*band, color=look["color"], alpha=0.2, linewidth=0)
    left.axvline(young["abmf"], **ABMF)
    stacked = maxima.groupby(maxima).cumcount()
    left.plot(maxima, 102 + 2 * stacked, "s", color=INK, ms=3, label="one network's maximum")
    left.set(xlabel="λ / memoryless threshold", ylabel="lifespan L (steps)", ylim=(100, 182))
    left.legend(
        loc="upper right", ncols=2, frameon=True, framealpha=1, edgecolor="none", fontsize=9
    )

    for point, color, label in ((young, look["color"], "young"), (control, GREY, "no memory")):
        curve = results.curve(point)
        reach = 100 * half_width(curve["endemic_error"], point["networks"])
        share = 100 * curve["endemic"]
        style: dict[str, Any] = look | {"color": color, "label": label}
        points(right, curve["ratio"] / point["abmf"], share, share - reach, share + reach, **style)
    right.axvline(1, **ABMF | {"label": None})
    right.set(xlabel="λ / ABMF threshold", ylabel="runs that become endemic (%)")
    right.set(xlim=(0.85, 1.08), ylim=(0, 4))
    right.legend(loc="upper left")
    return fig


def show_claims(claims: pd.DataFrame) -> None:
    """Show each claim once, and the other update order's verdict only where it differs."""
    table(
        claims.assign(
            claim=claims["claim"].mask(claims["claim"].duplicated(), ""),
            difference=[written(*found, signed=True) for found in claims["difference"]],
            **{
                "other order": claims["other order"].mask(
                    claims["other order"] == claims["verdict"], ""
                )
            },
        )
    )
