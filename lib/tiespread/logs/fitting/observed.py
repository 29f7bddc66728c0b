"""The table of p(k) that a fit shows."""

import numpy as np
import pandas as pd

from ...paper.model import p_new
from ...support.aliases import Floats
from .resampling import Curves


def observed_table(curves: Curves) -> pd.DataFrame:
    """Return p(k) in bins of degree 25% wide, with intervals from the resamples."""
    counts = curves.counts
    contacts = curves.new + curves.old
    bins = np.floor(np.log(counts.degrees) / np.log(1.25))
    in_bin = bins[:, None] == np.unique(bins[contacts[0] > 0])
    total = contacts @ in_bin
    p = np.divide(curves.new @ in_bin, total, out=np.full(total.shape, np.nan), where=total > 0)
    low, high = np.nanquantile(p, [0.025, 0.975], axis=0)
    senders = np.count_nonzero((counts.new + counts.old) @ in_bin.astype(float), axis=0)

    def mean_in_bins(by_degree: Floats) -> Floats:
        return np.asarray((contacts[0] * by_degree) @ in_bin / total[0])

    return pd.DataFrame(
        {
            "k": mean_in_bins(counts.degrees),
            "contacts": total[0],
            "senders": senders,
            "p": p[0],
            "low": np.where(senders > 1, np.minimum(low, p[0]), 0),
            "high": np.where(senders > 1, np.maximum(high, p[0]), 1),
            "fitted": mean_in_bins(p_new(counts.degrees, curves.beta[0], curves.c[0])),
            "chance": mean_in_bins(counts.chance),
        }
    )
