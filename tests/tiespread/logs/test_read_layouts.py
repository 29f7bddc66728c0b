"""One log written in a grid of ordinary layouts, each of which must give that log back."""

import numpy as np
import pandas as pd
import pytest

from log_texts import read, rows

DAY = 86_400
SUNDAY_NIGHT = 1_711_922_400  # 22:00 on 31 March 2024: the day, week and month soon wrap round.
# The first time, the length, and the moment at which the log's clock shows 0.
CLOCKS = {
    "from 1970": (SUNDAY_NIGHT, 10 * DAY, 0),
    "ten days": (0, 10 * DAY, SUNDAY_NIGHT),
}


def contacts(clock, size=40):
    """Return the columns of a log, with others derived from its time or unrelated to it."""
    first, length, zero = CLOCKS[clock]
    rng = np.random.default_rng(0)
    t = first + np.sort(rng.choice(length, size, replace=False))
    i = rng.integers(9, size=size)
    moment = pd.to_datetime(t + zero, unit="s")
    columns = {"i": i, "j": (i + rng.integers(1, 9, size)) % 9, "seconds": t, "moment": moment}
    columns |= {name: getattr(moment, name) for name in ("day", "hour", "year", "day_of_week")}
    columns |= {"week": moment.isocalendar().week.to_numpy(), "step": t // 20}
    columns |= {"one": 1, "floor": rng.integers(20, 90, size)}
    columns |= {"room": rng.choice(["1A", "2B"], size)}
    return pd.DataFrame(columns | {"born": pd.to_datetime(rng.integers(9000, size=size), unit="D")})


def truth(frame, zero=0):
    return [(t + zero, str(i), str(j)) for t, i, j in frame[["seconds", "i", "j"]].to_numpy()]


BESIDE = ["day", "hour", "week", "year", "step", "day_of_week", "day hour", "room", "born"]


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("name", ["time", "timestamp", "t", "start", "contact_time"])
def test_seconds_beside_other_columns(clock, name):
    frame = contacts(clock)
    for others in map(str.split, BESIDE):
        for order in (["i", "j", "seconds", *others], [*others, "seconds", "i", "j"]):
            text = frame[order].rename(columns={"seconds": name}).to_csv(index=False)
            assert rows(read(text)) == truth(frame), order


@pytest.mark.parametrize("name", ["time", "date", "sent", "start"])
def test_dates_beside_other_columns(name):
    frame = contacts("ten days")
    for others in map(str.split, BESIDE):
        text = frame[[*others, "i", "j", "moment"]].rename(columns={"moment": name}).to_csv()
        assert rows(read(text)) == truth(frame, SUNDAY_NIGHT), others


COMMENTS = ["", "# row count 40", "# from A to B"]
COMMENTS += ["# rater ratee rating time", "# Nodes: 9 Edges: 40"]
COMMENTS += ["# time of contact", "# calls from May to June"]


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize(
    "order",
    ["i j seconds", "seconds i j", "i j one seconds", "seconds i j room"],
)
def test_bare_rows_under_any_comment(clock, order):
    frame = contacts(clock)
    for separator in " ,":
        text = frame[order.split()].to_csv(sep=separator, header=False, index=False)
        for comment in COMMENTS:
            assert rows(read(f"{comment}\n{text}")) == truth(frame), comment


@pytest.mark.parametrize("ends", ["u v", "v w", "tail head", "user contact"])
def test_names_of_the_ends(ends):
    frame = contacts("ten days")
    for others in ([], ["floor"], ["room"]):
        text = frame[["i", "j", "seconds", *others]].to_csv(
            index=False, header=[*ends.split(), "t", *others]
        )
        assert rows(read(text)) == truth(frame), others


@pytest.mark.parametrize("days", ["day", "day_of_week", "date"])
@pytest.mark.parametrize("name", ["time", "t", "hour"])
def test_a_time_of_day_is_never_taken_for_the_whole_time(name, days):
    frame = contacts("ten days")
    clock = frame.hour if name == "hour" else (frame.seconds + SUNDAY_NIGHT) % DAY
    frame = frame.assign(date=frame.moment.dt.date, **{name: clock})
    with pytest.raises(ValueError, match="not clear which column is the time"):
        read(frame[["i", "j", days, name]].to_csv(index=False))
