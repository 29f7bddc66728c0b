import numpy as np
import pytest
from scipy import stats

from tiespread.simulation.contacts import Recording, replay_sizes


def sizes(time, source, target, n, cycle, lam, period, runs):
    record = Recording.of(np.array(time, float), np.array(source), np.array(target), n, cycle)
    return replay_sizes(record, lam, period, runs, np.random.default_rng(0), workers=1)


def plain_outbreak(contacts, n, cycle, lam, period, rng):
    """Walk through every contact, lap after lap."""
    start = rng.random() * cycle
    ill = {rng.integers(n): (start, start + rng.exponential(period))}
    lap = 0
    while lap * cycle < max(end for _, end in ill.values()):
        for time, i, j in contacts:
            now = time + lap * cycle
            for a, b in ((i, j), (j, i)):
                if a in ill and b not in ill and ill[a][0] < now < ill[a][1] and rng.random() < lam:
                    ill[b] = (now, now + rng.exponential(period))
        lap += 1
    return len(ill)


@pytest.mark.parametrize(("lam", "period"), [(0.3, 3.0), (1.0, 1.0), (0.05, 25.0)])
def test_replay_has_the_law_of_a_plain_loop(lam, period):
    rng, n, cycle = np.random.default_rng(1), 7, 8.0
    time, source = np.sort(rng.integers(8, size=30)), rng.integers(n - 1, size=30)
    target = (source + rng.integers(1, n - 1, size=30)) % (n - 1)
    contacts = list(zip(time.tolist(), source.tolist(), target.tolist(), strict=True))
    plain = [plain_outbreak(contacts, n, cycle, lam, period, rng) for _ in range(6000)]
    quick = sizes(time, source, target, n, cycle, lam, period, 60_000)
    table = [np.bincount(found, minlength=n)[1:] for found in (plain, quick)]
    assert stats.chi2_contingency(table).pvalue > 0.001


def test_one_contact_a_cycle_matches_its_closed_form():
    lam, period, cycle = 0.4, 2.0, 1.0
    lasts = np.exp(-cycle / period)
    chance = period / cycle * (1 - lasts) * lam / (1 - (1 - lam) * lasts)
    found = sizes([0.3], [0], [1], 2, cycle, lam, period, 100_000)
    assert np.mean(found == 2) == pytest.approx(chance, abs=0.006)


def test_infection_crosses_one_contact_a_moment_and_none_at_lam_0():
    chain = ([5.0, 5.0], [0, 1], [1, 2], 3, 100.0)
    found = sizes(*chain, 1.0, 5.0, 20_000)
    # Only the middle node reaches both others, and each end reaches just the middle.
    assert np.mean(found == 3) / np.mean(found == 2) == pytest.approx(0.5, abs=0.1)
    assert np.all(sizes(*chain, 0.0, 5.0, 100) == 1)
