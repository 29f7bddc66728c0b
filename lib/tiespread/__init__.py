"""Exact, fast SIS and SIR epidemics on activity-driven networks with memory.

Only the names in ``__all__`` are public. Every threshold is the ratio λ/μ, and time is in steps.
To read the source, start with ``paper``.
"""

import threading

import lazy_loader
import numpy  # noqa: F401  Here, so that two threads never begin its import at once.

__version__ = "0.2.0"

# `__init__.pyi` lists the names. Each is imported on first use, as SciPy and Numba load slowly.
_import_name, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_importing = threading.RLock()


def __getattr__(name: str) -> object:
    # Threads that import two parts of one package at once can each find the other half made.
    with _importing:
        return _import_name(name)
