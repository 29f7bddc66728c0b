"""The three quantities whose peak against λ marks a simulated threshold.

The paper defines them in Sec. IV, without numbers.

Each follows from three sums over the values y that were measured: of 1, of y and of y². These stand
on the last axis, so that batches of runs are pooled by adding them.
"""

import numpy as np

from ..support.aliases import Floats

COUNT, SUM, SQUARES = range(3)

# An SIS run is called endemic once it has reached this share of the nodes.
ENDEMIC_COVERAGE = 0.5


def susceptibility(sums: Floats) -> Floats:
    """Return χ = (<y²> - <y>²)/<y>, equation (4.3). Here y is the number infected in a step.

    It is for SIS on a static network, whose prevalence fluctuates most at the threshold.
    """
    mean = sums[..., SUM] / sums[..., COUNT]
    square_over_mean = sums[..., SQUARES] / sums[..., SUM]  # <y²>/<y>
    return square_over_mean - mean


def lifespan(sums: Floats) -> Floats:
    """Return L = <y>, equation (5.1). Here y is how long a run lasted that was not endemic.

    It is for SIS. Runs die quickly below the threshold, and above it either quickly or never.
    """
    return sums[..., SUM] / sums[..., COUNT]


def variability(sums: Floats) -> Floats:
    """Return Δ = √(<y²> - <y>²)/<y>, equation (5.2). Here y is the final size of a run.

    It is for SIR, whose outbreaks come in all sizes at the threshold.
    """
    relative_square = sums[..., SQUARES] * sums[..., COUNT] / sums[..., SUM] ** 2  # <y²>/<y>²
    return np.sqrt(relative_square - 1)
