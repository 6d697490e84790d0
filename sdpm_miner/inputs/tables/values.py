"""This module parses numbers and dates as trackers, spreadsheets and people write them.

Unlike a general date parser, this one never fills in a missing part, swaps day and month to make a
date fit, or consults the clock or the local time zone.
"""

import math
import re
from datetime import UTC, datetime, timedelta, timezone
from typing import Literal

from sdpm_miner.patterns import lazy_pattern

DateOrder = Literal["dmy", "mdy", "ymd"]
DATE_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
MARKS = (".", ",")  # the decimal marks

_LONGEST_NUMBER = 400
_TYPOGRAPHY = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2019": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "}
) | {ord(narrow) + 0xFEE0: narrow for narrow in "0123456789+-.,"}  # full-width forms
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}

_LONGEST_DATE = 100
_MONTH_NAMES = (
    "january januar janvier enero janeiro gennaio jänner",
    "february februar février febrero fevereiro febbraio",
    "march märz mrz mars marzo março",
    "april avril abril aprile",
    "may mai mayo maio maggio",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august août agosto",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dezembro dicembre",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # June or July
}
_ZONE_HOURS = {
    **{"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9},
    **{"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}
_TIME = lazy_pattern(
    r"(?:(?<=\d)t|(?<![\d:+-]))(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?: ?([ap])\.? ?m\b\.?)?"
)
_ZONE = lazy_pattern(
    rf"(?:(?<![a-z])({'|'.join(_ZONE_HOURS)})\b)? ?(?:([+-])(\d\d?)(?::?([0-5]\d))?\b)?"
)
_FILLER = lazy_pattern(
    r"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|at|of|de)\b"
    r"|(?<=\d)(?:st|nd|rd|th)\b|[年月日]|\([^()]*\)"
)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def _number_pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{other} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}" if other == "," else "(?!)"
    digits = rf"(?:\d+|{grouped}|{lakhs})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[+-]?(?:{digits})(?:[eE][+-]?\d+)?", re.ASCII)


_NUMBER_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


class StoredNumber(str):
    """This is the text of a cell that a workbook or JSON held as a number, so its mark is "."."""

    __slots__ = ()


def parse_number(text: str, mark: str) -> float | None:
    """Return the finite number that `text` spells with this decimal mark, or None."""
    if len(text) > _LONGEST_NUMBER:
        return None
    if isinstance(text, StoredNumber):
        mark = "."
    if not (text.isascii() and text.isdigit()):
        text = text.translate(_TYPOGRAPHY)
        if not _NUMBER_PATTERNS[mark].fullmatch(text):
            return None
        text = text.translate(_TO_PYTHON[mark])
    value = float(text)
    return value + 0.0 if math.isfinite(value) else None  # the sum turns -0 into 0


def decimal_marks(text: str) -> list[str]:
    """Return the decimal marks with which `text` is a number: both for 1.234, the comma for 0,5."""
    return [mark for mark in MARKS if parse_number(text, mark) is not None]


def parse_date(text: str, order: DateOrder) -> datetime | None:
    """Return the moment that `text` spells, or None. A time without a zone is taken as UTC.

    `order` matters only where the text itself leaves it open, as 01/02/2024 does.
    """
    if len(text) > _LONGEST_DATE:
        return None
    try:
        moment = _date_from_number(text) or _date_from_iso(text) or _date_from_parts(text, order)
    except (ValueError, OverflowError):
        return None
    # The bounds keep the conversion to any other zone from overflowing.
    return moment if 1000 <= moment.year < 9999 else None


def _date_from_number(text: str) -> datetime | None:
    """Read a bare number as a spreadsheet's days, or as Unix seconds or milliseconds."""
    if not re.fullmatch(r"\d+(?:[.,]\d+)?", text):
        return None
    value = float(text.replace(",", "."))
    if 25_569 <= value < 73_051:  # a spreadsheet's days, from 1970 to 2099
        return _SPREADSHEET_EPOCH + timedelta(seconds=round(value * 86_400))
    if 1e8 <= value < 4e9:
        return _UNIX_EPOCH + timedelta(seconds=value)
    if 3e11 <= value < 4e12:
        return _UNIX_EPOCH + timedelta(milliseconds=value)
    return None


def _date_from_iso(text: str) -> datetime | None:
    if not re.fullmatch(r"(?:\d{4}-\d\d-\d\d|(?:19|20)\d{6})(?:[T ].*)?", text):
        return None
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _date_from_parts(text: str, order: DateOrder) -> datetime:
    """Read a day, month and year, with any time and zone, or raise ValueError."""
    text = " ".join(text.lower().split())
    clock, zone = (0, 0, 0, 0), UTC
    if time := _TIME.search(text):
        clock = _clock(time)
        rest = text[time.end() :].lstrip()
        year = rest[:5] if re.match(r"\d{4} ", rest) else ""  # git puts it before the zone
        if offset := _ZONE.match(rest, len(year)):
            zone, rest = _zone(offset), rest[offset.end() :]
        text = f"{text[: time.start()]} {year} {rest}"
    first, second, third = re.findall(r"[^\s,./-]+", _FILLER.sub(" ", text))
    if first in _MONTHS:
        order = "mdy"
    elif len(first) == 4:
        order = "ymd"
    elif second in _MONTHS and (order == "mdy" or len(third) == 4):
        order = "dmy"
    day, month, year = ((first, second, third)[order.index(part)] for part in "dmy")
    if not (year.isdigit() and day.isdigit() and len(year) in (2, 4) and len(day) <= 2):
        raise ValueError(text)
    century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
    return datetime(century + int(year), _MONTHS.get(month) or int(month), int(day), *clock, zone)


def _clock(time: re.Match[str]) -> tuple[int, int, int, int]:
    hour, minute, second, fraction, half = time.groups("")
    if half and int(hour) > 12:
        raise ValueError(time[0])
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    return hours, int(minute), int(second or 0), int(fraction[:6].ljust(6, "0"))


def _zone(offset: re.Match[str]) -> timezone:
    name, sign, hours, minutes = offset.groups("")
    if not sign:
        return timezone(timedelta(hours=_ZONE_HOURS.get(name, 0)))
    return timezone(timedelta(hours=int(sign + hours), minutes=int(sign + (minutes or "0"))))
