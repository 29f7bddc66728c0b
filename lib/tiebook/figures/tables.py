"""Tables that chapters show."""

import numpy as np
import pandas as pd

from .. import results
from ..internals import limits
from ..page.style import plain_number


def stated_limits() -> pd.DataFrame:
    """Return the library's limits, read from the constants that enforce them."""
    bytes_a_tie = ", ".join(f"{size} in {use}" for use, size in limits.BYTES_A_LINK_IN.items())
    stated = {
        "nodes": limits.MAX_NODES,
        f"ties (about so many bytes each: {bytes_a_tie})": limits.MAX_LINKS,
        "contacts an activation, m": limits.MAX_M,
        "steps of growth": limits.MAX_AGE,
        "outbreaks in one call": limits.MAX_RUNS,
        "steps over all those outbreaks": limits.MAX_RUN_STEPS,
        "recorded infections, prevalence values or contacts in one call": limits.MAX_RECORDS,
        "steps of one outbreak or quasi-stationary run": limits.MAX_STEPS,
        "nodes × steps in the literal loop": limits.MAX_NODE_STEPS,
        "turns of the loops in one call of a Town's rule": limits.MAX_TURNS,
        "terms evaluated to integrate a mean-field equation": limits.MAX_WORK,
        "nodes or mean degree, in the theory without a network": limits.MAX_DEGREE,
        "1/μ, in the finite-age theory": 1 / limits.MIN_MU,
        "ties, in the theory of whole outbreaks": limits.MAX_MESSAGE_TIES,
        "cycles of a repeated log, in the course of one infection": limits.MAX_CYCLES,
        "people × items of a ContactModel before its first contact": limits.MAX_SILENCE,
        "items of a ContactModel in one moment": limits.MAX_ITEMS_A_MOMENT,
        "rows in a contact log": limits.MAX_ROWS,
        "bytes in a contact log, after decompression": limits.MAX_BYTES,
        "infections spent on a threshold's precision *": limits.MAX_SEARCH_INFECTIONS,
        "runs or steps spent on it, over the least number *": limits.MAX_EFFORT_GROWTH,
    }
    return pd.DataFrame({"what": list(stated), "at most": [*map(plain_number, stated.values())]})


def with_intervals(table: pd.DataFrame, **headings: str) -> pd.DataFrame:
    """Return the logs' names, and each given column as text with its interval."""
    shown = table[["log"]].copy()
    for key, heading in headings.items():
        shown[heading] = [
            "not identified" if pd.isna(value) else f"{value:.2g} [{low:.2g}, {high:.2g}]"
            for value, low, high in table[[key, f"{key}_low", f"{key}_high"]].to_numpy()
        ]
    return shown


def error_table(groups: dict[str, pd.DataFrame], columns: dict[str, str]) -> pd.DataFrame:
    """Return each theory's mean, RMS and largest error in percent, for each group of points."""
    table = []
    for group, rows in groups.items():
        for column, theory in columns.items():
            error = results.errors(rows, column)
            table.append(
                {"points": f"{group} ({len(error)})", "theory": theory, "mean, %": error.mean()}
                | {"RMS, %": np.sqrt(np.mean(error**2)), "largest, %": max(error, key=abs)}
            )
    frame = pd.DataFrame(table)
    return frame.assign(points=frame["points"].mask(frame["points"].duplicated(), ""))
