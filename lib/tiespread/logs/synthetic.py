"""A contact log written by the model itself."""

from __future__ import annotations

from typing import Literal, overload

import numpy as np

from ..paper.network import Network
from ..simulation.log import ContactLog
from ..simulation.sources import AnyContacts, source_of
from ..support import checks
from ..support.aliases import Seed
from ..support.bursts import Bursts
from ..support.durations import Duration, positive_seconds


@overload
def simulate_contacts(
    network: AnyContacts,
    *,
    steps: int,
    step: Duration = 1.0,
    bursts: Bursts | None = None,
    return_network: Literal[False] = False,
    seed: Seed = None,
) -> ContactLog: ...
@overload
def simulate_contacts(
    network: AnyContacts,
    *,
    steps: int,
    step: Duration = 1.0,
    bursts: Bursts | None = None,
    return_network: Literal[True],
    seed: Seed = None,
) -> tuple[ContactLog, Network]: ...
def simulate_contacts(
    network: AnyContacts,
    *,
    steps: int,
    step: Duration = 1.0,
    bursts: Bursts | None = None,
    return_network: bool = False,
    seed: Seed = None,
) -> ContactLog | tuple[ContactLog, Network]:
    """Record every contact of a network's next steps, to try the fit where the truth is known.

    ``log.save(path)`` writes the log to a file.

    Args:
        network: ``grow(a, memory, steps=0)`` gives a log from birth. An older network gives one
            that starts in mid-life, as real logs do. Or any other model of contacts.
        steps: How many steps to record. The limit is 5·10⁷ contacts.
        step: The length of a step: seconds, a ``timedelta`` or a text such as "1 h".
        bursts: The distribution of the gaps between a node's activations, from now on.
        return_network: Also return the network that these very contacts leave.
        seed: The same seed gives the same log.

    Returns:
        A log in which node i has the index i and the label ``str(i)``, or the log and the network.

    Examples:
        >>> net = ts.grow([1, 0], ts.Memory(beta=1), steps=0)
        >>> log, later = ts.simulate_contacts(net, steps=3, step="1 min", return_network=True)
        >>> np.diff(log.time), log.source, later.edges
        (array([60., 60.]), array([0, 0, 0]), array([[0, 1]]))
    """
    length = positive_seconds("step", step)
    contacts = source_of(network, bursts=bursts)
    legs, later = contacts.record(steps, checks.generator(seed))
    if not any(leg.time.size for leg in legs):
        checks.refuse("steps", steps, "large enough for at least one contact")
    log = ContactLog(
        time=np.concatenate([leg.time for leg in legs]) * length,
        source=np.concatenate([leg.source for leg in legs]),
        target=np.concatenate([leg.target for leg in legs]),
        labels=tuple(map(str, range(contacts.n))),
    )
    if not return_network:
        return log
    if later is None:
        checks.refuse("return_network", return_network, f"False for {contacts.kind}")
    return log, later
