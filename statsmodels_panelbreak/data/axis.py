"""The time axis: the user's labels in order, checked for even spacing."""

from __future__ import annotations

import numbers
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .labels import Reading, read_date, read_labels

# No market's holidays last three weeks, and a missing month lasts longer.
_LONGEST_HOLIDAY = 21


def show(label: Any) -> str:
    """Write a label as its owner would: no midnight, no ``.0``."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return str(label.date())
    if isinstance(label, (float, np.floating)):
        return f"{label:.15g}"
    return str(label)


@dataclass(frozen=True)
class TimeAxis:
    """Consecutive periods.

    Attributes
    ----------
    labels : Index
        The user's own labels, in time order.
    reading : Reading
        The same as numbers.
    period : int or None
        The length of the seasonal cycle, where the labels tell it.
    cycle : str
        What that cycle is called.
    note : str or None
        What was assumed about the spacing.
    """

    labels: pd.Index
    reading: Reading
    period: int | None = None
    cycle: str = "year"
    note: str | None = None

    def __len__(self) -> int:
        return len(self.labels)

    def name(self, position: Any) -> str:
        """The label at a position, as text."""
        return show(self.labels[position])

    def between(self, first: Any, last: Any) -> str:
        """The range from one position to another, as text."""
        return f"{self.name(first)} to {self.name(last)}"

    def cut(self, start: int, stop: int) -> TimeAxis:
        """The axis from ``start`` up to ``stop``."""
        reading = self.reading._replace(keys=self.reading.keys[start:stop])
        return replace(self, labels=self.labels[start:stop], reading=reading)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {show(x).strip().lower(): at for at, x in enumerate(self.labels)}

    def locate(self, label: Any) -> int | None:
        """The position of the one period that a label names, or None."""
        if isinstance(label, (bool, np.bool_)) or not pd.api.types.is_scalar(label):
            raise TypeError(f"A date must be a time label, not {label!r}.")
        if pd.isna(label):
            return None
        keys, unit, _ = self.reading
        # The labels as they are written come first: they may follow a fiscal year.
        text = show(label).strip().lower()
        foreign = isinstance(label, pd.Period) and self.labels.dtype.kind in "iuf"
        if text in self._positions and not foreign:
            return self._positions[text]
        asked = read_date(label, self.period == 4)
        if asked.unit == unit and unit in ("number", "week"):
            found = np.flatnonzero(np.abs(keys - asked.keys[0]) < 1e-9)
        elif unit == "second" and not isinstance(label, numbers.Real):
            stamp = pd.Timestamp(str(label))
            if stamp.tz is None:
                stamp = stamp.tz_localize(getattr(self.labels, "tz", None))
            found = np.flatnonzero(keys == stamp.timestamp())
        else:
            (first, last), (start, end) = _days(self.reading), _days(asked)
            found = np.flatnonzero((first < end[0]) & (last > start[0]))
        if len(found) > 1:
            raise ValueError(
                f"The date {show(label)} covers several periods, "
                f"{self.between(found[0], found[-1])}. Name one of them."
            )
        return int(found[0]) if len(found) else None


def _days(reading: Reading) -> tuple[np.ndarray, np.ndarray]:
    """The first day of each period and the day after its last; NaN if unknown."""
    keys, unit, width = reading
    if unit == "day":
        return keys, keys + width
    if unit == "number" and np.all((keys % 1 == 0) & (keys > 0) & (keys < 10_000)):
        keys, width = (keys.astype(np.int64) - 1970) * 12, 12
    elif unit != "month":
        return np.full(len(keys), np.nan), np.full(len(keys), np.nan)
    edges = np.stack([keys, keys + width]).astype("datetime64[M]")
    first, last = edges.astype("datetime64[D]").astype(np.int64)
    return first, last


def build_axis(labels: pd.Index) -> tuple[TimeAxis, np.ndarray]:
    """Order the labels; return the axis and each label's position on it."""
    reading = read_labels(labels)
    keys, first, positions = np.unique(
        reading.keys, return_index=True, return_inverse=True
    )
    ordered = labels[first]
    if isinstance(ordered, pd.CategoricalIndex):
        ordered = pd.Index(ordered.to_numpy(), name=labels.name)
    axis = TimeAxis(ordered, reading._replace(keys=keys))
    return (_check_spacing(axis) if len(keys) > 1 else axis), positions


def _check_spacing(axis: TimeAxis) -> TimeAxis:
    keys, unit, width = axis.reading
    steps = np.diff(keys)
    step = steps.min()
    if unit == "day" and np.median(steps) <= 4 and step == 1:
        return _check_days(axis, steps)
    if unit == "day" and np.median(steps) == 7:
        # A holiday can move a week's date by a day or two.
        _refuse_gaps(axis, np.abs(steps - 7) > 3, 7)
        return replace(axis, period=52)
    # Fractions of a year are usually rounded; whole numbers never are.
    slack = 0.2 * step if np.any(keys % 1) else 0
    _refuse_gaps(axis, steps > step + slack, step)
    if unit == "month":
        if width == 1 and step % 3 == 0:  # a date stands for its quarter or year
            width = 3 if step % 12 else 12
            axis = replace(axis, reading=Reading(keys - keys % width, unit, width))
        return replace(
            axis, period=None if 12 % step or step == 12 else int(12 // step)
        )
    if unit == "second" and 86_400 % step == 0:
        return replace(axis, period=int(86_400 // step), cycle="day")
    if unit == "week" and step == 1:
        return replace(axis, period=52)
    return axis


def _check_days(axis: TimeAxis, steps: np.ndarray) -> TimeAxis:
    _refuse_gaps(axis, steps > _LONGEST_HOLIDAY, 1)
    if np.all(steps == 1):
        return replace(axis, period=7, cycle="week")
    days = axis.reading.keys.astype("datetime64[D]")
    whole_weeks = np.is_busday(days).all() and np.all(
        np.busday_count(days[:-1], days[1:]) == 1
    )
    note = (
        f"No entity has data on {int((steps - 1).sum())} days, taken to be weekends "
        "or holidays. The other days count as consecutive."
    )
    return replace(axis, period=5 if whole_weeks else None, cycle="week", note=note)


def _refuse_gaps(axis: TimeAxis, gaps: np.ndarray, step: Any) -> None:
    if not gaps.any():
        return
    at = int(gaps.argmax())
    keys, unit, width = axis.reading
    absent = _name_key(keys[at] + step, unit, 3 if step == 3 else max(width, step))
    cure = "Fill the gap, or keep the periods on one side of it."
    if unit == "day" and (dates := pd.to_datetime(keys, unit="D")).day.max() <= 12:
        cure = (
            f"No date is past day {dates.day.max()} of its month, so the day and the "
            "month may have been swapped: see dayfirst in pd.to_datetime."
        )
    elif unit == "second" or gaps.mean() > 0.3:
        cure = (
            "The labels are unevenly spaced. If the periods are consecutive all the "
            "same, convert the labels to dates or periods, or number them 1, 2, 3."
        )
    raise ValueError(
        f"{absent} is missing for all entities: time jumps from "
        f"{axis.between(at, at + 1)}. {cure}"
    )


def _name_key(key: Any, unit: str, width: Any) -> str:
    if unit == "month":
        year, month = 1970 + int(key) // 12, int(key) % 12
        if width % 12 == 0:
            return f"Period {year}"
        part = f"Q{month // 3 + 1}" if width == 3 else f"-{month + 1:02d}"
        return f"Period {year}{part}"
    if unit == "day":
        return f"Period {np.datetime64(int(key), 'D')}"
    return f"Period {show(key)}" if unit == "number" else "A period"
