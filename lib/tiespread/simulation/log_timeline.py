"""A log, indexed for the contact engine."""

import numpy as np

from ..engines.stream import Contacts
from ..engines.timeline import Timeline, recorded_timeline
from ..support.frozen import once_an_object
from .log import ContactLog, between_others, span_of


@once_an_object
def timeline_of(log: ContactLog) -> Timeline:
    time, ends = between_others(log)
    source, target = ends.astype(np.int32)
    contacts = Contacts(time - log.time[0], source, target, np.zeros(time.size, bool))
    weight = None if log.weight is None else log.weight[log.source != log.target]
    return recorded_timeline(contacts, log.n, span_of(log), weight)
