"""Dates as people write them. Whether the day or the month is first is decided by column."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

import numpy as np
import pandas as pd

from ..advice import advice, label_of
from ..errors import UserError, counted
from ..feedback import LOGGING, Feedback
from .values import as_id, map_distinct

DATE_ORDERS = DETECT, MONTH_FIRST, DAY_FIRST, YEAR_FIRST = "detect", "mdy", "dmy", "ymd"

_TIME = re.compile(
    r"(?:t|,?\s+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?\s*"
    r"((?:utc|gmt)?[+-][\d:]+|z|utc|gmt)?$"
)
_OFFSET = re.compile(r"z|utc|gmt|(?:utc|gmt)?\s*([+-])(0?\d|1[0-4])(?::?([0-5]\d))?")
_UTC_HEADER = re.compile(r"(?<![a-z])(utc|gmt)(?![a-z])|(date|time)(utc|gmt)|utc(date|time)")
_HOUR, _DAY = 3600, 86400
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,\s]+")
_MONTHS = (
    "january february march april may june july august september october november december"
).split()
_SERIALS = (25569, 73051)  # 1970 to 2099, in a spreadsheet's days since 30 December 1899
_NO_DATE = np.datetime64("NaT", "D")


def read_dates(values: Iterable[object], where: str, order: str = DETECT) -> np.ndarray:
    """Days as `datetime64[D]`, NaT for what is empty or no date. `where` names the column.

    >>> written = ["2014-11-03", "11/23/2014", "29-Sep-22", 41946, "soon"]
    >>> read_dates(written, "").astype(str).tolist()
    ['2014-11-03', '2014-11-23', '2022-09-29', '2014-11-03', 'NaT']
    """
    texts = map_distinct(as_id, values)
    parts = {text: _split(text) for text in sorted(set(texts))}
    if any(re.fullmatch(r"[1-9]{2}(19|20)\d\d", text) for text in parts):
        # 712003 shows that days have no leading zero, so 1112003 may be 11 January or 1 November.
        parts.update({text: _NO_DATE for text in parts if re.fullmatch(r"[1-3]\d[1-9]\d{4}", text)})
    if order == DETECT:
        open_dates = {text: p for text, p in parts.items() if isinstance(p, tuple)}
        order = _order_of_neighbours(parts) or _detect(open_dates, where)
        _check_half_read(parts, where)
    days = {text: _in_order(p, order) if isinstance(p, tuple) else p for text, p in parts.items()}
    return np.array([days[text] for text in texts], dtype="datetime64[D]")


def read_local_dates(
    values: Iterable[object],
    zone: str,
    longitudes: np.ndarray | None,
    *,
    where: str = "The date field",
    header: str = "",
    order: str = DETECT,
    feedback: Feedback = LOGGING,
) -> np.ndarray:
    """As `read_dates`, but a time in UTC gives the local day: in the `zone`, or else by the sun.

    `longitudes` has one for each value, NaN where it is not known, or one for them all. A time with
    no mark is in UTC if the column's `header` says so, or if a `zone` is given and the times fit
    daylight better that way.

    >>> times = ["2014-11-24T00:30:00Z", "2014-11-24T00:30-08:00", "2014-11-24"]
    >>> read_local_dates(times, "", np.array([-124.05])).astype(str).tolist()
    ['2014-11-23', '2014-11-24', '2014-11-24']
    """
    texts, zone = map_distinct(as_id, values), zone.strip()
    days, time_zone = read_dates(texts, where, order), _time_zone(zone)
    if ":" not in "".join(texts):
        return days
    seconds, offsets = map_distinct(_time_of_day, texts, float).T
    timed = ~np.isnan(seconds) & ~np.isnat(days)
    if (seconds[timed] == 0).sum() > timed.sum() / 2:  # plain dates, exported with a time
        timed &= seconds != 0
    if _UTC_HEADER.search(header.casefold()):
        offsets = np.nan_to_num(offsets)
    rows = np.flatnonzero(timed if zone else timed & (np.nan_to_num(offsets) == 0))
    if not len(rows):
        return days
    written = days[rows].astype(np.int64) * _DAY + seconds[rows].astype(np.int64)
    marked, utc = ~np.isnan(offsets[rows]), written - np.nan_to_num(offsets[rows]).astype(np.int64)
    if zone:
        stamps = pd.DatetimeIndex(utc.astype("datetime64[s]").astype("datetime64[ns]"), tz="UTC")
        local = stamps.tz_convert(time_zone).tz_localize(None).to_numpy()
        local = local.astype("datetime64[s]").astype(np.int64)
    elif longitudes is not None and np.isfinite(longitudes).any():
        east = np.where(np.isfinite(longitudes), longitudes, np.nanmedian(longitudes))
        local = _by_the_sun(utc, np.broadcast_to(east, len(days))[rows])
    else:
        if marked.any():
            feedback.warn(
                f"{where} has times in UTC, and nothing shows the local time zone. They keep "
                "their day in UTC, which may be wrong by one day. Import the file with its time "
                f"zone{_in_time_zone()}."
            )
        return days
    moved = local // _DAY != written // _DAY
    if (moved & ~marked).any():
        if _in_daylight(local[~marked]) <= _in_daylight(written[~marked]):
            moved &= marked
        elif zone:
            feedback.warn(
                f"{where} has times with no time zone. They are read as UTC, because that puts "
                "more of them in daylight."
            )
        else:
            moved &= marked
            feedback.warn(
                f"{where} has times at night, which are read as local times. If they are in UTC, "
                "some dates are wrong by one day, so import the file with its time "
                f"zone{_in_time_zone()}."
            )
    if moved.any():
        days[rows[moved]] = (local[moved] // _DAY).astype("datetime64[D]")
        feedback.info(
            f"{where}: times are converted to the local date, "
            f"{f'in {zone}' if zone else 'using the longitude'}. That changes the date of "
            f"{counted(moved.sum(), 'row')}."
        )
    return days


def read_day_of_year(text: str, what: str) -> tuple[int | None, int, int]:
    """The year if there is one, the month and the day. Two bare numbers are month and day.

    >>> [read_day_of_year(text, "") for text in ("1 October", "10-01", "2020-10-01")]
    [(None, 10, 1), (None, 10, 1), (2020, 10, 1)]
    """
    text = text.strip()
    if re.fullmatch(r"\d\d-\d\d", text):
        day, dated = _split(f"2001-{text}"), False
    else:
        dated = bool(re.search(r"\d{4}", text))
        day = _split(text if dated else f"{text} 2001")
    if isinstance(day, tuple) or np.isnat(day):
        raise UserError(f"{what} is '{text}'. Write it as in 1 October, or 2026-10-01.")
    return day.item().year if dated else None, day.item().month, day.item().day


def nearest_day(text: str, near: float, what: str) -> int:
    """A date's number of days since 1970. With no year, it is in the one nearest to that day."""
    year, month, day = read_day_of_year(text, what)
    around = (np.datetime64(int(near), "D").item().year + step for step in (-1, 0, 1))
    days = [_day(own, month, day).astype(np.int64) for own in ([year] if year else around)]
    return int(min(days, key=lambda own: abs(own - near)))


def _offset(text: str) -> float:
    """Seconds ahead of UTC, or NaN for what is no offset."""
    found = _OFFSET.fullmatch(text.casefold().replace("\u2212", "-"))
    if not found:
        return np.nan
    sign, hours, minutes = found.groups("0")
    return (-1 if sign == "-" else 1) * (int(hours) * _HOUR + int(minutes) * 60)


def _time_zone(zone: str) -> datetime.tzinfo | None:
    """Through pandas, which has the zones' rules even where Windows has none."""
    if not zone:
        return None
    if not np.isnan(offset := _offset(zone)):
        return datetime.timezone(datetime.timedelta(seconds=offset))
    if re.fullmatch(r"(?!dateutil)[A-Za-z][\w/+-]*", zone):
        with suppress(KeyError, ValueError, OSError):
            return pd.Timestamp(0, tz=zone).tzinfo
    raise UserError(
        f"The time zone '{zone}' is not known. Give a name such as America/Los_Angeles, or an "
        "offset such as -08:00."
    )


def _time_of_day(text: str) -> tuple[float, float]:
    """Seconds since midnight, and the offset from UTC. Each is NaN if it is not written."""
    found = _TIME.search(text.casefold())
    if not found:
        return np.nan, np.nan
    hour = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
    return hour * _HOUR + int(found[2]) * 60 + int(found[3] or 0), _offset(found[5] or "")


def _by_the_sun(utc: np.ndarray, longitudes: np.ndarray) -> np.ndarray:
    """Clocks run up to three hours ahead of the sun, so a whole hour that late in the evening is a
    plain date, stored as its local midnight."""
    local = utc + np.round(longitudes * _DAY / 360).astype(np.int64)
    is_midnight = (utc % _HOUR == 0) & (local % _DAY >= 21 * _HOUR)
    return local + is_midnight * 3 * _HOUR


def _in_daylight(times: np.ndarray) -> int:
    """How many are in working hours, or at the very midnight that stands for a plain date."""
    seconds = times % _DAY
    return int(((seconds >= 6 * _HOUR) & (seconds < 19 * _HOUR) | (seconds == 0)).sum())


def _check_half_read(parts: dict[str, np.datetime64 | tuple[int, int, int]], where: str) -> None:
    """A spreadsheet set to the other order turns round the dates that it can, and leaves the rest
    as text."""
    typed = [p for p in parts.values() if isinstance(p, tuple)]
    stored = {p.item() for p in parts.values() if not isinstance(p, tuple) and not np.isnat(p)}
    if (
        min(len(set(typed)), len(stored)) >= 3
        and all(max(p[:2]) > 12 for p in typed)
        and all(day.day <= 12 for day in stored)
    ):
        raise UserError(
            f"{where} stores dates up to the 12th of a month as dates, such as {min(stored)}, and "
            "later ones as text. A spreadsheet may have swapped day and month in those that it "
            f"stored as dates. Correct them, or if they are right, {_with_order()}."
        )


@lru_cache(maxsize=4096)
def _split(text: str) -> np.datetime64 | tuple[int, int, int]:
    """The date where its spelling settles it, otherwise its three numbers as written."""
    text = _WEEKDAY.sub("", _TIME.sub("", text.casefold()))
    if re.fullmatch(r"\d{5}(\.\d+)?", text):
        serial = int(text[:5])
        return (
            np.datetime64("1899-12-30") + np.timedelta64(serial, "D")
            if _SERIALS[0] <= serial < _SERIALS[1]
            else _NO_DATE
        )
    if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", text):
        return _day(int(text[:4]), int(text[4:6]), int(text[6:]))
    if re.fullmatch(r"\d{3,4}(19|20)\d\d", text):
        return int(text[:-6]), int(text[-6:-4]), int(text[-4:])
    words = re.findall(r"\d+|[^\W\d_]+|[^-/.,\s]", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    numbers = [word for word in words if word.isdecimal()]
    if len(words) != 3 or len(numbers) < 2 or any(len(n) not in (1, 2, 4) for n in numbers):
        return _NO_DATE
    if len(numbers) == 3:
        a, b, c = map(int, numbers)
        return _day(a, b, c) if a > 99 else (a, b, c) if len(numbers[2]) > 1 else _NO_DATE
    (name,) = set(words) - set(numbers)
    months = [i + 1 for i, month in enumerate(_MONTHS) if len(name) > 2 and month.startswith(name)]
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _day(int(year), months[0], int(day)) if months and len(year) > 1 else _NO_DATE


def _day(year: int, month: int, day: int) -> np.datetime64:
    if year < 100:
        year += 2000 if year < 69 else 1900
    try:
        return np.datetime64(datetime.date(year, month, day)) if 1900 <= year < 2100 else _NO_DATE
    except ValueError:
        return _NO_DATE


def _in_order(numbers: tuple[int, int, int], order: str) -> np.datetime64:
    return _day(*(numbers[order.index(part)] for part in "ymd"))


def _order_of_neighbours(parts: dict[str, np.datetime64 | tuple[int, int, int]]) -> str:
    """For a few typed dates among a spreadsheet's own: the order that alone keeps them near those.

    >>> read_dates(["2014-09-26", "10/1/2014", "2014-10-08", "2014-11-13"], "")[1].item().month
    10
    """
    typed = [p for p in parts.values() if isinstance(p, tuple)]
    known = [p for p in parts.values() if not isinstance(p, tuple) and not np.isnat(p)]
    if not typed or len(known) < max(3, len(typed)):
        return ""
    outside = {}
    for order in (MONTH_FIRST, DAY_FIRST):
        days = np.array([_in_order(p, order) for p in typed])
        if np.isnat(days).any():
            return ""
        outside[order] = max(min(known) - days.min(), days.max() - max(known)).astype(np.int64)
    near, far = sorted(outside, key=outside.__getitem__)
    return near if outside[near] <= 14 and outside[far] > 45 else ""


def _detect(open_dates: dict[str, tuple[int, int, int]], where: str) -> str:
    """The one order that reads the column."""
    orders = [MONTH_FIRST, DAY_FIRST]
    # Two-digit years are taken to come last, unless the last number varies more than the first.
    if len({p[2] for p in open_dates.values()}) > len({p[0] for p in open_dates.values()}):
        orders.append(YEAR_FIRST)
    readings = {
        order: {t: day for t, p in open_dates.items() if not np.isnat(day := _in_order(p, order))}
        for order in orders
    }
    best = max(orders, key=lambda order: len(readings[order]))
    remedy = f"Write them as 2014-11-03, or {_with_order()}."
    for reading in readings.values():
        if reading.keys() - readings[best].keys():
            text = min(reading.keys() - readings[best].keys())
            other = min(readings[best].keys() - reading.keys())
            raise UserError(f"{where} has dates in two orders: '{other}' and '{text}'. {remedy}")
        if len(reading) == len(readings[best]):
            for text, day in reading.items():
                if day != readings[best][text]:
                    raise UserError(
                        f"{where} has dates that can be read two ways: '{text}' is "
                        f"{readings[best][text]} or {day}. {remedy}"
                    )
    return best


def _with_order() -> str:
    return advice(f"set {label_of('DATE_ORDER')}", "set the date order in Import observations")


def _in_time_zone() -> str:
    return advice(f" in {label_of('TIME_ZONE')}")
