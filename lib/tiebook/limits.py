"""The library's limits as a table, read from the constants that enforce them."""

import pandas as pd

from tiespread import limits

from .nodes import plain_number


def stated_limits() -> pd.DataFrame:
    stated = {
        "nodes": limits.MAX_NODES,
        f"ties (about {limits.BYTES_A_LINK} bytes each while growing)": limits.MAX_LINKS,
        "steps of growth": limits.MAX_AGE,
        "outbreaks in one call": limits.MAX_RUNS,
        "steps over all those outbreaks": limits.MAX_RUN_STEPS,
        "recorded infections, prevalence values or contacts": limits.MAX_RECORDS,
        "steps of one outbreak or quasi-stationary run": limits.MAX_STEPS,
        "nodes × steps in the literal loop": limits.MAX_NODE_STEPS,
        "terms evaluated to integrate a mean-field equation": limits.MAX_WORK,
        "rows in a contact log": limits.MAX_ROWS,
        "bytes in a contact log, after decompression": limits.MAX_BYTES,
    }
    return pd.DataFrame({"what": list(stated), "at most": [*map(plain_number, stated.values())]})
