"""Recognise periods and a long frame's keys by their values, whatever their names."""

from __future__ import annotations

import itertools
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..axis import TimeAxis, build_axis
from ..cells import is_numeric

_TIME_NAMES = frozenset(
    ["year", "yr", "time", "date", "period", "quarter", "month", "week", "day", "wave"]
)
_MOST_LABELS = 5000
# Days between the numbers by which spreadsheets store months, quarters and years.
_SERIAL_STEPS = ((28, 31), (89, 92), (365, 366))


def names_time(name: Any) -> bool:
    """Whether a column's or a level's name says that it holds periods."""
    return isinstance(name, str) and name.strip().lower() in _TIME_NAMES


def regular_axis(labels: pd.Index, most_gaps: float = 0.25) -> TimeAxis | None:
    """The axis of labels that can be read as periods, and have few gaps."""
    try:
        axis = build_axis(labels[:_MOST_LABELS])[0]
    except (TypeError, ValueError, OverflowError):
        return None
    return axis if len(axis.gaps) <= most_gaps * (len(axis) - 1) else None


def is_calendar(labels: pd.Index, most_gaps: float = 0.25) -> bool:
    """Whether the labels are a run of years or dates, not names or counts."""
    if isinstance(labels, pd.RangeIndex) and labels.start == 0:
        return False  # row numbers, which are common and slow to read as periods
    axis = regular_axis(labels, most_gaps)
    if axis is None or not axis.reading.is_calendar:
        return False
    # Measurements that happen to lie near 2000 are not years.
    return axis.reading.unit != "number" or not np.any(axis.reading.keys % 1)


def is_dated(column: pd.Series) -> bool:
    """Whether a column's type is one of dates."""
    return column.dtype.kind == "M" or isinstance(column.dtype, pd.PeriodDtype)


def counts_periods(values: np.ndarray) -> bool:
    """Whether whole numbers, in any order, step as periods do: evenly, once each."""
    steps = np.diff(np.sort(values))
    if len(steps) < 2 or np.any(values % 1) or not steps.all():
        return False
    if any(low <= steps.min() and steps.max() <= high for low, high in _SERIAL_STEPS):
        return True
    weekends = steps.min() == 1 and np.array_equal(steps[5:], steps[:-5])
    weekends = weekends and len(steps) > 10 and steps[:5].sum() == 7
    return bool(weekends or np.mean(steps != steps.min()) <= 0.1)


class Keys(NamedTuple):
    """The columns of entities and of periods, unless each could be either."""

    entity: Any
    time: Any
    reversible: bool

    def __str__(self) -> str:
        text = f"entity={self.entity!r} and time={self.time!r}"
        doubt = f" (or the reverse, if {self.entity!r} holds the periods)"
        return text + doubt * self.reversible


def find_keys(frame: pd.DataFrame) -> Keys | None:
    """The columns of entities and of periods, if the rows are a stacked panel.

    Both repeat, no pair of them does, and each entity's periods are consecutive.
    """
    n_rows = len(frame)
    # Among many columns of few rows, some pair would fit by chance.
    if n_rows < 6 or frame.shape[1] > n_rows // 2:
        return None
    repeating = {}
    for at in _possible_keys(frame.iloc[:, :200]):
        if (key := _repeating_key(frame.iloc[:, at])) is not None:
            repeating[at] = key
    if n_rows < 12 and len(repeating) == frame.shape[1]:
        return None
    found = []
    for time, (codes, labels) in itertools.islice(repeating.items(), 40):
        if len(labels) < 3 or (axis := regular_axis(labels.sort_values())) is None:
            continue
        period = np.where(codes < 0, -1, build_axis(labels)[1][codes])
        for entity, (owner, names) in itertools.islice(repeating.items(), 40):
            room = len(names) * len(axis) >= 0.75 * n_rows
            if room and 3 * len(names) <= n_rows and _are_runs(owner, period):
                dated = axis.reading.is_calendar or names_time(frame.columns[time])
                found.append((not dated, entity, time))
    if not found:
        return None
    rank, entity, time = min(found)
    names = frame.columns.tolist()
    return Keys(names[entity], names[time], (rank, time, entity) in found)


def _possible_keys(frame: pd.DataFrame) -> list[int]:
    """The columns that their first cell does not show to be measurements."""
    first = frame.iloc[:1].to_numpy(dtype=object)[0]
    return [
        at
        for at, cell in enumerate(first)
        if not (isinstance(cell, float) and cell % 1 > 0 and not 1800 < cell < 2101)
    ]


def _repeating_key(column: pd.Series) -> tuple[np.ndarray, pd.Index] | None:
    try:
        codes, labels = pd.Index(column).factorize()
    except TypeError:  # cells such as lists are no labels
        return None
    if not 2 <= len(labels) <= len(column) / 1.3 or np.mean(codes < 0) > 0.2:
        return None
    if not is_numeric(labels.dtype):
        return codes, pd.Index(labels.astype(str)) if labels.dtype == object else labels
    fractional = np.any(labels.to_numpy(dtype=float) % 1)
    return None if fractional and not is_calendar(labels) else (codes, labels)


def _are_runs(entity: np.ndarray, period: np.ndarray) -> bool:
    known = (entity >= 0) & (period >= 0)
    width = period.max() + 1
    cells = np.sort(entity[known] * width + period[known])
    steps = np.diff(cells)[np.diff(cells // width) == 0]
    if len(steps) < 4 or np.mean(steps == 0) > 0.01:
        return False
    # The longer the frame, the less likely it is to fit by chance.
    return bool(np.mean(steps == 1) >= (0.95 if len(steps) < 40 else 0.6))
