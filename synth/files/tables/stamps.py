"""Turn dates and clock times in a table's rows into seconds."""

import re
from datetime import date
from itertools import pairwise

import numpy as np

from synth.errors import InputError
from synth.numerics import Array

DAY = 86400.0
MARK = "-87e301"  # stands in each stamp's place while the rest is read; no stamp is shorter
_DIGITS_ALIKE = np.frombuffer(bytes(range(256)).translate(bytes.maketrans(b"123456789", b"0" * 9)), np.uint8)
_DATE = rb"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|\d\d?[- ][A-Za-z]{3}[- ]\d{2,4}"
_MONTHS = [b"jan", b"feb", b"mar", b"apr", b"may", b"jun", b"jul", b"aug", b"sep", b"oct", b"nov", b"dec"]


def _pattern(line: bytes) -> re.Pattern[bytes] | None:
    """Return the pattern of a line's stamp, whose groups are the date, hours, minutes, seconds, and AM or PM."""
    marks = (
        rb"[.:,]"
        if re.search(rb"[;\t]", line) or b"," not in re.sub(rb"\d,\d", b"", line) and line.count(b" ") > 1
        else rb"[.:]"
    )
    seconds = rb"(\d\d(?:" + marks + rb"\d+)?)"
    tail = rb"(?: ?([AaPp])[Mm])?(?:Z|[-+]\d\d:?\d\d| UTC)?"
    for start, rest in (
        (rb"(" + _DATE + rb')(?:T|"?[ \t;,]+"?)(\d\d?):', seconds),
        (rb"()(\d+):", seconds),
        (rb"()()", rb"(\d\d[.]\d+)"),  # minutes and seconds alone, as a spreadsheet leaves them
    ):
        pattern = re.compile(start + rb"(\d\d):" + rest + tail)
        if pattern.search(line):
            return pattern
    return None


def _day(text: bytes, day_first: bool) -> int:
    parts = re.split(rb"[-/. ]", text)
    if parts[1].isalpha():
        day, month, year = int(parts[0]), _MONTHS.index(parts[1].lower()) + 1, int(parts[2])
    elif len(parts[0]) == 4:
        year, month, day = map(int, parts)
    else:
        day, month, year = (int(parts[index]) for index in ((0, 1, 2) if day_first else (1, 0, 2)))
    return date(year + 2000 * (year < 100), month, day).toordinal() - date(1970, 1, 1).toordinal()


def _days(dates: list[bytes], name: str) -> dict[bytes, int]:
    """Return each date's day. 01/02 is read in whichever order makes the record's days follow one another."""
    readings = []
    for day_first in (True, False):
        try:
            readings.append([_day(text, day_first) for text in dates])
        except ValueError:
            continue
    if not readings:
        raise InputError(f'{name} has a date that does not exist, near "{dates[-1].decode()}"; mend it')
    return dict(zip(dates, min(readings, key=lambda days: sum(abs(b - a) for a, b in pairwise(days)))))


def _seconds(rows: Array, match: re.Match[bytes]) -> Array:
    """Return the seconds since midnight, for characters (rows, width) that have their stamp where `found` has it."""

    def number(start: int, end: int) -> Array:
        return (rows[:, start:end] - ord("0")) @ 10.0 ** np.arange(end - start)[::-1]

    hours, (start, end) = number(*match.span(2)), match.span(4)
    if match[5]:
        hours = hours % 12 + 12 * (match[5] in b"Pp")
    fraction = number(start + 3, end) / 10.0 ** (end - start - 3) if end > start + 3 else 0.0
    return 3600 * hours + 60 * number(*match.span(3)) + number(start, start + 2) + fraction


def _marked(body: bytes, pattern: re.Pattern[bytes], width: int, name: str) -> tuple[bytes, Array]:
    """Return the text with its stamps marked, and their seconds. The pattern is matched once for each shape of row."""
    text = np.frombuffer(bytearray(body + b"\n" * width), np.uint8)
    starts = np.append(0, np.flatnonzero(text[: len(body)] == ord("\n")) + 1)
    rows = np.lib.stride_tricks.sliding_window_view(text, width)[starts]
    rows[np.arange(width) >= np.diff(starts, append=len(body) + 1)[:, None] - 1] = 0
    shapes = _DIGITS_ALIKE[rows].view(np.uint64) @ (
        np.uint64(0x9E3779B97F4A7C15) ** np.arange(width // 8, dtype=np.uint64)
    )
    order = np.argsort(shapes, kind="stable")
    seconds, dates, period = np.full(len(rows), np.nan), np.zeros(len(rows), "S11"), DAY
    for alike in np.split(order, np.flatnonzero(np.diff(shapes[order])) + 1):
        if (line := rows[alike[0]].tobytes())[:1] not in b"#%!" and (match := pattern.search(line)):
            seconds[alike], period = _seconds(rows[alike], match), DAY if match[2] else 3600.0
            if match[1]:
                dates[alike] = rows[alike, match.start(1) : match.end(1)].copy().view(f"S{len(match[1])}")[:, 0]
            for offset, character in enumerate(MARK.encode().rjust(len(match[0])), match.start()):
                text[starts[alike] + offset] = character
    stamped = np.isfinite(seconds)
    seconds, dates = seconds[stamped], dates[stamped]
    if not len(dates) or not dates[0]:
        return text[: len(body)].tobytes(), np.unwrap(seconds, period=period)
    changes = np.append(0, np.flatnonzero(dates[1:] != dates[:-1]) + 1)
    days = _days(list(dict.fromkeys(dates[changes].tolist())), name)
    whole_days = np.repeat([days[date] for date in dates[changes].tolist()], np.diff(changes, append=len(dates)))
    return text[: len(body)].tobytes(), seconds + DAY * whole_days


def without_stamps(text: bytes, name: str) -> tuple[bytes, Array | None]:
    """Return the text with `MARK` for the stamp in each row, and the stamps in seconds. Lines keep their numbers."""
    tail = [line for line in text[-4000:].split(b"\n")[1:] if re.match(rb"[^#%!].*\d:\d\d", line)]
    pattern = _pattern(tail[-1]) if len(tail) >= 4 else None
    if not pattern:
        return text, None

    # The rows begin where a line first has the shape of one of the last: a stamp, and numbers beside it.
    def shape(line: bytes) -> bytes:
        return re.sub(rb"[^A-Za-z\0]", b"", re.sub(rb"\d[eE]", b"", pattern.sub(b"\0", line, count=1))).partition(
            b"\0"
        )[0]

    shapes = set(map(shape, tail))
    start = 0
    for line in text[:1_000_000].split(b"\n"):
        rest = pattern.sub(b"", line, count=1)
        if rest != line and re.search(rb"\d", rest) and shape(line) in shapes and line[:1] not in b"#%!":
            break
        start += len(line) + 1
    head, body = text[:start], text[start:]
    if not (match := pattern.search(body)):
        return text, None
    if match[1]:  # the date and the time become one cell, and so must their headers
        two = rb'(?i)\b(?:date|datum|day|fecha)\b[^ \t;,"]*(?: [\[(][^\])]*[\])])?'
        two += rb'"?[ \t;,]+"?(?=time|zeit|uhrzeit|heure|hora|clock)'
        apart = re.search(re.escape(match[1]) + rb'"?[\t;,]', body[:2000]) or not re.search(rb"[\t;,]", tail[-1])
        head = re.sub(two, b"", head) if apart else head
    width = 8 * (max(match.end() for line in tail if (match := pattern.search(line))) // 8 + 2)
    body, seconds = _marked(body, pattern, width, name)
    return head + body, seconds
