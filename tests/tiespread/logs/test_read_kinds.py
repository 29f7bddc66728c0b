"""Logs that invite a wrong guess: each is read rightly, noted or asked about."""

import csv
import io
import re
import sys
from datetime import datetime, time

import numpy as np
import pandas as pd
import pytest

import tiespread as ts
from log_texts import epoch, lines, read, rows, with_times

HOUR, DAY, YEAR = 3600, 86_400, 365.25 * 86_400


def since_first(log):
    return (log.time - log.time[0]).tolist()


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("# source, target, year, amount / 0,1,1999,50000 / 1,2,2005,7000", [0, 6 * YEAR]),
        ("# source target day weight / 0,1,3,500 / 1,2,5,7000", [0, 2 * DAY]),
        ("# i j time (h) / 0 1 3 / 1 2 5", [0, 2 * HOUR]),
        ("source,target,day / a,b,1 / b,c,366", [0, 365 * DAY]),
        ("Source,Target,Year / a,b,1998 / b,c,2004", [0, 6 * YEAR]),
        ("from,to,day_of_year / a,b,1 / b,c,3", [0, 2 * DAY]),
        ("from,to,timeInMillis / a,b,0 / b,c,1500", [0, 1.5]),
        ("from,to,time / ,,min / a,b,0 / b,c,2", [0, 120]),
        ("t,i,j,date / 1560000000,a,b,2019-06-08 / 1560000020,a,b,2019-06-08", [0, 20]),
        ("timestamp,i,j,day,hour / 1560000000,a,b,8,13 / 1560090000,a,b,9,14", [0, 90_000]),
        ("date,i,j,year,minutes / 2019-06-08,a,b,2019,5 / 2019-06-09,a,b,2019,7", [0, DAY]),
        (",contact_time,day,id1,id2 / 0,0,9,A,B / 1,40,9,B,C / 2,90000,10,A,C", [0, 40, 90_000]),
        ("# buyer seller rating time / 1 2 5 1400000000 / 2 3 1 1400003600", [0, HOUR]),
        ("# row count 2 / 1 2 1400000000 / 2 3 1400003600", [0, HOUR]),
        (
            "from,to,send_time,hour / a,b,2023-06-02 14:00,14 / b,c,2023-06-10 15:00,15",
            [0, 8 * DAY + HOUR],
        ),
        ("i,j,day,seen / a,b,30,2023-06-30 00:00 / b,c,2,2023-07-02 00:00", [0, 2 * DAY]),
        (
            "i,j,date,sent / a,b,2023-06-02,2023-06-02 9:00 / b,c,2023-06-02,2023-06-02 9:01",
            [0, 60],
        ),
        ("%%MatrixMarket matrix coordinate integer general / 3 3 2 / 1 2 40 / 2 3 50", [0, 10]),
        ("time;i;j;day / 0,5;a;b;1 / 90.000,5;a;b;2 / 250.000,5;a;b;3", [0, 90_000, 250_000]),
        ("time,i,j,day / 5,a,b,Mon / 9,a,b,Tue", [0, 4]),
        ("date,start,i,j / 2019-06-08,9:00,a,b / 2019-06-08,11:00,a,b", [0, 2 * HOUR]),
        ("date,time,i,j / 2019-06-08 00:00:00,9:00,a,b / 2019-06-09 00:00:00,9:00,a,b", [0, DAY]),
        ("i,j,timestamp / 1,2,1650000000000 / 1,3,1650086400000", [0, DAY]),
        ("i,j,timestamp / 1,2,1650000000000000 / 1,3,1650086400000000", [0, DAY]),
        ("1 2 1650000000000000000 / 1 3 1650086400000000000", [0, DAY]),
        ("i,j,t / a,b,2022-05-14 23:00 / b,c,2022-05-14 24:00", [0, HOUR]),
        ("i,j,t / a,b,14.05.2022 23:00:00 / b,c,14.05.2022 24:00:00", [0, HOUR]),
        ("i,j,t / a,b,21/03/24 / b,c,23/03/24", [0, 2 * DAY]),
        ("i,j,t / a,b,2023-03-25T12:00+01:00[Europe/Rome] / b,c,2023-03-25T12:00Z", [0, HOUR]),
        ("1 2 7 1650000000 / 2 3 900 1650000900 / 1 3 40 1650000060", [0, 60, 900]),
    ],
)
def test_the_time_is_found_with_its_unit(text, times):
    assert since_first(read(lines(text))) == pytest.approx(times, abs=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        '"onset","terminus","tail","head","duration","edge.id" / 3,5,a,b,2,1 / 7,8,b,c,1,2',
        "v,w,t / a,b,3 / b,c,7",
        "u,v,w,t / a,b,9,3 / b,c,8,7",
        "Time\tActor\tRecipient / 3\ta\tb / 7\tb\tc",
    ],
)
def test_other_names_of_the_ends(text):
    assert rows(read(lines(text))) == [(3, "a", "b"), (7, "b", "c")]


DAY_AND_TIME = "source,target,day,time / A,B,1,32400 / B,C,1,54000 / A,C,2,28800 / C,D,3,30000"
UP_AND_DOWN = "100.0 CONN 1 2 up / 500.5 CONN 2 3 up / 1000.0 CONN 1 2 down / 1200.5 CONN 1 3 up"
ZONES = "i,j,date / a,b,2023-03-25 12:00:00 CET / b,c,2023-03-27 12:00:00 CEST"
BIPARTITE = "% bip unweighted / % 3 2 2 / 1 1 1 1600000000 / 1 2 1 1600000600 / 2 1 1 1600001200"
BERLIN = {"timezone": "Europe/Berlin"}


@pytest.mark.parametrize(
    ("text", "message", "options", "times"),
    [
        ("# source, target, weight / 0,1,4 / 1,2,17", "the time.*time=", {"time": 2}, [0, 13]),
        (
            "1 2 20 400 / 2 3 40 900 / 1 3 60 20 / 3 4 100 1200",
            "time=",
            {"time": 2},
            [0, 20, 40, 80],
        ),
        (UP_AND_DOWN, "'CONN'.*source=", {"source": 2, "target": 3}, [0, 400.5, 900, 1100.5]),
        (DAY_AND_TIME, "'day', 'time'", {"time": ["day", "time"]}, [0, 21600, 82800, 170400]),
        ("i,j,day,time / a,b,1,9:00 / a,b,2,8:00", "time=", {"time": [2, 3]}, [0, 23 * HOUR]),
        (
            "i,j,date,hour / a,b,2024-03-01,9 / a,b,2024-03-02,8",
            "time=",
            {"time": ["date", "hour"]},
            [0, 23 * HOUR],
        ),
        (
            "i,j,year,month,day / a,b,2023,2,28 / a,b,2023,3,1",
            "time=",
            {"time": [2, 3, 4], "time_format": "%Y %m %d"},
            [0, DAY],
        ),
        ("t,i,j,date / 0,a,b,2019-06-08 / 20,a,b,2019-06-08", "time=", {"time": "t"}, [0, 20]),
        ("i,j,t,camp_day / a,b,9,1 / a,b,5,2", "camp_day", {"time": [3, 2]}, [0, DAY - 4]),
        ("# source target days / 0 1 4 / 1 2 6", "the time", {"time": 2}, [0, 2 * DAY]),
        ("i,j,hour,on / a,b,9,2024-03-01 / a,b,8,2024-03-02", "'on'", {"time": [3, 2]}, [0, 82800]),
        ("i,j,hour,at / a,b,9,1709280000 / a,b,8,1709362800", "'at'", {"time": "at"}, [0, 82800]),
        ("i,j,t,day / a,b,5,1 / a,b,9,4", "'day'", {"time": ["day", "t"]}, [0, 3 * DAY + 4]),
        (
            "source,friend,w,time / 1,2,5,100 / 2,3,1,200 / 3,1,4,300",
            "the target, among ..friend., .w...*target=",
            {"target": "friend"},
            [0, 100, 200],
        ),
        (BIPARTITE, "% bip.*different things.*skip_lines=1", {"skip_lines": 1}, [0, 600, 1200]),
        ("i,j,t / ,,(m) / a,b,1 / a,b,3", "unit=", {"unit": "min"}, [0, 120]),
        ("i,j,days_in / a,b,1 / a,b,3", "time=", {"time": "days_in"}, [0, 2 * DAY]),
        ("a b 0 / b c 5e11", "unit=", {"unit": "ns"}, [0, 500]),
        ("i,j,day / a,b,1650000000 / a,b,1650000060", "unit=", {"unit": "s"}, [0, 60]),
        (
            "i,j,t / a,b,21/03/22 10:00 / b,c,21/03/24 10:00",
            "start with its year.*time_format=",
            {"time_format": "%y/%m/%d %H:%M"},
            [0, 2 * DAY],
        ),
        ("i,j,t / a,b,21.03.22 / b,c,21.03.23", "day_first=", {"day_first": True}, [0, 365 * DAY]),
        (ZONES, "Line 2.*CET.*timezone=", BERLIN, [0, 47 * HOUR]),
        ("a b 2023-10-29 02:30 CEST / b c 2023-10-29 02:30 CET", "timezone=", BERLIN, [0, HOUR]),
        (
            "i,j,t / a,b,Sat Mar 11 12:00:00 PST 2023 / b,c,Sun Mar 12 12:00:00 PDT 2023",
            "PST",
            {"timezone": "America/Los_Angeles"},
            [0, 23 * HOUR],
        ),
    ],
)
def test_a_doubt_is_asked_about_and_an_argument_settles_it(text, message, options, times):
    with pytest.raises(ValueError, match=message):
        read(lines(text))
    assert since_first(read(lines(text), **options)) == pytest.approx(times)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (ZONES, {"timezone": "Asia/Tokyo"}, "CET"),
        ("i,j,year,month / a,b,2023,2", {"time": ["year", "month"]}, "time_format="),
        ("i,j,t (10 min) / a,b,1", {"time": 2}, "unit="),
        ("a b 1 324", {"time": [2, 3]}, "add up only"),
    ],
)
def test_an_argument_that_does_not_fit_is_not_bent_to(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(lines(text), **options)


@pytest.mark.parametrize(
    ("unit", "length"), [("years", YEAR), ("D", DAY), ("5min", 300), ("20 s", 20), ("0.4 s", 0.4)]
)
def test_a_unit_is_any_duration(unit, length):
    assert read(with_times(3), unit=unit).time[0] == pytest.approx(3 * length)


def test_codes_for_nobody_are_noted_and_can_be_dropped():
    text = "# timestamp,user_a,user_b,rssi / 0,0,-1,0 / 0,1,-2,-88 / 0,2,1,-70 / 300,2,1,-72"
    text = lines(text + " / 300,4,-2,-91 / 600,3,0,-65")
    assert "['-1', '-2'] may stand for nobody" in read(text).notes[-1]
    assert "['-2']" in read(text, nobody=-1).notes[-1]
    assert "nobody" not in repr(read(text, nobody=[]))
    log = read(text, nobody=[-1, -2])
    assert rows(log) == [(0, "2", "1"), (300, "2", "1"), (600, "3", "0")]
    assert (log.n, log.notes[-1]) == (4, "3 row(s) with nobody at one end left out")


def test_a_missing_value_from_r():
    text = lines('"","from","to","time" / "1","Ada","Bo",10 / "2","Bo",NA,20 / "3","Ada","Cy",40')
    assert "nobody=" in read(text).notes[0]
    expected = [(10, "Ada", "Bo"), (40, "Ada", "Cy")]
    assert rows(read(text, nobody="NA")) == expected
    assert rows(read(text.replace("NA", ""), nobody="")) == expected


MAILS = [(1, "a", "b"), (1, "a", "c"), (2, "b", "a"), (3, "c", "a"), (3, "c", "b")]


@pytest.mark.parametrize(
    ("first", "last", "split"),
    [
        ("b, c", "a; b;", ",;"),
        ("b|c", "a|b", "|"),
        ("b c", "a b", " "),
        ("['b', 'c']", "[a,b]", ","),
    ],
)
def test_lists_of_recipients_are_noted_and_can_be_split(first, last, split):
    text = lines(f'from,to,time / a,"{first}",1 / b,a,2 / c,"{last}",3')
    assert "2 target(s)" in read(text).notes[0] and "split=" in read(text).notes[0]
    assert read(text, split="").notes == ()
    log = read(text, split=split)
    assert (rows(log), log.n, log.notes) == (MAILS, 3, ("lists of names make 5 rows of 3",))


def test_a_comma_in_a_name_is_no_list():
    assert read(lines('i,j,t / "Lee, A","Wu, B",1 / "Wu, B","Ng, C",2')).notes == ()


@pytest.mark.parametrize("kind", [list, set, np.array])
def test_lists_in_the_cells_of_a_data_frame(kind):
    to = [kind(["b", "c"]), "a", kind(["a", "b"])]
    frame = pd.DataFrame({"from": [*"abc"], "to": to, "time": [1, 2, 3], "tags": [[], {}, [1]]})
    assert sorted(rows(ts.read_contacts(frame))) == MAILS


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("1 2 + 0 / 2 3 + 5 / 1 2 - 10 / 1 3 + 12", "column 2 is not used, yet may hold removals"),
        ("i,j,t,state / a,b,1,UP / a,b,2,DOWN", "removals of ties, in 1 of the first 2 rows"),
        ("source,to,t / web,b,1 / web,c,2 / web,a,3 / web,c,4", "the source 'web'"),
        ("``` / i,j,t / a,b,1 / ```", "2 fence or rule line(s) left out, from line 1"),
        ("i,j,t / ,,s / a,b,1", "1 units line(s) left out, from line 2"),
        ("i,j,t / a,b,1 / Total,,1", "1 row(s) of totals left out. The first: Line 3"),
        (" / ".join(f"b{i} a{i} {1 + i % 3}" for i in range(12)), "may be a weight"),
        ("1 2 1650000000000", "read as ms since 1970"),
    ],
)
def test_what_is_odd_is_noted(text, note):
    (found,) = read(lines(text)).notes
    assert note in found


SORTED_PAIRS = " / ".join(f"{1 + t % 4} {8 + t % 5} {1000 * t}" for t in range(12))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (
            "i,j,start_time,end_time / a,b,2024-01-05 9:00,2024-01-05 17:00",
            "'end_time' is not used",
        ),
        ("i,j,t,callDuration / a,b,5,60", "'callDuration' is not used, yet may hold a meeting's"),
        ("1600000000 a b 60 / 1600000100 b c 5", "column 3 is not used"),
        (
            "user,contact,way,t / a,b,out,1 / a,b,in,2",
            "'way' is not used, yet may hold the direction",
        ),
        ("i,j,type,t / a,b,Incoming,1 / a,b,Outgoing,2 / a,b,Missed,3", "'type' is not used"),
        ("source,user,to,t / web,a,b,1 / app,b,c,2 / web,c,a,3", "'user' is not used.*people"),
        ("i,j,t,day / a,b,0,1 / a,b,90000,2", "'day' is not used, yet may hold the time"),
        ("i,j,date,created / a,b,2024-03-01,2020-01-01 9:00", "'created' is not used"),
        ("i,j,t,created / a,b,5,2020-01-01 9:00", "'t' is not used"),
        ("% x y amount / 0 1 400 / 1 2 1700", "'x y amount' is not taken for the columns' names"),
        ("a b 1998 / b c 2004", "may be years: pass unit="),
        ("from,to,date / a,b,19500 / b,c,19507", "may be day numbers: pass unit="),
        ("from,to,time / a,b,0815 / b,c,0950 / c,a,1015", "may be clocks.*%H%M"),
        ("from,to,time / a,b,81500 / b,c,135959", "may be clocks"),
        (
            "i,j,t / " + " / ".join(f"b,a,{t and 1700000000 + t}" for t in (1, 9, 0, 5, 7, 3)),
            r"1 time\(s\) lie up to 53.87 years before the rest",
        ),
        (
            "i,j,t / " + " / ".join(f"b,a,{y}-03-01" for y in (2024, 2024, 2042, 2024, 2024)),
            r"1 time\(s\) lie up to 18 years after the rest",
        ),
        (
            "% sym dynamic / 1 2 1 1600000000 / 1 2 -1 1600000600 / 2 3 -1 1600000900",
            "removals of ties, in 2 of the first 3 rows",
        ),
        ("% sym positive / 2 1 1 1600000000 / 1 3 1 1600000600", "no direction.*directed=False"),
        (SORTED_PAIRS, "always the smaller name.*directed=False"),
        ("% asym positive / % 3 3 3 / 1 2 40 / 2 3 10 / 1 3 70", "the time may be a weight"),
        ("%%MatrixMarket matrix coordinate real general / 3 3 1 / 1 2 40", "may be a weight"),
    ],
)
def test_what_may_change_the_results_is_noted(text, note):
    assert re.search(note, "\n".join(read(lines(text)).notes))


@pytest.mark.parametrize(
    "text",
    [
        "from,to,time,subject,room / a,b,1,see you at 10:30,7 / b,a,2,the end,9",
        "t,i,j,DateTime,day / 1560000000,a,b,2019-06-08 13:20:00,8",
        "from,to,time,sender_role,friends / a,b,700,nurse,3 / b,a,775,doctor,4",
        SORTED_PAIRS + " / 10 9 12000",
        " / ".join(f"{t % 3} {(t + 1) % 3} {t**3 * 1000}" for t in range(60)),
    ],
)
def test_a_harmless_log_gets_no_note(text):
    assert read(lines(text)).notes == ()


def test_what_the_notes_advise_gives_the_right_times():
    assert since_first(read(with_times(19500, 19507, name="date"), unit="days")) == [0, 7 * DAY]
    assert since_first(read(with_times("0815", "1015"), time_format="%H%M")) == [0, 2 * HOUR]
    assert since_first(read(with_times(1998, 2004), unit="years")) == [0, 6 * YEAR]


def test_a_name_in_two_columns_gets_the_advice_to_join_them():
    with pytest.raises(ValueError, match="join those first"):
        read(lines("house1,member1,house2,member2,t / A,1,A,2,9"), source=["house1", "member1"])


LONG = "x" * 150_000


@pytest.mark.parametrize("cell", [LONG, f'"{LONG}\n{LONG}"'], ids=["plain", "quoted"])
def test_a_long_cell_is_read(cell):
    limit = csv.field_size_limit()
    log = read(f"body,from,to,time\n{cell},a,b,1\n{cell},b,c,2\n")
    assert rows(log) == [(1, "a", "b"), (2, "b", "c")]
    assert csv.field_size_limit() == limit


@pytest.mark.parametrize(
    "text", ["#,#,# / a,b,c", "a,b,c,# / 1,2,3,4", "1,2,3,# / 2,3,1,# / 3,1,2,#", "i,j,t / a,b,#"]
)
@pytest.mark.parametrize("options", [{}, {"source": "who"}])
def test_a_message_quotes_little(text, options):
    with pytest.raises(ValueError) as refusal:
        read(lines(text).replace("#", LONG), **options)
    assert len(str(refusal.value)) < 450


def test_arrow_columns():
    arrow = pytest.importorskip("pyarrow")
    text = lines("from,to,date / a,b,2023-05-01 / b,c,2023-05-02 / c,a,2023-05-04")
    frame = pd.read_csv(io.StringIO(text), engine="pyarrow", dtype_backend="pyarrow")
    assert since_first(ts.read_contacts(frame)) == [0, DAY, 3 * DAY]
    table = {
        "from": arrow.array([*"abc"]).dictionary_encode(),
        "to": [["b", "c"], ["a"], ["a", "b"]],
        "tags": [[1], None, []],
        "place": [{"x": 1}, {"x": 2}, None],
    }
    for kind in (arrow.int64(), arrow.timestamp("s", "UTC"), arrow.duration("s")):
        frame = arrow.table(table | {"time": arrow.array([1, 2, 3], kind)})
        assert rows(ts.read_contacts(frame.to_pandas(types_mapper=pd.ArrowDtype))) == MAILS


def test_totals_are_told_from_people():
    assert len(read(lines("i,j,t / Total,Shell,1 / Shell,BP,2 / Total,BP,3"))) == 3
    assert len(read(lines("i,j,t / a,b,1 / Sum Yi,c,2"))) == 2
    frame = pd.DataFrame({"i": [1, 2], "j": [2, 4], "t": [5, 6]})
    frame.loc["Total"] = frame.sum()
    assert rows(ts.read_contacts(frame)) == [(5, "1", "2"), (6, "2", "4")]


def workbook(**sheets):
    book, data = pytest.importorskip("openpyxl").Workbook(), io.BytesIO()
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def test_a_workbook_meets_the_rules_of_a_text():
    calls = [["Calls"], [], ["Date", "Time", "From", "To", "Cost"]]
    calls += [[datetime(2024, 3, 2), time(9, 5), "007", 12, 1], ["Total", None, None, None, 1]]
    log = read(workbook(notes=[["Made in March"]], calls=calls))
    assert rows(log) == [(epoch(2024, 3, 2, 9, 5), "007", "12")]
    assert len(log.notes) == 2
    with pytest.raises(ValueError, match=r"2 sheets.*'april'"):
        read(workbook(march=calls, april=calls))


def test_a_missing_package_is_named(monkeypatch):
    data = workbook(calls=[["a", "b", 1]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ValueError, match=r"tiespread\[workbooks\]"):
        read(data)


def test_parquet():
    pytest.importorskip("pyarrow")
    frame = pd.DataFrame({"from": [*"abc"], "to": [["b", "c"], ["a"], ["a", "b"]]})
    data = frame.assign(time=pd.to_datetime([1, 2, 3], unit="s")).to_parquet()
    assert rows(read(data)) == MAILS
