from datetime import timedelta

import numpy as np
import pytest

from tiespread.support.durations import seconds

DAY = 86_400


@pytest.mark.parametrize(
    ("duration", "expected"),
    [
        ("2 weeks", 14 * DAY),
        ("3 months", 365.25 * DAY / 4),
        ("1 year", 365.25 * DAY),
        ("5min", 300),
        (" 1.5 Days ", 1.5 * DAY),
        ("1h30min", 5400),
        ("1 hour and 30 minutes", 5400),
        ("a week", 7 * DAY),
        ("an hour", 3600),
        ("days", DAY),
        ("250 ms", 0.25),
        ("1,000,000 s", 1e6),
        ("P3D", 3 * DAY),
        ("P1M", 365.25 * DAY / 12),
        ("PT1M", 60),
        ("P1Y1WT1H30M", 372.25 * DAY + 5400),
        ("1h 5m", 3900),
        ("1 day + 2 h", 26 * 3600),
        ("10 000 s", 10_000),
        ("3 days 00:00:00.5", 3 * DAY + 0.5),
        ("01:30:00", 5400),
        (str(timedelta(days=2, hours=1)), 49 * 3600),
        (timedelta(days=3), 3 * DAY),
        (np.timedelta64(72, "h"), 3 * DAY),
        (20, 20),
    ],
)
def test_what_people_type(duration, expected):
    assert seconds("period", duration) == pytest.approx(expected)


SUMS = ["3+2 days", "3*2 days", "2x3 days", "1/2 day", "3-5 days", "3 to 5 days"]
MONTHS = ["3 M", "3M ", "1Y6M", "1y 6m", "6m", "6 m", "6m 3d"]
NUMBERS = ["3", "1,500 days", "1,5 days", "0,500 days", "1 5 days", "1.5.2 days", "-1 day", -1]


@pytest.mark.parametrize("duration", [*SUMS, *NUMBERS, *MONTHS, "P", "12:30", "soon", "", None])
def test_what_is_unclear_is_refused_by_name(duration):
    with pytest.raises(ValueError, match="period"):
        seconds("period", duration)
