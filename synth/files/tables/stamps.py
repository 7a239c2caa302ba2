"""Dates and clock times in a table's rows, turned into seconds."""

import re
from datetime import date
from itertools import pairwise

import numpy as np

from synth.errors import InputError
from synth.numerics import Array

DAY = 86400.0
_DATE = rb"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|\d\d?[- ][A-Za-z]{3}[- ]\d{2,4}"
_MONTHS = [b"jan", b"feb", b"mar", b"apr", b"may", b"jun", b"jul", b"aug", b"sep", b"oct", b"nov", b"dec"]


def _pattern(line: bytes) -> re.Pattern[bytes] | None:
    """The groups are the date, hours, minutes, seconds, and AM or PM. A comma may be a decimal mark or a separator."""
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
    """01/02 is read in whichever order makes the record's days follow one another."""
    readings = []
    for day_first in (True, False):
        try:
            readings.append([_day(text, day_first) for text in dates])
        except ValueError:
            continue
    if not readings:
        raise InputError(f'{name} has a date that does not exist, near "{dates[-1].decode()}"; mend it')
    return dict(zip(dates, min(readings, key=lambda days: sum(abs(b - a) for a, b in pairwise(days)))))


def _seconds(found: list[tuple[bytes, ...]], name: str) -> Array:
    dates, hours, minutes, seconds, halves = zip(*found)
    clock = np.array(b" ".join(seconds).replace(b",", b".").replace(b":", b".").split(), float)
    clock += 60 * np.array(minutes, float)
    if hours[0]:
        hour = np.array(hours, float)
        clock += 3600 * (hour % 12 + 12 * np.isin(halves, [b"P", b"p"]) if halves[0] else hour)
    if dates[0]:
        days = _days(list(dict.fromkeys(dates)), name)
        return clock + DAY * (days[dates[0]] if len(days) == 1 else np.array([days[each] for each in dates]))
    return np.unwrap(clock, period=DAY if hours[0] else 3600.0)


MARK = "-864213e300"  # stands in each stamp's place while the rest of the table is read


def without_stamps(text: bytes, name: str) -> tuple[bytes, Array | None]:
    """The text with `MARK` for the stamp in each row, and the stamps in seconds. Lines keep their numbers."""
    tail = [line for line in text[-4000:].split(b"\n")[1:] if re.match(rb"[^#%!].*\d:\d\d", line)]
    pattern = _pattern(tail[-1]) if len(tail) >= 4 else None
    if not pattern:
        return text, None

    # The rows begin where a line first has the last one's shape: a stamp, and numbers beside it.
    def shape(line: bytes) -> bytes:
        return re.sub(rb"[^A-Za-z\0]", b"", re.sub(rb"\d[eE]", b"", pattern.sub(b"\0", line, count=1))).partition(
            b"\0"
        )[0]

    start = 0
    for line in text[:1_000_000].split(b"\n"):
        rest = pattern.sub(b"", line, count=1)
        if (
            rest != line
            and re.search(rb"\d", rest)
            and bool(shape(line)) == bool(shape(tail[-1]))
            and line[:1] not in b"#%!"
        ):
            break
        start += len(line) + 1
    head, body = text[:start], text[start:]
    body = re.sub(rb"(?m)^[#%!].*$", b"", body) if re.search(rb"\n[#%!]", body) else body
    found = pattern.findall(body)
    if not found:
        return text, None
    if found[0][0]:  # the date and the time become one cell, and so must their headers
        two = rb'(?i)\b(?:date|datum|day|fecha)\b[^ \t;,"]*(?: [\[(][^\])]*[\])])?'
        two += rb'"?[ \t;,]+"?(?=time|zeit|uhrzeit|heure|hora|clock)'
        apart = re.search(re.escape(found[0][0]) + rb'"?[\t;,]', body[:2000]) or not re.search(rb"[\t;,]", tail[-1])
        head = re.sub(two, b"", head) if apart else head
    return head + pattern.sub(MARK.encode(), body), _seconds(found, name)
