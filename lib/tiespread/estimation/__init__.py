"""Thresholds from simulation: search for the place, then measure it on fresh runs."""

from .simulated import simulated_threshold
from .threshold import Curve, Threshold

__all__ = ["Curve", "Threshold", "simulated_threshold"]
