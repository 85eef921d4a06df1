"""Find the kind of some time labels, and hand them to its reader."""

from __future__ import annotations

import datetime as dt
import decimal
import numbers
import re
from typing import Any

import numpy as np
import pandas as pd

from . import categories, numeric, ranges, timestamps, weeks, written_dates, year_parts
from .reading import Reading, from_parts

# Each returns None for text of another kind. Where two could read it, the first wins.
_TEXT_READERS = (
    year_parts.read_dotted_months,
    numeric.read_text,
    ranges.read_text,
    year_parts.read_text,
    weeks.read_text,
    written_dates.read_day_and_month,
    numeric.read_numbered,
    written_dates.read_text,
)


def read_labels(labels: pd.Index) -> Reading:
    """Place time labels on a numeric scale, or say why they cannot be."""
    if isinstance(labels, pd.CategoricalIndex):
        return _read_categories(labels)
    if isinstance(labels, pd.PeriodIndex):
        return timestamps.read_periods(labels)
    if isinstance(labels, pd.DatetimeIndex):
        return timestamps.read_index(labels)
    if isinstance(labels, pd.IntervalIndex):
        return ranges.read_intervals(labels)
    if isinstance(labels, pd.TimedeltaIndex):
        return Reading(labels.total_seconds().to_numpy(), "number")
    if labels.dtype.kind in "iuf":
        return numeric.read_numbers(labels.to_numpy(dtype=float))
    return _read_objects(list(labels))


def read_date(label: Any, quarterly: bool) -> Reading:
    """Read one label, whose neighbours cannot show what its parts mean."""
    text = str(label).strip()
    if quarterly and (match := re.fullmatch(r"(\d{4})[-:]([1-4])", text)):
        return from_parts([int(match[1])], [int(match[2])], 4)
    if re.fullmatch(r"[12]\d{3}\.\d*[1-9]\d*", text):
        months = float(text) * 12
        if abs(months - round(months)) < 0.012:
            return Reading(np.array([round(months) - 1970 * 12]), "month")
        return Reading(np.array([float(text)]), "number")
    return read_labels(pd.Index([label]))


def _read_categories(labels: pd.CategoricalIndex) -> Reading:
    plain = pd.Index(labels.to_numpy())
    if not labels.ordered:
        return read_labels(plain)
    try:
        own = read_labels(plain)
    except (TypeError, ValueError):
        own = None
    return categories.read_ordered(labels, own)


def _read_objects(items: list[Any]) -> Reading:
    if all(isinstance(item, pd.Period) for item in items):
        return timestamps.read_period_objects(items)
    if all(isinstance(item, (dt.date, np.datetime64)) for item in items):
        return timestamps.read_objects(items)
    if all(isinstance(item, pd.Interval) for item in items):
        return ranges.read_intervals(pd.IntervalIndex(items))
    for item in items:
        readable = isinstance(item, (str, numbers.Real, decimal.Decimal))
        if isinstance(item, bool) or not readable:
            raise TypeError(
                "Time labels must be all numbers, all dates, all periods or text, "
                f"but one is {item!r}, of type {type(item).__name__}."
            )
    return _read_text([" ".join(str(item).split()) for item in items])


def _read_text(texts: list[str]) -> Reading:
    for reader in _TEXT_READERS:
        if reading := reader(texts):
            return reading
    raise ValueError(
        f"Cannot read the time label {_odd_one(texts)!r} as a period. Use one "
        "form throughout, with four-digit years, such as 1960, '1960Q1', '1960-01' or "
        "'1960-01-31'; convert the labels with pd.to_datetime and its format=; or "
        "declare their order with pd.Categorical(..., categories, ordered=True)."
    )


def pattern_of(text: str) -> str:
    """A label's pattern of digits and letters."""
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", text))


def _odd_one(texts: list[str]) -> str:
    """The label whose pattern is the rarest, or else the first that fails alone."""
    patterns = pd.Series([pattern_of(text) for text in texts])
    if patterns.nunique() > 1:
        return texts[int(patterns.map(patterns.value_counts()).to_numpy().argmin())]
    alone = (year_parts.read_text, written_dates.read_text)
    return next((t for t in texts if not any(read([t]) for read in alone)), texts[0])
