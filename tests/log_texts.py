"""Reading a log from a text, and seeing what came of it."""

import io
import zipfile
from datetime import UTC, datetime

import pytest

import tiespread as ts


def read(content, **options):
    data = content if isinstance(content, bytes) else content.encode()
    return ts.read_contacts(io.BytesIO(data), **options)


def lines(text):
    return text.replace(" / ", "\n") + "\n"


def rows(log):
    ends = zip(log.time.tolist(), log.source, log.target, strict=True)
    return [(time, log.labels[i], log.labels[j]) for time, i, j in ends]


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return data.getvalue()


def epoch(*parts):
    return datetime(*parts, tzinfo=UTC).timestamp()


def with_times(*times, name="time"):
    return f"from\tto\t{name}\n" + "".join(f"a\tb\t{time}\n" for time in times)


def since_first(log):
    return (log.time - log.time[0]).tolist()


def question(content, **options):
    """Return the reader's question, and the log that the call at its end gives."""
    data = content if isinstance(content, bytes) else content.encode()
    with pytest.raises(ValueError, match="cannot be read for sure") as asked:
        read(data, **options)
    message = str(asked.value)
    return message, eval(message.splitlines()[-1], {"ts": ts, "data": io.BytesIO(data)})
