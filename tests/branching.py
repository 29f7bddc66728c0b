"""R on a repeated log, by a plain branching process that shares no code with the library."""

import numpy as np


def branching_r(log, cycle, lam, draw_periods, *, cases=1500, generations=14, seed=0):
    """Return each generation's R. A case is (person, infector, time), and nobody runs short.

    `draw_periods(rng)` gives a latent and an infectious period in seconds.
    """
    rng = np.random.default_rng(seed)
    weight = np.ones(len(log)) if log.weight is None else log.weight
    contacts = []
    for person in range(log.n):
        own = (log.source == person) ^ (log.target == person)
        partner = (log.source + log.target - person)[own]
        contacts.append((log.time[own] - log.time[0], partner, 1 - (1 - lam) ** weight[own]))

    def offspring(person, infector, infected_at):
        latent, infectious = draw_periods(rng)
        begin = infected_at + latent
        end = begin + infectious
        time, partner, chance = contacts[person]
        found = {}
        for lap in range(int(begin // cycle), int(end // cycle) + 1):
            first, last = np.searchsorted(time, [begin - lap * cycle, end - lap * cycle], "right")
            for row in first + np.flatnonzero(rng.random(last - first) < chance[first:last]):
                found.setdefault(partner[row], time[row])
        return [(other, person, at) for other, at in found.items() if other != infector]

    generation = [(rng.integers(log.n), -1, rng.uniform(0, cycle)) for _ in range(cases)]
    r = []
    for _ in range(generations):
        children = [child for case in generation for child in offspring(*case)]
        r.append(len(children) / cases)
        generation = [children[index] for index in rng.integers(len(children), size=cases)]
    return np.array(r)
