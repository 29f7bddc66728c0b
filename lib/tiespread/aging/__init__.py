"""Theory for a network of a given age."""

from .ibmf import ibmf_prevalence, ibmf_threshold
from .pairs import pair_threshold
from .rates import contact_rates
from .threshold import finite_age_threshold, large_network_threshold

__all__ = [
    "contact_rates",
    "finite_age_threshold",
    "ibmf_prevalence",
    "ibmf_threshold",
    "large_network_threshold",
    "pair_threshold",
]
