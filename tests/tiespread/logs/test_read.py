import bz2
import csv
import gzip
import io
import lzma
import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tiespread as ts
from log_texts import epoch, question, read, rows, with_times, zipped
from tiespread.support import limits

CLEAN = "source,target,time\nZoë,007,100\n007,Nel,250.5\nNel,Zoë,4000\n"
ROWS = [(100, "Zoë", "007"), (250.5, "007", "Nel"), (4000, "Nel", "Zoë")]
NUMBERED = "".join(f"{i},a,b,9\n" for i in range(12))
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)

VARIANTS = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "decimal comma": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal comma": CLEAN.replace("250.5", '"250,5"'),
    "thousands": CLEAN.replace("4000", '"4,000"'),
    "thousands points": CLEAN.replace(",", ";").replace(".", ",").replace("4000", "4.000"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned": CLEAN.replace(",", "  \t ").replace("\n", " \n  "),
    "padded": CLEAN.replace(",", " , "),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "bom": CLEAN.encode("utf-8-sig"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode(), 5),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped({"d/log.csv": CLEAN, "__MACOSX/d/._log.csv": "x", "README.txt": "x"}),
    "comments": '% a,"b\n# c\n' + CLEAN.replace("100\n", '100\n# 5" wide, and, more\n') + "#end",
    "title": "Calls from May to June\nExported,2024-01-01\n\n" + CLEAN,
    "wordy title": "Calls from May to June\n" + CLEAN.replace(",", " "),
    "html comment": "<!-- calls -->\n" + CLEAN,
    "excel hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "markdown": "|i|j|t|\n|:--|---|--:|\n|Zoë|007|100|\n|007|Nel|250.5|\n|Nel|Zoë|4000|\n",
    "from SQL": CLEAN.replace(",", " | ").replace("time", "time\n---+---+---") + "(3 rows)\n",
    "totals": CLEAN.replace("100\n", "100\nSubtotal,,100\n") + "Total,,4350.5\n",
    "units row": "i,j,t\n,,[ms]\nZoë,007,1e5\n007,Nel,250500\nNel,Zoë,4E+06\n",
    "units row of dashes": CLEAN.replace("time\n", "time\n-,-,-\n"),
    "header in a sentence": "% Order: time, to, from\n100 007 Zoë\n250.5 Nel 007\n4000 Zoë Nel\n",
    "empty rows": CLEAN.replace("\n", "\n,,\n  \n\n"),
    "empty last column": CLEAN.replace("\n", ",\n"),
    "empty last column, not in the header": CLEAN.replace("\n", ",\n").replace("time,", "time"),
    "joined files": CLEAN.replace("100\n", "100\n\ufeffsource,target,time\n"),
    "header in a comment": "# " + CLEAN.replace(",", " "),
    "header in a csv comment": "#time,to,from\n100,007,Zoë\n250.5,Nel,007\n4000,Zoë,Nel\n",
    "any order": "n,Time,Callee ID,CALLER_ID\n1,4000,Zoë,Nel\n2,100,007,Zoë\n3,250.5,Nel,007\n",
    "lines in a cell": 'i,j,t,text\nZoë,007,100,"a\n\n# b"\n007,Nel,250.5,\nNel,Zoë,4000\n',
    "from R": '"i" "j" "t"\n"1" "Zoë" "007" 100\n"2" "007" "Nel" 250.5\n"3" "Nel" "Zoë" 4000\n',
    "unit in the header": "i,j,Time (ms)\nZoë,007,1e5\n007,Nel,250500\nNel,Zoë,4E+06\n",
    "i j t": "Zoë 007 100\n007 Nel 250.5\nNel Zoë 4000\n",
    "t i j": "100 Zoë 007\n250.5 007 Nel\n4000 Nel Zoë\n",
    "i j weight t": "% sym\n% 3 3\nZoë 007 1 100\n007 Nel 1\t250.5\nNel Zoë 1 4000\n",
    "t i j and classes": "100 Zoë 007 1A 2B\n250.5 007 Nel 2B 2B\n4000 Nel Zoë 2B 1A\n",
    "title above bare rows": "My calls\nZoë,007,100\n007,Nel,250.5\nNel,Zoë,4000\n",
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_gives_the_clean_log(variant):
    log = read(VARIANTS[variant])
    assert rows(log) == ROWS
    assert (log.labels, log.notes) == (("007", "Nel", "Zoë"), ())


@pytest.mark.parametrize(("encoding", "line"), [("cp1252", 2), ("utf-16", 1)])
def test_another_encoding_is_asked_about(encoding, line):
    message, log = question(CLEAN.encode(encoding))
    assert f"Line {line} is not UTF-8" in message and "'cp1252' or 'utf-16'" in message
    assert rows(log) == ROWS


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_every_stream_of_a_compressed_file_is_read_or_refused(pack):
    first, second = pack(b"i,j,t\na,b,1\n"), pack(b"b,c,2\n")
    for padding in (0, 4, 70_000):
        assert len(read(first + bytes(padding) + second + bytes(padding))) == 2
    for damaged in (second[:1] + b"?" + second[2:], second[:12] + b"??" + second[14:], second[:-5]):
        with pytest.raises(ValueError, match="damaged"):
            read(first + damaged)


def test_threads_leave_the_settings_of_the_process_alone(monkeypatch):
    def forbidden(*args, **kwargs):
        pytest.fail("This changes a setting that all threads share.")

    text = "body,i,j,t\n" + "x" * 150_000 + ",a,b,25 Mar 2024 9:00\n,b,c,26/03/2024 9:00 PM\n"
    filters = list(warnings.filters)
    monkeypatch.setattr(csv, "field_size_limit", forbidden)
    with ThreadPoolExecutor(2) as pool:
        assert [len(log) for log in pool.map(read, [text] * 6)] == [2] * 6
    assert warnings.filters == filters


def test_the_content_and_not_the_name_says_how_to_unpack(tmp_path):
    for name, data in {"a.csv.gz": CLEAN.encode(), "b.csv": gzip.compress(CLEAN.encode())}.items():
        (tmp_path / name).write_bytes(data)
        assert rows(ts.read_contacts(tmp_path / name)) == ROWS


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "my log [1].CSV"
    path.write_text(CLEAN, "utf-8")
    for data in (path, str(path), io.StringIO(CLEAN)):
        assert rows(ts.read_contacts(data)) == ROWS


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y-%m-%d %H:%M:%S,000",
        "%Y-%m-%d %H:%M UTC",
        "%Y%m%dT%H%M%S",
        "%Y/%m/%d %H:%M",
        "%d/%m/%Y %H:%M",
        "%d.%m.%Y, %H:%M",
        "%d-%m-%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d %b %Y %H:%M",
        "%d-%b-%y %H:%M",
        "%B %d, %Y at %I:%M%p",
        "%a, %d %b %Y %H:%M:%S +0000 (GMT)",
        "%a %b %d %H:%M:%S +0000 %Y",
    ],
)
@pytest.mark.parametrize("header", [True, False])
def test_dates(pattern, header):
    moments = [datetime(2024, 3, 2, 0, 5), datetime(2024, 3, 25, 14, 56)]
    text = with_times(*(moment.strftime(pattern) for moment in moments))
    log = read(text if header else text.split("\n", 1)[1])
    assert log.time.tolist() == [epoch(2024, 3, 2, 0, 5), epoch(2024, 3, 25, 14, 56)]


@pytest.mark.parametrize(
    "text",
    [
        "Date,Time,From,To\n25/03/2024,2:56 PM,a,b\n",
        "i j time\na b 2024-03-25 14:56\n",
        "time i j\n2024-03-25 15:56 +01:00 a b\n",
        "2024-03-25 14:56:00 a b\n",
        "a b 3/25/2024 2:56 PM\n",
    ],
)
def test_a_date_and_its_clock_in_separate_fields(text):
    assert rows(read(text)) == [(epoch(2024, 3, 25, 14, 56), "a", "b")]


def test_offsets_order_the_rows_across_a_change_of_clocks():
    log = read(with_times("2024-10-27T02:10:00+01:00", "2024-10-27T02:30:00+0200"))
    assert log.time.tolist() == [epoch(2024, 10, 27, 0, 30), epoch(2024, 10, 27, 1, 10)]


def test_names_are_kept_exactly():
    names = ["1", "1.0", "01", "1e3", "nan", "None", "C# dev", "50%", " a ", "a", 'x,"y"', "<b>$"]
    names += ["12345678901234567890", "12345678901234567891", "#news", "Zoe\u0308", "Zoë"]
    text = io.StringIO()
    expected = [(t, name, names[t - 1]) for t, name in enumerate(names)]
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows([("t", "i", "j"), *expected])
    assert rows(read(text.getvalue(), nobody=[], merge_alike=False)) == expected


def test_an_accent_is_one_spelling_however_it_is_stored():
    assert read("i,j,t\nZoe\u0308,a,1\na,Zoë,2\n").labels == ("Zoë", "a")


def test_blocks_join_up(monkeypatch):
    contacts = [(t, f"a{t // 40}", f"b{t % 3}") for t in range(3000, 3100)]
    text = "t,i,j\n" + "".join(f"{t},{i},{j}\n" for t, i, j in contacts)
    monkeypatch.setattr("tiespread.logs.reading.text._BLOCK", 400)
    assert rows(read(text)) == contacts
    with pytest.raises(ValueError, match="Line 102: it has too many"):
        read(text + "9,a,b,c\n")


def test_any_character_may_start_a_comment():
    assert rows(read("c made by hand\ni,j,t\nc,b,1\na,b,2\n", comments="c")) == [(2, "a", "b")]


def test_a_separator_in_quotes_is_not_the_files():
    assert len(read('i,j,t\n1,"2;3;4",5\n2,"1;3;4",6\n', split=";")) == 6


def test_names_in_angle_brackets_are_no_xml():
    assert read("<ann> <bo> 5\n").labels == ("<ann>", "<bo>")


def test_a_hash_starts_a_name_that_the_log_knows():
    log = read("i,j,t\n#news,a,1\n# not,a,2\na,#news,3\n")
    assert rows(log) == [(1, "#news", "a"), (3, "a", "#news")]


def test_the_summary_shows_guesses_and_counts_every_row():
    log = read("Title\nto;from;t\na;b;2\nb;a;2\na;b;2\nc;c;1\n;b;7\n", bad_rows="skip", unit="min")
    assert rows(log) == [(60, "c", "c"), (120, "b", "a"), (120, "a", "b"), (120, "b", "a")]
    assert (log.self_contacts, log.repeats, log.pairs, log.n) == (1, 1, 1, 3)
    for part in ("separator=';'", "source='from'", "1 bad row", "Line 7", "1 self-c"):
        assert part in repr(log)
    assert "unit" not in log.guessed
    assert not log.time.flags.writeable


def test_a_time_in_milliseconds_is_noticed():
    assert read("a b 1700000000123").time[0] == 1700000000.123


def test_arguments_override_every_guess():
    log = read(CLEAN, source="TARGET", target=0, time="time", unit="h", separator=",", header=True)
    assert rows(log) == [(3600 * time, j, i) for time, i, j in ROWS]
    assert dict(log.guessed) == {"decimal": "."}


@pytest.mark.parametrize(
    ("text", "message", "options", "first"),
    [
        (with_times("01/02/2024"), "Line 2.*day_first", {"day_first": True}, epoch(2024, 2, 1)),
        (with_times("01/02/2024"), "Line 2.*day_first", {"day_first": False}, epoch(2024, 1, 2)),
        (with_times("24-03-14"), "Line 2.*time_format", {"time_format": "%y-%m-%d"}, 1710374400),
        (with_times("20240314"), "Line 2.*time_format", {"time_format": "%Y%m%d"}, 1710374400),
        (with_times("09:30"), "Line 2.*time_format", {"time_format": "%H:%M"}, -2208954600),
        (with_times("45365.5"), "Line 2.*unit", {"unit": "days"}, 45365.5 * 86400),
        (with_times("7", "1,234"), "Line 3.*decimal", {"decimal": ","}, 1.234),
        (with_times("1.234"), "Line 2.*decimal", {"decimal": "."}, 1.234),
        ("i;j;t\na;b;1.234\n", "Line 2.*decimal", {"decimal": ","}, 1234),
        (
            with_times("2024-07-01 12:00Z", "2024-07-01 12:00"),
            "Line 3.*timezone",
            {"timezone": "Europe/Rome"},
            epoch(2024, 7, 1, 10),
        ),
        ("1 2 3\n2 3 1\n3 1 2\n", "Line 1.*time=", {"time": 1}, 1),
        ("1 2 500 20\n2 3 990 40\n", "Line 1.*time=", {"time": 2, "ignore": 3}, 500),
        (NUMBERED, "Line 1.*time=", {"source": 1, "target": 2, "time": 3}, 9),
        ("i,j,time,timestamp\na,b,1,2\n", "Line 1.*not clear.*time=", {"time": "time"}, 1),
        ("from,to,zeit\na,b,5\n", "Line 1.*time=", {"time": "zeit"}, 5),
        ("x,y,z\n1,2,5\n", "Line 1.*source=", {"source": "x", "target": "y", "time": "z"}, 5),
        ("i,j,t\n#a,b,1\nc,b,2\n", "Line 2.*comments=", {"comments": ""}, 1),
        ("i,j,t\n#a,b,1\nc,b,2\n", "Line 2.*comments=", {"comments": "#"}, 2),
        ("a,b,1\ni,j,t\nc,b,2\n", "Line 1.*skip_lines=1", {"skip_lines": 1}, 2),
        ("Call log 2024\n1 2 3000\n2 1 4000\n", "Line 1.*skip_lines=1", {"skip_lines": 1}, 3000),
        ("i,j,t\nЃ,b,1\n".encode("cp1251"), "Line 2.*encoding=", {"encoding": "cp1251"}, 1),
    ],
)
def test_ambiguity_names_the_line_and_the_argument_that_settles_it(text, message, options, first):
    with pytest.raises(ValueError, match=message):
        read(text)
    assert read(text, **options).time[0] == first


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("5,a", "no target"),
        ("5,Smith, J,a", "too many"),
        ("5,,a", "no source"),
        (",a,b", "no time"),
        ("soon,a,b", "'soon'"),
        ("inf,a,b", "'inf'"),
        ("#N/A,a,b", "'#N/A'"),
    ],
)
def test_a_bad_row_is_named_or_counted(row, cause):
    text = f'# note\nt,i,j\n1,"two\nlines",b\n\n{row}\n9,b,c\n'
    with pytest.raises(ValueError, match=f"Line 6: .*{cause}.*bad_rows='skip'"):
        read(text)
    log = read(text, bad_rows="skip")
    assert rows(log) == [(1, "two\nlines", "b"), (9, "b", "c")]
    assert log.n == 3


@pytest.mark.parametrize(
    "bad", ["02/25/2024", "31/02/2024", "now", "17", "14/02/2024 25:00", "14/02/2024 9:00 EST"]
)
def test_one_odd_date_is_not_bent_to_fit(bad):
    with pytest.raises(ValueError, match="Line 4"):
        read(with_times("13/01/2024", "14/01/2024", bad))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("i,j,t\n", "no contacts"),
        ("i,j,t\nTotal,,3\n", "no contacts"),
        ("# only a comment\n", "no contacts"),
        ("a b\nb c\n", "Line 1"),
        ("1 2\n2 3\n", "Line 1"),
        ('i,j,t\n"a,b,1\nc,d,2\n', "Line 2: a quote"),
        ('i,j,t\n"a,b,1\n"c",d,2\n', "Line 2: a quote"),
        (gzip.compress(CLEAN.encode())[:-12], "damaged"),
        (zipped({"a.csv": CLEAN, "b.csv": CLEAN}), "2 files.*b.csv"),
        (zipped({"[Content_Types].xml": ""}), "workbook"),
        (b"log.csv" + bytes(600), "tar archive"),
        (zipped({"log.csv.gz": gzip.compress(CLEAN.encode())}), "another compressed file"),
        ('[{"from": "a", "to": "b", "time": 1}]', "JSON"),
        ('{"from": "a", "to": "b", "time": 1}\n' * 3, "JSON"),
        ('[\n  ["a", "b", 1]\n]'.encode("utf-16"), "JSON"),
        ('<?xml version="1.0"?>\n<gexf>', "XML"),
        ('<gexf version="1.3"><graph><edge source="a" target="b"/></graph></gexf>', "XML"),
        ("<calls>\n  <call>a, b, 1</call>\n</calls>", "XML"),
        ("a b {'time': 10}\nb c {'time': 25}\n", "NetworkX edge list.*data="),
    ],
)
def test_what_is_no_log_is_refused(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    "options",
    [
        {"unit": "fortnight"},
        {"unit": "0 s"},
        {"nobody": [None]},
        {"nobody": ["Zoë", "Nel"]},
        {"weight": "cost"},
        {"ignore": ["cost"]},
        {"duration_unit": "s"},
        {"outliers": "drop"},
        {"merge_alike": "yes"},
        {"split": True},
        {"source": "who"},
        {"time": 3},
        {"time": []},
        {"source": 1.5},
        {"source": 0, "target": 0},
        {"day_first": True},
        {"timezone": "Mars"},
        {"separator": "::"},
        {"encoding": "none"},
        {"header": 0},
        {"skip_lines": -1},
        {"bad_rows": "drop"},
        {"unit": "s", "time_format": "%Y"},
    ],
)
def test_bad_or_conflicting_arguments_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        read(CLEAN, **options)


def test_the_size_limit_counts_decompressed_bytes(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    text = "a b 1\n" * 200
    for content in (text, gzip.compress(text.encode()), zipped({"log": text})):
        with pytest.raises(ValueError, match=r"at least 1,... bytes after decompression.*1,000"):
            read(content)
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    with pytest.raises(ValueError, match="limit of 2 lines"):
        read(CLEAN)


def test_data_frames():
    stamps = pd.to_datetime(["2024-03-25 14:56", "2024-03-02 00:05"])
    frame = pd.DataFrame({"To": [2.0, 7.0], "From": pd.Categorical(["08", "2"]), "when": stamps})
    expected = [(epoch(2024, 3, 2, 0, 5), "2", "7"), (epoch(2024, 3, 25, 14, 56), "08", "2")]
    for variant in (
        frame,
        frame.set_index("when"),
        frame.set_index("when").rename_axis(None),
        frame.assign(when=stamps.tz_localize("UTC").tz_convert("Asia/Tokyo")),
        frame.assign(when=stamps.astype(str)),
        frame.assign(when=stamps.astype(object)),
        frame.assign(when=stamps - pd.Timestamp(0)),
        frame[["From", "To", "when"]].set_axis(range(3), axis=1),
    ):
        assert rows(ts.read_contacts(variant)) == expected
    with pytest.raises(ValueError, match="The row with index 1: no target"):
        ts.read_contacts(frame.assign(To=[2, np.nan]))
    with pytest.raises(ValueError, match="separator"):
        ts.read_contacts(frame, separator=",")


NAMES = st.text(
    st.characters(codec="utf-8", exclude_characters="\r\0\ufeff\x1e\x1f"), min_size=1, max_size=6
)
NAMES = NAMES | st.sampled_from(["NA", "1", "1.0", "a b", "a,b;c", "x#y", '"', "2024-01-01"])
NAMES = NAMES.filter(lambda name: name == name.strip() and name[0] not in "#%")


@seeded
@given(
    contacts=st.lists(st.tuples(st.integers(0, 10**8), NAMES, NAMES), min_size=1, max_size=12),
    separator=st.sampled_from(",;\t"),
    order=st.permutations(range(4)),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    dated=st.booleans(),
)
def test_what_csv_writes_is_read_back(contacts, separator, order, quoting, encoding, dated):
    start = datetime(2020, 1, 1, tzinfo=UTC)
    lines = [("Time", "Sender", "Recipient", "note")]
    for t, i, j in contacts:
        time = start + timedelta(seconds=t)
        lines.append((time.isoformat() if dated else int(time.timestamp()), i, j, j))
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=quoting)
    writer.writerows([line[i] for i in order] for line in lines)
    as_they_are = {"nobody": [], "split": "", "merge_alike": False, "outliers": "keep"}
    log = read(text.getvalue().encode(encoding), encoding=encoding, ignore="note", **as_they_are)
    expected = [(start.timestamp() + t, i, j) for t, i, j in contacts]
    assert rows(log) == sorted(expected, key=lambda row: row[0])


@seeded
@given(
    seed=st.integers(0, 10**6),
    people=st.integers(5, 2000),
    span=st.sampled_from([50, 1000, 10**6]),
    form=st.sampled_from(["ijt", "tij", "ijwt"]),
    sort_by=st.sampled_from("tiw"),
)
def test_bare_numbers_are_read_rightly_or_refused(seed, people, span, form, sort_by):
    rng = np.random.default_rng(seed)
    tops = {"i": people, "j": people, "t": span, "w": 1}
    frame = pd.DataFrame({name: rng.integers(top, size=300) for name, top in tops.items()})
    text = frame.sort_values(sort_by)[list(form)].to_csv(sep=" ", header=False, index=False)
    try:
        log = read(text)
    except ValueError as error:
        no_pair_recurs = not frame.duplicated(["i", "j"]).any()
        assert span <= 5 * people or span <= 400 or no_pair_recurs, error
    else:
        assert (log.guessed["time"], log.guessed["source"]) == (form.index("t"), form.index("i"))


@seeded
@given(st.lists(st.sampled_from([*',;\t "#\n\n\nab12.-/:', "i,j,t\n", "a,b,5\n", "1 2 30\n"])))
def test_any_text_gives_a_log_or_an_error_of_the_readers_own(pieces):
    try:
        assert len(read("".join(pieces), bad_rows="skip")) <= "".join(pieces).count("\n") + 1
    except ValueError as error:
        assert re.match("The log|Line |A quote", str(error))
