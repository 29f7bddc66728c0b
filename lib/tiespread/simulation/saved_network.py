"""Open a network that was saved."""

from __future__ import annotations

import os

from ..paper.model import Memory
from ..paper.network import Network
from ..support.network_file import read_network_file


def load_network(path: str | os.PathLike[str]) -> Network:
    """Open a file from ``Network.save``.

    Returns:
        The network, which grows and spreads from a seed just as the saved one did.

    Example:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     ts.grow([0.1] * 100, ts.Memory(beta=1), steps=50).save(f"{folder}/town.npz")
        ...     ts.load_network(f"{folder}/town.npz").age
        50
    """
    stored = read_network_file(path)
    memory = Memory(beta=stored.pop("beta"), c=stored.pop("c"))
    return Network(memory=memory, **stored)
