"""From a contact log to its memory and its epidemic threshold."""

from .compare import ReplayCurves, replay_outbreaks
from .fitting import MemoryFit, fit_memory
from .predict import ContactThresholds, predict_thresholds
from .reading import read_contacts
from .synthetic import simulate_contacts

__all__ = [
    "ContactThresholds",
    "MemoryFit",
    "ReplayCurves",
    "fit_memory",
    "predict_thresholds",
    "read_contacts",
    "replay_outbreaks",
    "simulate_contacts",
]
