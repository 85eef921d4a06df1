"""Read time labels, however they are written, as numbers on a common scale."""

from __future__ import annotations

import calendar
import datetime as dt
import numbers
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd


class Reading(NamedTuple):
    """Time labels as numbers that sort and subtract.

    ``unit`` is ``"number"``, ``"month"`` or ``"day"`` (both since 1970),
    ``"second"``, or ``"week"`` for years of 52. ``width`` is how many units one
    label covers.
    """

    keys: np.ndarray
    unit: str
    width: int = 1


_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_MONTH_NUMBERS = {
    name[:length]: number
    for number, name in enumerate(_MONTHS, 1)
    for length in (3, 4, None)
}
_YEAR, _GAP = r"(?P<year>\d{4})", r"[-_/:. ]*"
_NAME = rf"(?P<part>{'|'.join(_MONTH_NUMBERS)})"
# Each pattern names a part of a year, and says how many such parts a year has.
_PARTS = [
    (re.compile(pattern), per_year)
    for pattern, per_year in [
        (rf"{_YEAR}{_GAP}(?:q|qtr){_GAP}0?(?P<part>[1-4])", 4),
        (rf"q(?P<part>[1-4]){_GAP}{_YEAR}", 4),
        (rf"(?P<part>[1-4])q{_GAP}{_YEAR}", 4),
        (rf"{_YEAR}{_GAP}[hs](?P<part>[12])", 2),
        (rf"{_YEAR}(?:{_GAP}m|[-/:])(?P<part>0?[1-9]|1[0-2])", 12),
        (rf"(?P<part>0?[1-9]|1[0-2])[-/]{_YEAR}", 12),
        (rf"{_NAME}[-_/., ]*{_YEAR}", 12),
        (rf"{_YEAR}{_GAP}{_NAME}", 12),
    ]
]
_QUARTER_OR_MONTH = re.compile(r"\d{4}[-/:][1-4]")
_WEEK = re.compile(rf"{_YEAR}{_GAP}w(\d\d?)")
_YEAR_RANGE = re.compile(r"(\d{4})[-/](\d{2}|\d{4})")
_DAY_AND_MONTH = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})(?: 0?0:00(?::00)?)?")
_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?.*|(?=.*\d{4})(?=.*[a-z]{3}).*")
_NUMBERED = re.compile(r"(\D*)(\d+)(?: \[yr\d+\])?")


def read_labels(labels: pd.Index) -> Reading:
    """Place time labels on a numeric scale, or say why they cannot be."""
    if isinstance(labels, pd.CategoricalIndex):
        try:
            return read_labels(pd.Index(labels.to_numpy()))
        except ValueError:
            if not labels.ordered:
                raise
            return Reading(labels.codes.astype(np.int64), "number")
    if isinstance(labels, pd.PeriodIndex):
        return _read_periods(labels)
    if isinstance(labels, pd.DatetimeIndex):
        return _read_dates(labels)
    if isinstance(labels, pd.TimedeltaIndex):
        return Reading(labels.total_seconds().to_numpy(), "number")
    if labels.dtype.kind in "iuf":
        return _read_numbers(labels.to_numpy(dtype=float))
    return _read_objects(list(labels))


def read_date(label: Any, quarterly: bool) -> Reading:
    """Read one label, whose neighbours cannot show what its parts mean."""
    text = str(label).strip()
    if quarterly and (match := re.fullmatch(r"(\d{4})[-:]([1-4])", text)):
        return _months([int(match[1])], [int(match[2])], 4)
    if re.fullmatch(r"[12]\d{3}\.\d*[1-9]\d*", text):
        months = float(text) * 12
        if abs(months - round(months)) < 0.012:
            return Reading(np.array([round(months) - 1970 * 12]), "month")
        return Reading(np.array([float(text)]), "number")
    return read_labels(pd.Index([label]))


def _read_objects(items: list[Any]) -> Reading:
    if all(isinstance(item, pd.Period) for item in items):
        if len({item.freqstr for item in items}) > 1:
            raise ValueError("The time labels mix periods of several frequencies.")
        return _read_periods(pd.PeriodIndex(items))
    if all(isinstance(item, (dt.date, np.datetime64)) for item in items):
        return _read_timestamps(items)
    for item in items:
        if isinstance(item, bool) or not isinstance(item, (str, numbers.Real)):
            raise TypeError(
                "Time labels must be all numbers, all dates, all periods or text, "
                f"but one is {item!r}, of type {type(item).__name__}."
            )
    return _read_text([str(item).strip() for item in items])


def _months(year: Any, part: Any, per_year: int) -> Reading:
    width = 12 // per_year
    keys = (np.asarray(year) - 1970) * 12 + (np.asarray(part) - 1) * width
    return Reading(keys.astype(np.int64), "month", width)


def _year_and_part(year: np.ndarray, part: np.ndarray) -> Reading:
    """Read parts that may be quarters or months: years that end at 4 are quarters."""
    return _months(year, part, 4 if part.max() == 4 and np.ptp(year) else 12)


def _read_periods(labels: pd.PeriodIndex) -> Reading:
    code = labels.freqstr.lstrip("0123456789").split("-")[0]
    width = {"A": 12, "Y": 12, "Q": 3, "M": 1}.get(code)
    if width is None:
        reading = _read_dates(labels.to_timestamp())
        return reading._replace(width=7) if code == "W" else reading
    return Reading(labels.asfreq("M", how="start").asi8, "month", width)


def _read_timestamps(items: list[Any]) -> Reading:
    stamps = [pd.Timestamp(item) for item in items]
    if len({stamp.tzinfo for stamp in stamps}) > 1:
        # Offsets differ across summer time; dates are meant on the local clock.
        local = _read_dates(pd.DatetimeIndex([s.tz_localize(None) for s in stamps]))
        if local.unit != "second":
            return local
        return _read_dates(pd.to_datetime(stamps, utc=True))
    return _read_dates(pd.DatetimeIndex(stamps))


def _read_dates(labels: pd.DatetimeIndex) -> Reading:
    local = labels.tz_localize(None).to_numpy()
    days = local.astype("datetime64[D]").astype(np.int64)
    steps = np.diff(np.sort(days))
    if np.any(steps == 0):
        instants = labels.tz_convert(None).to_numpy() if labels.tz else local
        seconds = (instants - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        return Reading(seconds, "second")
    months = local.astype("datetime64[M]").astype(np.int64)
    one_a_month = len(np.unique(months)) == len(months)
    if len(steps) and one_a_month and steps.min() >= 25 and np.any(steps != 28):
        return Reading(months, "month")
    return Reading(days, "day")


def _read_numbers(values: np.ndarray) -> Reading:
    if not np.isfinite(values).all():
        raise ValueError("A time label is infinite.")
    if np.all((values == np.round(values)) & (np.abs(values) < 2**62)):
        return _read_integers(values.astype(np.int64))
    if values.min() >= 1000 and values.max() < 3000:
        for per_year in (2, 4, 12):
            count = np.round(values * per_year)
            # Two decimals are enough to tell the months apart.
            if np.abs(values - count / per_year).max() < 0.004:
                return _months(count // per_year, count % per_year + 1, per_year)
        year = np.floor(values)
        for digits, most in ((10, 4), (100, 12)):
            part = np.round((values - year) * digits, 1)
            if np.isin(part, np.arange(1, most + 1)).all():
                return _months(year, part, most)
    return Reading(values, "number")


def _read_integers(values: np.ndarray) -> Reading:
    for digits, most in ((10, 4), (100, 12)):
        year, part = np.divmod(values, digits)
        if np.all((year >= 1000) & (year < 3000) & (part >= 1) & (part <= most)):
            return _months(year, part, 4) if most == 4 else _year_and_part(year, part)
    if values.min() >= 10_000_101 and values.max() <= 29_991_231:
        dates = pd.to_datetime(values.astype(str), format="%Y%m%d", errors="coerce")
        if not dates.hasnans:
            return _read_dates(dates)
    return Reading(values, "number")


def _match_all(pattern: re.Pattern[str], texts: list[str]) -> list[re.Match[str]]:
    matches = []
    for text in texts:
        if not (match := pattern.fullmatch(text)):
            return []
        matches.append(match)
    return matches


def _read_text(original: list[str]) -> Reading:
    texts = [text.lower() for text in original]
    values = pd.to_numeric(np.array(texts, dtype=object), errors="coerce")
    if not np.isnan(values).any():
        return _read_numbers(values.astype(float))
    ranges = _match_all(_YEAR_RANGE, texts)
    if len(ranges) > 1 and all(
        len(m[2]) == 4 or int(m[2]) == (int(m[1]) + 1) % 100 for m in ranges
    ):
        return Reading(np.array([int(m[1]) for m in ranges]), "number")
    for pattern, per_year in _PARTS:
        if matches := _match_all(pattern, texts):
            year = np.array([int(m["year"]) for m in matches])
            part = np.array(
                [_MONTH_NUMBERS.get(m["part"]) or int(m["part"]) for m in matches]
            )
            if per_year == 12 and _match_all(_QUARTER_OR_MONTH, texts):
                return _year_and_part(year, part)
            return _months(year, part, per_year)
    if matches := _match_all(_WEEK, texts):
        return _read_weeks([(int(m[1]), int(m[2])) for m in matches])
    if matches := _match_all(_DAY_AND_MONTH, texts):
        return _read_day_and_month(matches)
    matches = _match_all(_NUMBERED, texts)
    if matches and len({m[1] for m in matches}) == 1:
        return _read_integers(np.array([int(m[2]) for m in matches]))
    if _match_all(_DATE, texts):
        try:
            return _read_timestamps(original)
        except ValueError:
            pass
    raise ValueError(
        f"Cannot read the time label {_odd_one(original)!r} as a period. Use one "
        "form throughout, with four-digit years, such as 1960, '1960Q1', '1960-01' or "
        "'1960-01-31', or convert the labels with pd.to_datetime and its format=."
    )


def _odd_one(texts: list[str]) -> str:
    """The label whose pattern of digits and letters is the rarest."""
    shapes = pd.Series(
        [re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", t)) for t in texts]
    )
    return texts[int(shapes.map(shapes.value_counts()).to_numpy().argmin())]


def _read_weeks(weeks: list[tuple[int, int]]) -> Reading:
    if all(week <= 52 for _, week in weeks):  # Stata's years always have 52
        return Reading(np.array([year * 52 + week for year, week in weeks]), "week")
    mondays = [dt.date.fromisocalendar(year, week, 1) for year, week in weeks]
    return _read_dates(pd.DatetimeIndex(mondays))._replace(width=7)


def _read_day_and_month(matches: list[re.Match[str]]) -> Reading:
    triples = [(int(m[1]), int(m[2]), int(m[3])) for m in matches]
    readings = {
        tuple(dt.date(y, m, d) for d, m, y in order)
        for order in (triples, [(b, a, y) for a, b, y in triples])
        if all(
            1 <= m <= 12 and 1 <= d <= calendar.monthrange(y, m)[1] for d, m, y in order
        )
    }
    if len(readings) == 1:
        return _read_dates(pd.DatetimeIndex(list(readings.pop())))
    example = next((m[0] for m in matches if int(m[1]) != int(m[2])), matches[0][0])
    trouble = "could be swapped" if readings else "follow no single order"
    raise ValueError(
        f"The day and the month {trouble} in time labels such as {example!r}. "
        "Convert them with pd.to_datetime(..., dayfirst=True) or dayfirst=False."
    )
