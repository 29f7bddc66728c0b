import numpy as np
import pandas as pd
import pytest

import tiespread as ts
from tiespread.simulation.holes import holes_of

DAY = 86_400


def log_at(moments, rows=60):
    time = np.repeat(moments, rows)
    source, shift = np.random.default_rng(0).integers(1, 30, (2, time.size))
    labels = tuple(map(str, range(30)))
    return ts.ContactLog(time=time, source=source, target=(source + shift) % 30, labels=labels)


def months(count):
    return np.array([day.timestamp() for day in pd.date_range("2020", periods=count, freq="MS")])


@pytest.mark.parametrize(("count", "days"), [(12, 335), (21, 609)])
def test_a_monthly_log_has_no_holes(count, days):
    log = log_at(months(count))
    assert holes_of(log).shape == (0, 2)
    assert ts.fit_memory(log, group_mail=False, old_ties=False).duration == days * DAY


def test_missing_months_are_a_hole_that_leaves_the_month_before_it():
    moments = months(12)
    log = log_at(np.delete(moments, [5, 6, 7]))
    ((begin, end),) = holes_of(log)
    assert (begin - moments[4]) / DAY in (30, 31)
    assert end == moments[8]
    assert ts.fit_memory(log, group_mail=False, old_ties=False).duration == 335 * DAY - (
        end - begin
    )


def test_a_long_silence_is_a_hole_and_a_weekend_is_none():
    hours = np.arange(24 * 200)
    hours = hours[(hours // 24 % 7 < 5) & ((hours < 24 * 71) | (hours >= 24 * 140))]
    assert holes_of(log_at(1e9 + 3600 * hours, 1)).tolist() == [[1e9 + 71 * DAY, 1e9 + 140 * DAY]]


def test_a_sparse_log_is_silent_by_chance():
    moments = np.random.default_rng(0).uniform(0, 1000 * DAY, 40)
    assert np.diff(np.sort(moments)).max() > 50 * DAY
    assert not holes_of(log_at(moments, 1)).size
    assert not holes_of(log_at([5.0])).size
