"""From a text to a table: its separator, its header, and which lines are rows."""

import io
import re
from collections import Counter
from itertools import islice

from .cells import DATE, is_time, unit_named
from .columns import AFTER_DATE, Column, roles_named
from .options import Options
from .question import Doubt
from .table import TOTAL, Table
from .text import cells_of, decoded, fields_of, one_line_each

Row = list[str]

_SEPARATORS = ("\t", ";", ",", "|", " ")
_HEAD = 200  # The layout is found from this many rows.
# The first line of a KONECT or Matrix Market file. Both formats have these columns.
_BANNER = re.compile(
    r"% ?(?P<kind>sym|asym|bip)\b|(?P<matrix>%%MatrixMarket)(.*\b(?P<symmetric>sym)metric)?"
)
_BANNER_HEADER = ["source", "target", "weight", "time"]
_RULE = r"```|~~~|[-=+|: ]*(?:---|===)[-=+|: ]*$"
_CELL_ERROR = r"#(?:N/A|(?:VALUE|REF|NUM|NULL|DIV/0)!|NAME\?)"  # A spreadsheet's failed cell.


def from_text(data: bytes, options: Options) -> Table:
    text = decoded(data, options)
    markers = map(re.escape, "#%" if options.comments is None else options.comments)
    comment = rf"[ \t]*(?!{_CELL_ERROR})(?:{'|'.join([*markers, _RULE])})"
    separator = options.separator or _separator(text, comment, options)
    options.guess("separator", separator)
    text = one_line_each(text, separator, comment)

    lines, comments = _head(text, comment)
    rows = {line: row for line in lines if (row := fields_of(lines[line], separator))}
    banner = _BANNER.match(comments.get(options.skip_lines + 1, ""))
    header: Row
    if banner and banner["matrix"]:
        start, header = min(rows, default=0), []  # That line holds the matrix's size.
    else:
        start, header = _start(rows, comments, separator, options)
    body = [row for line, row in rows.items() if line > start]
    if not body:
        raise ValueError(f"The log has no contacts: no row follows line {start}.")
    units = body.pop(0) if header and len(body) > 1 and _are_units(body[0]) else []
    width = max(_usual_width(body), len(header))

    text, marked = _only_rows(text, separator, comment, body, options)
    if header and start in rows:
        again = f"\n{lines[start]}\n".encode()
        header = list(cells_of(again, separator, width).iloc[0])  # With long cells in full.
        while not header[-1]:
            header.pop()
        text = text.replace(again, b"\n\n")  # Joined files repeat their header.
    elif banner and not header and options.header is None and width in (3, 4):
        header = _BANNER_HEADER
    options.guess("header", bool(header))
    cells = cells_of(text, separator, width + 1)
    del text
    cells = cells.loc[start + 1 :].iloc[1 if units else 0 :]
    if cells.empty:
        raise ValueError("The log has no contacts: every line is a header, a comment or a total.")
    misshapen = cells[width] != ""
    if separator == " ":  # No field is empty, so a missing one shifts the rest.
        misshapen |= cells[width - 1] == ""
    if misshapen.any():
        cells = cells.astype(object)
        cells.loc[misshapen] = ""
    names = _aligned(header, body[0], separator) + [""] * width
    legends = [_words_in(comments[line], width) for line in comments if line < cells.index[0]]
    return Table(
        columns=[Column(i, names[i], cells[i], units[i : i + 1]) for i in range(width)],
        place=f"Line {start or cells.index[0]}",
        legend=next((words for words in reversed(legends) if words), []),
        kind=(banner["kind"] or banner["symmetric"]) if banner else None,
        misshapen=set(cells.index[misshapen]),
        marked=marked,
    )


def _head(text: bytes, comment: str) -> tuple[dict[int, str], dict[int, str]]:
    """Return the first lines that are no comments, and the comments among them, by number."""
    lines: dict[int, str] = {}
    comments: dict[int, str] = {}
    numbered = ((line, raw) for line, raw in enumerate(io.BytesIO(text), 1) if raw.strip())
    for line, raw in islice(numbered, 20_000):
        content = raw.decode().rstrip("\n")
        (comments if re.match(comment, content) else lines)[line] = content
        if len(lines) == _HEAD:
            break
    return lines, comments


def _separator(text: bytes, comment: str, options: Options) -> str:
    """Return the first separator that splits many lines into a header or a contact."""
    lines = list(_head(text, comment)[0].values())
    if not lines:
        raise ValueError("The log has no contacts: it is empty, all comments, or read to its end.")
    # What stands in quotes separates nothing.
    lines = [re.sub(r'"[^"]*"', lambda cell: re.sub("[;|\t]", "", cell[0]), line) for line in lines]
    counts = {}
    for separator in _SEPARATORS:
        rows = [fields_of(line[:10_000], separator) for line in lines]
        has_header = any(len(roles_named(row[:100], options)) >= 2 for row in rows[:10])
        counts[separator] = sum(map(_is_contact, rows)) + has_header
    if not any(counts.values()):
        return max(_SEPARATORS, key=lambda mark: (mark != " ", lines[-1].count(mark)))
    return next(mark for mark in _SEPARATORS if 2 * counts[mark] >= max(counts.values()))


def _start(
    rows: dict[int, Row], comments: dict[int, str], separator: str, options: Options
) -> tuple[int, Row]:
    """Return the last line before the contacts, and the header or []."""
    if options.header is False or not rows:
        return 0, []
    contacts = [line for line, row in rows.items() if _is_contact(row)]
    if options.header and (options.skip_lines or not contacts):
        return min(rows), rows[min(rows)]
    width = _usual_width(list(rows.values()))
    for line, row in rows.items():
        named = roles_named(row, options)
        if len(named) == 3:
            _check_none_above(line, rows, named)
            return line, row
    first = min(contacts or rows)
    for line in sorted((line for line in comments if line < first), reverse=True):
        words = _words_in(comments[line], width)
        named = roles_named(words, options)
        # In prose, words stand between "from" and "to".
        both = "source" in named and "target" in named
        if both and ("time" in named or abs(named["source"] - named["target"]) == 1):
            return line, words
    above = [line for line in rows if line < first]
    if above and (options.header or _filled(rows[above[-1]]) >= max(3, width - 1)):
        names = rows[above[-1]]
        if options.header or separator != " " or len(names) == width:
            return above[-1], names
    if options.header or not contacts:
        return first, rows[first]
    wordy = [not all(map(is_time, rows[line])) for line in contacts]
    if separator == " " and len(contacts) > 2 and wordy[0] and not any(wordy[1:]):
        raise Doubt(
            f"Line {first} may be a title or a contact: it alone has words for names. "
            f"Pass skip_lines={first} to leave it out, or header=False to keep it.",
            skip_lines=first,
        )
    # Above bare rows, only a phrase counts as a title. Anything else is a bad row.
    phrases = [line for line in above if separator == " " or _filled(rows[line]) == 1]
    return max((line for line in phrases if not is_time(rows[line][0])), default=0), []


def _check_none_above(start: int, rows: dict[int, Row], places: dict[str, int]) -> None:
    for line, row in rows.items():
        if line < start and len(row) > max(places.values()) and is_time(row[places["time"]]):
            raise Doubt(
                f"Line {line} looks like a contact, yet stands above the header on line {start}. "
                f"Move the header up, or pass skip_lines={start - 1}.",
                skip_lines=start - 1,
            )


def _only_rows(
    text: bytes, separator: str, comment: str, body: list[Row], options: Options
) -> tuple[bytes, set[str]]:
    """Empty the lines of comments and totals. Also return the names that start like a comment."""
    first, *others = list(filter(_is_contact, body)) or body
    fewest = min(map(_filled, [first, *(row for row in others if not TOTAL.match(row[0]))]))
    marked = set()

    def kept(match: re.Match[bytes]) -> bytes:
        """Keep a line that is a whole contact, as "#news,Ann,5" or "Total,Shell,5" may be."""
        row = fields_of(match[0].decode().lstrip("\n"), separator)
        whole = _is_contact(row) and _filled(row) >= fewest
        if match["comment"] is None:
            return match[0] if whole and not is_time(first[0]) else b"\n"
        may_be_name = options.comments is None and re.match(rb"\s*[#%][^\s#%]", match[0])
        if whole and may_be_name and len(row) == len(first) and not is_time(first[0]):
            marked.add(row[0])
            return match[0]
        return b"\n"

    # A quick way past the many lines that start like no comment and no total.
    ordinary = r"[a-fh-ru-z]|\d++(?! row)" if options.comments is None else "$"
    odd_line = rf"(?m)\n(?!{ordinary})(?:(?P<comment>{comment})|{TOTAL.pattern}).*"
    return re.sub(odd_line.encode(), kept, b"\n" + text)[1:], marked


def _words_in(comment: str, width: int) -> Row:
    """Return the words of a comment such as "# Columns: i, j, t", if it has one a column."""
    words = re.sub(r'^\W+|"', "", comment.rpartition(": ")[2]).strip()
    ways = re.split(r"\s*[,;|\t]\s*", words), re.findall(r"\S+(?: [\[(]\w+.)?", words)
    return next((way for way in ways if len(way) == width), [])


def _are_units(row: Row) -> bool:
    text = " ".join(row)
    unit = unit_named(f"in {text}") or re.search(r"(?i)\b(yy|hh|utc)|[\[(]|^\W*$", text)
    return bool(unit) and not re.search(r"\d", text)


def _aligned(header: Row, row: Row, separator: str) -> Row:
    """Give no name to a date's clock between spaces, nor to the numbers that R gives its rows."""
    if not header:
        return []
    names = list(header)
    for place, cell in enumerate(row):
        dated = separator == " " and any(map(DATE.match, row[:place]))
        if dated and len(names) < len(row) and AFTER_DATE.fullmatch(cell):
            names.insert(place, "")
    return ["", *names] if len(names) + 1 == len(row) and row[0] == "1" else names


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _is_contact(row: Row) -> bool:
    return _filled(row) >= 3 and any(map(is_time, row))


def _usual_width(rows: list[Row]) -> int:
    return Counter(map(len, list(filter(_is_contact, rows)) or rows)).most_common(1)[0][0]
