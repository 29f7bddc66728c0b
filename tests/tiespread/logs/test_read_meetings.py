"""Meetings that last become the rows that a sensor would have written."""

import numpy as np
import pandas as pd
import pytest

import tiespread as ts
from log_texts import lines, question, read, rows
from tiespread.support import limits

FLU = ts.Disease(lam=0.01, infectious="2 days")
RUNS = {"runs": 200, "repeat": False, "seed": 1, "workers": 1}


def test_a_ward_gives_the_same_log_and_outbreak_from_its_meetings_as_from_its_sensors():
    rng = np.random.default_rng(0)
    starts = 20 * np.sort(rng.choice(10_000, 300, replace=False))
    meetings = [
        (*rng.choice(20, 2, replace=False), start, start + rng.integers(1, 900)) for start in starts
    ]
    sensed = [(i, j, t) for i, j, start, end in meetings for t in range(start, end, 20)]
    sensor = ts.read_contacts(pd.DataFrame(sensed, columns=["i", "j", "t"]))
    expected = ts.outbreaks(sensor, FLU, **RUNS).size
    table = pd.DataFrame(meetings, columns=["i", "j", "start", "end"])
    table["duration"] = table.end - table.start
    for role in ("end", "duration"):
        log = read(table.to_csv(index=False), **{role: role}, every="20 s")
        assert (rows(log), log.labels) == (rows(sensor), sensor.labels)
        assert np.array_equal(ts.outbreaks(log, FLU, **RUNS).size, expected)
    plain = ts.read_contacts(table, ignore=["end", "duration"])
    assert len(plain) == 300
    assert 2 * ts.outbreaks(plain, FLU, **RUNS).size.mean() < expected.mean()


@pytest.mark.parametrize(
    ("length", "times"),
    [(0, [0]), (5, [0]), (20, [0]), (20.01, [0, 20]), (60, [0, 20, 40]), (61, [0, 20, 40, 60])],
)
def test_contacts_fall_from_the_start_to_just_before_the_end(length, times):
    assert read(f"i,j,t,d\na,b,0,{length}\n", duration="d", every=20).time.tolist() == times


def test_rounding_adds_no_contact_at_the_end():
    text = "i,j,t,end\n" + "".join(f"a,b,170000000{k}.{k},170000000{k + 3}.{k}\n" for k in range(7))
    assert len(read(text, end="end", every=0.3)) == 70
    minute = lines("i,j,t,end / a,b,45365.3784722222,45365.3791666667")  # As a spreadsheet has it.
    assert len(read(minute, end="end", unit="days", every=20)) == 3


NOON = "2024-03-01 12:00"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("i,j,t,d / a,b,5,90", {"duration": "d"}),
        ("a b 1700000000 90", {"duration": 3}),
        ("i,j,t (days),d / a,b,5,1.5", {"duration": "d", "duration_unit": "min"}),
        ("i,j,t,seconds / a,b,5,90", {"duration": "seconds", "unit": "days"}),
        ("i,j,t,d / ,,s,min / a,b,5,1.5", {"duration": "d"}),
        (f"i,j,t,d / a,b,{NOON},90", {"duration": "d", "duration_unit": "s"}),
        (f"i,j,t,d / a,b,{NOON},1.5", {"duration": "d", "unit": "min"}),
        (f"i;j;t;minutes / a;b;{NOON};1,5", {"duration": "minutes"}),
        (f"i,j,t,d / a,b,{NOON},00:01:30", {"duration": "d"}),
        (f"i,j,t,d / a,b,{NOON},1 min 30 s", {"duration": "d"}),
        ("i,j,t,d / a,b,0905,90", {"duration": "d", "time_format": "%H%M", "unit": "s"}),
        ("i,j,start_min,end / a,b,5,6.5", {"end": "end"}),
        ("i,j,start,end / a,b,1700000000000,1700000090000", {"end": "end"}),
        (f"i,j,start,end / a,b,{NOON},{NOON[:-1]}1:30", {"end": "end", "timezone": "Europe/Rome"}),
        (f"i j start end / a b {NOON} {NOON[:-1]}1:30", {"end": "end"}),
        ("i,j,start,end / a,b,31/01/2024 23:59,01/02/2024 00:00:30", {"end": "end"}),
        ("i,j,date,start,end / a,b,2024-03-01,9:00,9:01:30", {"end": "end"}),
        ("i,j,day,start,end / a,b,2,100,190", {"time": ["day", "start"], "end": ["day", "end"]}),
        (
            "i,j,start_date,start_time,end_date,end_time / a,b,2024-03-01,23:59,2024-03-02,0:00:30",
            {"end": ["end_date", "end_time"]},
        ),
    ],
)
def test_ways_to_write_a_meeting_of_ninety_seconds(text, options):
    log = read(lines(text), every="20 s", **options)
    assert (log.time - log.time[0]).tolist() == [0, 20, 40, 60, 80]


@pytest.mark.parametrize("text", [f"i,j,t,d / a,b,{NOON},60", "i,j,day,d / a,b,3,60"])
def test_a_duration_needs_a_unit_of_its_own(text):
    message, log = question(lines(text), duration="d", every="20 s")
    assert "no unit. Pass duration_unit=" in message and "duration_unit='min'" in message
    assert len(log) == 180


def test_each_contact_of_a_meeting_has_its_weight():
    text = lines("i,j,t,d,mask / a,b;c,100,30,0.2 / b,c,0,5,1")
    log = read(text, duration="d", every=20, weight="mask", split=";")
    assert log.time.tolist() == [0, 100, 100, 120, 120]
    assert log.weight.tolist() == [1, 0.2, 0.2, 0.2, 0.2]


def test_a_data_frame_with_lists_and_nobody():
    start, length = pd.to_datetime([0, 100, 200], unit="s"), pd.to_timedelta([40, 1, 60], unit="s")
    table = pd.DataFrame({"i": [*"abc"], "j": [["b", "c"], "a", "-"], "t": start})
    expected = [(0, "a", "b"), (0, "a", "c"), (20, "a", "b"), (20, "a", "c"), (100, "b", "a")]
    for role, values in {"duration": length, "end": start + length}.items():
        log = ts.read_contacts(table.assign(x=values), nobody="-", every=20, **{role: "x"})
        assert rows(log) == expected


@pytest.mark.parametrize(
    ("role", "value", "cause"),
    [
        ("duration", "-1", "the duration '-1' is not a length from 0 up"),
        ("duration", "inf", "the duration 'inf'"),
        ("duration", "long", "the duration 'long'"),
        ("duration", "", "no duration is given"),
        ("end", "4", "the end '4' is not .* no earlier"),
        ("end", "", "no end is given"),
    ],
)
def test_a_bad_length_is_a_bad_row(role, value, cause):
    text, options = lines(f"i,j,t,x / a,b,0,30 / b,c,5,{value}"), {role: "x", "every": 20}
    with pytest.raises(ValueError, match=f"Line 3: {cause}.*bad_rows='skip'"):
        read(text, **options)
    assert rows(read(text, bad_rows="skip", **options)) == [(0, "a", "b"), (20, "a", "b")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"every": 20}, "either duration= or end="),
        ({"duration": "d"}, "with every="),
        ({"duration": "d", "end": "d", "every": 20}, "either duration= or end="),
        ({"duration": "d", "every": 0}, "every must be"),
        ({"duration": "d", "every": "often"}, "every must be"),
        ({"duration": "5 min", "every": 20}, "duration must be the name of one column"),
        ({"end": 1.5, "every": 20}, "end must be"),
        ({"end": "t", "time": "t", "every": 20}, "different columns"),
        ({"duration": "clock", "every": 20}, "'05:30' is not a length"),
    ],
)
def test_bad_or_conflicting_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        read(lines("i,j,t,d,clock / a,b,0,30,05:30"), **options)


def test_the_limit_is_checked_before_the_rows_are_made(monkeypatch):
    with pytest.raises(ValueError, match=r"1,000,000,000,000,000 contacts.*20,000,000.*every="):
        read(lines("i,j,t,d / a,b,0,1e9"), duration="d", every="1 us")  # No memory holds them.
    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    text, options = lines("i,j,t,d / a,b;c,0,100"), {"duration": "d", "split": ";"}
    assert len(read(text, every=20, separator=",", **options)) == 10
    with pytest.raises(ValueError, match="12 contacts"):
        read(text, every=19, separator=",", **options)
