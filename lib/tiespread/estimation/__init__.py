"""Thresholds from simulation: the lifespan, variability and susceptibility peaks."""

from .search import simulated_threshold
from .threshold import Curve, Threshold

__all__ = ["Curve", "Threshold", "simulated_threshold"]
