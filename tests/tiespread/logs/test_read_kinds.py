"""Logs that invite a wrong guess: each is read rightly, or asked about."""

import io
import sys
from datetime import datetime, time

import numpy as np
import pandas as pd
import pytest

import tiespread as ts
from log_texts import epoch, lines, question, read, rows, since_first, with_times

HOUR, DAY, YEAR = 3600, 86_400, 365.25 * 86_400


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("# source, target, year, firm / 0,1,1999,50000 / 1,2,2005,7000", [0, 6 * YEAR]),
        ("# source target day weight / 0,1,3,500 / 1,2,5,500", [0, 2 * DAY]),
        ("# i j time (h) / 0 1 3 / 1 2 5", [0, 2 * HOUR]),
        ("source,target,day / a,b,1 / b,c,366", [0, 365 * DAY]),
        ("Source,Target,Year / a,b,1998 / b,c,2004", [0, 6 * YEAR]),
        ("from,to,day_of_year / a,b,1 / b,c,3", [0, 2 * DAY]),
        ("from,to,timeInMillis / a,b,0 / b,c,1500", [0, 1.5]),
        ("from,to,time / ,,min / a,b,0 / b,c,2", [0, 120]),
        ("t,i,j,date / 1560000000,a,b,2019-06-08 / 1560000020,a,b,2019-06-08", [0, 20]),
        ("timestamp,i,j,day,hour / 1560000000,a,b,8,13 / 1560090000,a,b,9,14", [0, 90_000]),
        ("date,i,j,year,room / 2019-06-08,a,b,2019,5 / 2019-06-09,a,b,2019,7", [0, DAY]),
        (",contact_time,day,id1,id2 / 0,0,9,A,B / 1,40,9,B,C / 2,90000,10,A,C", [0, 40, 90_000]),
        ("# buyer seller rating time / 1 2 5 1400000000 / 2 3 1 1400003600", [0, HOUR]),
        ("# row count 2 / 1 2 1400000000 / 2 3 1400003600", [0, HOUR]),
        (
            "from,to,send_time,hour / a,b,2023-06-02 14:00,14 / b,c,2023-06-10 15:00,15",
            [0, 8 * DAY + HOUR],
        ),
        ("from,to,Datum / a,b,30.06.2023 / b,c,02.07.2023", [0, 2 * DAY]),
        (
            "i,j,date,sent / a,b,2023-06-02,2023-06-02 9:00 / b,c,2023-06-02,2023-06-02 9:01",
            [0, 60],
        ),
        (
            "%%MatrixMarket matrix coordinate real / 3 3 2 / 1 2 1650000000 / 2 3 1650000010",
            [0, 10],
        ),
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
        ("1 2 7 1650000000 / 2 3 7 1650000900 / 1 3 7 1650000060", [0, 60, 900]),
    ],
)
def test_the_time_is_found_with_its_unit(text, times):
    assert since_first(read(lines(text))) == pytest.approx(times, abs=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        '"onset","terminus","tail","head","duration","edge.id" / 3,8,a,b,5,1 / 7,8,b,c,5,2',
        "v,w,t / a,b,3 / b,c,7",
        "u,v,w,t / a,b,9,3 / b,c,9,7",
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
            {"time": 2, "ignore": 3},
            [0, 20, 40, 80],
        ),
        (
            UP_AND_DOWN,
            "named as the source",
            {"source": 2, "target": 3, "ignore": 4},
            [0, 400.5, 900, 1100.5],
        ),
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
            {"target": "friend", "ignore": "w"},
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


def test_codes_for_nobody_are_asked_about_and_can_be_dropped():
    text = "# timestamp,user_a,user_b,rssi / 0,0,-1,0 / 0,1,-2,-88 / 0,2,1,-70 / 300,2,1,-72"
    text = lines(text + " / 300,4,-2,-91 / 600,3,0,-65")
    assert "['-1', '-2'] may stand for nobody" in question(text)[0]
    assert "['-2']" in question(text, nobody=-1)[0]
    assert "nobody" not in repr(read(text, nobody=[]))
    log = read(text, nobody=[-1, -2])
    assert rows(log) == [(0, "2", "1"), (300, "2", "1"), (600, "3", "0")]
    assert (log.n, log.notes[-1]) == (4, "3 row(s) with nobody at one end left out")


def test_a_missing_value_from_r():
    text = lines('"","from","to","time" / "1","Ada","Bo",10 / "2","Bo",NA,20 / "3","Ada","Cy",40')
    assert "nobody=" in question(text)[0]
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
def test_lists_of_recipients_are_asked_about_and_can_be_split(first, last, split):
    text = lines(f'from,to,time / a,"{first}",1 / b,a,2 / c,"{last}",3')
    message, pasted = question(text)
    assert "2 target(s)" in message
    assert len(read(text, split="")) == 3
    assert rows(read(text, split=split)) == rows(pasted) == MAILS


def test_a_comma_in_a_name_is_no_list():
    assert read(lines('i,j,t / "Lee, A","Wu, B",1 / "Wu, B","Ng, C",2')).notes == ()


@pytest.mark.parametrize("kind", [list, set, np.array])
def test_lists_in_the_cells_of_a_data_frame(kind):
    to = [kind(["b", "c"]), "a", kind(["a", "b"])]
    frame = pd.DataFrame({"from": [*"abc"], "to": to, "time": [1, 2, 3], "tags": [[], {}, [1]]})
    assert sorted(rows(ts.read_contacts(frame))) == MAILS


SORTED_PAIRS = " / ".join(f"{1 + t % 4} {8 + t % 5} {1000 * t}" for t in range(12))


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


def test_a_name_in_two_columns_gets_the_advice_to_join_them():
    with pytest.raises(ValueError, match="join those first"):
        read(lines("house1,member1,house2,member2,t / A,1,A,2,9"), source=["house1", "member1"])


LONG = "x" * 150_000


@pytest.mark.parametrize("cell", [LONG, f'"{LONG}\n{LONG}"'], ids=["plain", "quoted"])
def test_a_long_cell_is_read(cell):
    log = read(f"body,from,to,time\n{cell},a,b,1\n{cell},b,c,2\n")
    assert rows(log) == [(1, "a", "b"), (2, "b", "c")]


@pytest.mark.parametrize(
    "text", ["#,#,# / a,b,c", "a,b,c,# / 1,2,3,4", "1,2,3,# / 2,3,1,# / 3,1,2,#", "i,j,t / a,b,#"]
)
@pytest.mark.parametrize("options", [{}, {"source": "who"}])
def test_a_message_quotes_little(text, options):
    with pytest.raises(ValueError) as refusal:
        read(lines(text).replace("#", LONG), **options)
    assert len(str(refusal.value)) < 1000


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
    firms = lines("i,j,t / Total,Shell,1 / Shell,BP,2 / Total,BP,3")
    assert len(read(firms, nobody=[])) == 3
    assert len(question(lines("i,j,t / a,b,5 / b,c,6 / Total,2,11"))[1]) == 2
    assert len(read(lines("id,i,j,t / 1,1,2,5 / 2,2,3,6 / Total,3,5,11"))) == 2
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
