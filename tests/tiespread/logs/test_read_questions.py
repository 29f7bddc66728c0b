"""The reader is sure, or asks one question whose call can be pasted."""

from dataclasses import replace

import pandas as pd
import pytest

import tiespread as ts
from log_texts import lines, question, read, rows, since_first

HOUR, DAY, YEAR = 3600, 86_400, 365.25 * 86_400
NOW = 1_650_000_000
STEPS = " / ".join(f"{1 + t // 9} {2 + t // 9} {100 * (t // 9) + t}" for t in range(45))
TIES = " / ".join(f"b{i} a{i} {1 + i % 3}" for i in range(12))
DAYS = " / ".join(f"a{i % 5} b{i % 7} {i // 4}" for i in range(120))
MISTYPED = "i,j,t / " + " / ".join(f"b,a,{year}-03-01" for year in (2024, 2024, 2042, 2024, 2024))


@pytest.mark.parametrize(
    ("text", "span", "size"),
    [
        (f"t,i,j,DateTime / {NOW},a,b,15/04/2022 07:20 / {NOW + 20},a,b,15/04/2022 07:20", 20, 2),
        (",contact_time,day,id1,id2 / 0,0,7,A,B / 1,40,7,B,C / 2,95000,8,A,C", 95_000, 3),
        (f"# judge judged mark time / 1 2 5 {NOW} / 2 3 1 {NOW + 60} / 3 1 3 {NOW + 90}", 90, 3),
        (f"# line count 2 / 1 2 {NOW} / 2 3 {NOW + 90}", 90, 2),
        ("i,j,send_time,hour / a,b,2023-06-02 14:00,14 / b,c,2023-06-03 15:00,15", DAY + HOUR, 2),
        ("from,to,date / a,b,2023-06-01 / b,c,2023-06-03", 2 * DAY, 2),
        ("i,j,time / a,b,0 / b,c,300 / c,a,600 / a,b,900", 900, 4),
        ("i,j,t,weight,duration,direction / a,b,1,2,20,out / b,c,5,2,20,out", 4, 2),
        (f"% asym positive / % 2 3 3 / 1 2 1 {NOW} / 2 3 1 {NOW + 7}", 7, 2),
        (
            "Calls /  / ``` / i,j,t / ,,s / a,b,1 / ,, / # more / i,j,t / b,c,3 / Total,,4 / ```",
            2,
            2,
        ),
    ],
)
def test_what_is_unambiguous_needs_no_argument_and_gets_no_note(text, span, size):
    log = read(lines(text))
    assert (since_first(log)[-1], len(log), log.repeats, log.notes) == (span, size, 0, ())


@pytest.mark.parametrize(
    ("text", "cause", "arguments", "span"),
    [
        ("% node1 node2 points / 0 1 4 / 1 2 9", "which column is the time", "time='points'", 5),
        ("% x y amount / 0 1 470 / 1 2 1770", "comment calls it 'amount'", "time=2", 1300),
        (TIES, "no pair recurs", "time=2", 2),
        (
            "i,j,start_time,end_time / a,b,2024-01-05 9:00,2024-01-05 9:01"
            " / b,c,2024-01-05 9:00,2024-01-05 9:02",
            "'end_time' may hold the end",
            "end='end_time', every='20 s'",
            100,
        ),
        (
            "i,j,t,callDuration / a,b,5,60 / b,c,6,1",
            "the length",
            "duration='callDuration', every='20 s'",
            40,
        ),
        ("i,j,t,duration / a,b,5,60 / b,c,6,-1", "the length", "ignore='duration'", 1),
        ("day,i,j,weight / 1,a,b,9 / 2,b,c,1", "weight=.*ignore='weight'", "weight='weight'", DAY),
        (f"1 2 7 {NOW} / 2 3 9 {NOW + 5}", "Column 2 may hold a weight", "weight=2", 5),
        ("user,contact,way,t / a,b,out,1 / a,b,in,2", "the direction", "ignore='way'", 1),
        ("user,t,incoming,peer / a,1,0,b / a,2,1,b", "the direction", "ignore='incoming'", 1),
        (f"% sym dynamic / 1 2 1 {NOW} / 1 2 -1 {NOW + 9}", "removals", "ignore='weight'", 9),
        ("i,j,t,state / a,b,1,UP / a,b,2,DOWN", "removals", "ignore='state'", 1),
        ("source,user,to,t / w,a,b,1 / x,b,c,2 / w,c,a,3", "people", "ignore='user'", 2),
        ("from,to,cc,t / a,b,c,1 / b,a,d,2", "'cc' may hold people", "ignore='cc'", 1),
        ("from,to,date / a,b,19500 / b,c,19507", "day numbers", "unit='days'", 7 * DAY),
        (
            "i,j,date,hh_mm / a,b,2024-03-01,09:00 / a,b,2024-03-02,10:00",
            "the time of day",
            "time=['date', 'hh_mm']",
            DAY + HOUR,
        ),
        ("i,j,week,day / a,b,1,6 / a,b,2,1", "'week', 'day'", "time=['week', 'day']", 2 * DAY),
        ("i,j,t,w,w / a,b,1,2,3 / b,c,2,3,4", "a weight", "weight=3", 1),
        (DAYS, "120 rows lie within", "unit='days'", 29 * DAY),
        (STEPS, "a sensor's steps", "unit='20 s'", 20 * 444),
        ("i,j,step / a,b,1 / b,c,3", "the column's name", "unit='min'", 120),
        ("i,j,time / a,b,1998 / b,c,2004", "years", "unit='years'", 6 * YEAR),
        ("i,j,time / a,b,0815 / b,c,1015", "clocks", "time_format='%H%M'", 2 * HOUR),
        ("i,j,time / a,b,815 / b,c,1015", "clocks", "time_format='%H%M'", 2 * HOUR),
        ("i,j,time / a,b,81500 / b,c,91501", "clocks", "time_format='%H%M%S'", HOUR + 1),
        ("i,j,time / a,b,20240131 / b,c,20240201", "dates", "time_format='%Y%m%d'", DAY),
        (f"i,j,t / a,b,{NOW} / b,c,0 / c,a,{NOW + 9}", "Line 3.*52.* years", "outliers='skip'", 9),
        (MISTYPED, "Line 4.*18 years", "outliers='skip'", 0),
        ("t,i,j / 1,a,-1 / 5,a,b / 7,b,a", "'-1'.*nobody", "nobody=['-1']", 2),
        ("t,i,j / 1,a@x,b@x; c@x / 5,b@x,a@x", "lists of people", "split=';'", 4),
        ("t,i,j / 1,7,8.0 / 5,8,7.0", "several spellings", "merge_alike=True", 4),
        ("t,source,mate,w / 1,1,2,5 / 5,2,1,9", "the target", "target='mate', weight='w'", 4),
        (f"% bip / 1 1 1 {NOW} / 1 2 1 {NOW + 9}", "different things", "skip_lines=1", 9),
        (
            "home1,bed1,home2,bed2,day,hour / A,3,A,4,1,9 / B,3,B,5,2,8",
            "(?s)'day', 'hour'",
            "source='home1', target='home2', time=['day', 'hour']",
            23 * HOUR,
        ),
        (
            "i,j,date,created / a,b,2024-03-01,2020-01-01 9:00 / a,b,2024-03-02,2020-01-01 9:01",
            "among ..date., .created",
            "time='created'",
            60,
        ),
    ],
)
def test_a_doubt_has_its_cause_and_a_call_that_works(text, cause, arguments, span):
    with pytest.raises(ValueError, match=cause):
        read(lines(text))
    message, log = question(lines(text))
    assert message.endswith(f"\nts.read_contacts(data, {arguments})")
    assert since_first(log)[-1] == pytest.approx(span)


@pytest.mark.parametrize(
    "text",
    [
        "% asym positive / % 2 3 3 / 1 2 40 / 2 3 10",
        "%%MatrixMarket matrix / 3 3 2 / 1 2 40 / 2 3 50",
    ],
)
def test_no_call_offers_a_weight_as_the_time(text):
    with pytest.raises(ValueError, match=r"without times is no log.*time=\.$"):
        read(lines(text))
    assert len(read(lines(text), time="weight")) == 2


def test_one_question_holds_all_the_doubts_and_the_arguments_already_given(tmp_path):
    text = "when;from;to;count;way / 01/02/2024;Zoë;-1;2;in / 02/02/2024;zoë;bo;3;out / ;a;b;1;in"
    path = tmp_path / "it's.csv"
    path.write_bytes(lines(text + " / 03/02/2024;bo;Zoë;4;in").encode("cp1252"))
    with pytest.raises(ValueError) as asked:
        ts.read_contacts(path, timezone="Europe/Rome")
    _, *doubts, _, call = str(asked.value).splitlines()
    names = ["encoding", "weight", "ignore", "day_first", "bad_rows", "nobody", "merge_alike"]
    for name, doubt in zip(names, doubts, strict=True):
        assert f"{name}=" in doubt and f"{name}=" in call
    log = eval(call)
    assert (log.labels, log.weight.tolist(), log.timezone) == (("Zoë", "bo"), [3, 4], "Europe/Rome")


def test_two_encodings_in_one_file_get_no_call_that_would_split_a_person():
    data = "t,i,j\n1,René,a\n".encode() + "2,a,René\n".encode("cp1252")
    with pytest.raises(ValueError, match=r"Line 3 is not UTF-8.*mixes two.*encoding=.*one\.$"):
        read(data)


def test_the_other_answers():
    text = lines(f"i,j,t / 7,8.0,{NOW} / 8,7.0,0 / 7,-1,{NOW + 9}")
    log = read(text, outliers="keep", nobody=[], merge_alike=False)
    assert (len(log), log.n) == (3, 5)
    assert read(text, outliers="keep", nobody=-1, merge_alike=True).labels == ("7", "8")


def test_a_column_that_starts_to_vary_late_is_asked_about():
    rows = [f"{t % 5} {t % 7} 1 {NOW + t}\n" for t in range(20_100)]
    with pytest.raises(ValueError, match="removals"):
        read("% sym\n" + "".join(rows) + f"1 2 -1 {NOW}\n")


@pytest.mark.parametrize(
    ("banner", "directed"),
    [("% sym positive", False), ("% asym positive", True), ("% calls", None)],
)
def test_the_first_line_of_a_konect_file_gives_the_direction(banner, directed):
    assert read(lines(f"{banner} / 2 1 1 {NOW} / 1 3 1 {NOW + 60}")).directed is directed


def test_the_log_remembers_its_unit_and_zone():
    assert read(lines("day,i,j / 3,a,b")).unit == DAY
    log = read(lines("t,i,j / 2024-07-01 12:00,a,b"), timezone="Europe/Rome")
    assert (log.unit, log.timezone) == (1, "Europe/Rome")
    noon = pd.Timestamp("2024-07-01 12:00", tz="Asia/Tokyo")
    assert ts.read_contacts(pd.DataFrame({"t": [noon], "i": 1, "j": 2})).timezone == "Asia/Tokyo"


def test_weights_stay_with_their_rows():
    log = read(lines("t;i;j;x / 90;a;b;0,5 / 5;b;c;3 / 70;c;a;0"), weight="x")
    assert log.to_frame().weight.tolist() == [3, 0, 0.5]
    assert [part.weight.tolist() for part in log.split("1 min")] == [[3], [0, 0.5]]
    assert replace(log, time=-log.time).weight.tolist() == [0.5, 0, 3]
    back = ts.read_contacts(log.to_frame(), weight="weight")
    assert (rows(back), back.weight.tolist()) == (rows(log), [3, 0, 0.5])
    for weight in ([1, 2], [1, 2, -1], [1, 2, float("inf")]):
        with pytest.raises(ValueError, match="weight"):
            replace(log, weight=weight)


@pytest.mark.parametrize("weight", ["-1", "", "inf", "nan", "heavy", "1e999"])
def test_a_bad_weight_names_its_line(weight):
    with pytest.raises(ValueError, match=r"Line 3: (the|no) weight"):
        read(lines(f"t,i,j,x / 1,a,b,2 / 2,b,c,{weight} / 3,a,c,1"), weight="x")
