"""The tables of the chapter on what holds."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..page.display import table

SERIES = {
    3: "static SIS",
    5: "SIS, random",
    6: "SIS, hub",
    7: "SIR, random",
    8: "SIR, hub",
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


def show_claims(claims: Iterable[tuple[str, str, str, str]]) -> None:
    """Show each claim with our figure, the verdict, and any change under the other update order."""
    rows = [(*claim[:3], claim[3] or "same") for claim in claims]
    table(pd.DataFrame(rows, columns=["claim", "our figure", "verdict", "other order"]))
