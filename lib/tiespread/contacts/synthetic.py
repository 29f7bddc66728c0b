"""A contact log written by the model itself."""

from .. import checks
from ..checks import Seed
from ..log import ContactLog
from ..network import Network
from ..simulation import literal_contacts
from .fitting.fit import Duration, seconds


def simulate_contacts(
    network: Network, *, steps: int, step: Duration = 1.0, seed: Seed = None
) -> ContactLog:
    """Record every contact of a network's next steps, to try the fit where the truth is known.

    ``log.to_frame().to_csv(path, index=False)`` writes the log to a file.

    Args:
        network: ``grow(a, memory, steps=0)`` gives a log from birth. An older network gives one
            that starts in mid-life, as real logs do.
        steps: How many steps to record. The limit is 5·10⁷ contacts.
        step: The length of a step: seconds, a ``timedelta`` or a text such as "1 h".
        seed: The same seed gives the same log.

    Returns:
        A log in which node i has the index i and the label ``str(i)``.

    Examples:
        >>> net = ts.grow([1, 0], ts.Memory(beta=1), steps=0)
        >>> log = ts.simulate_contacts(net, steps=3, step="1 min")
        >>> np.diff(log.time), log.source
        (array([60., 60.]), array([0, 0, 0]))
    """
    length = checks.number("step", seconds("step", step), 0, open_low=True)
    time, source, target = literal_contacts(network, steps=steps, seed=seed)
    if not time.size:
        checks.refuse("steps", steps, "large enough for at least one contact")
    labels = tuple(map(str, range(network.n)))
    return ContactLog(time=time.astype(float) * length, source=source, target=target, labels=labels)
