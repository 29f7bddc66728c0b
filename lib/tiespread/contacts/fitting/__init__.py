"""From a contact log to its memory."""

from .fit import MemoryFit, fit_memory

__all__ = ["MemoryFit", "fit_memory"]
