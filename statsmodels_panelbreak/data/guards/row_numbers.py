"""Catch a long frame whose row numbers would be taken for one series' periods."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..cells import is_numeric
from .structure import find_keys, is_calendar, names_time, regular_axis


def refuse_row_numbers(data: pd.DataFrame) -> None:
    """Catch a frame whose columns show that its rows are not one series, in order."""
    column = next(filter(names_time, data.columns), None)
    cure = f"Pass time={column!r}, and entity= if the frame holds several series."
    if (
        column is None
        and (keys := find_keys(data))
        and not _is_seasonal(data, *keys[:2])
    ):
        column, cure = keys.time, f"Pass {keys}."
    if column is None:
        column = next((k for k, x in data.items() if _contradicts_index(x)), None)
        cure = f"Pass time={column!r}, and entity= if the frame holds several series."
    if column is not None:
        raise ValueError(
            f"{cure} Otherwise the row numbers would be taken for one series' periods."
        )


def _is_seasonal(data: pd.DataFrame, *keys: Any) -> bool:
    """Whether two repeating columns are one series' years and seasons, in order."""
    for year, season in (keys, keys[::-1]):
        years, seasons = data[year].sort_index(), data[season].sort_index()
        if not (is_numeric(years.dtype) and is_numeric(seasons.dtype)):
            return False
        count = seasons.max()
        in_order = np.all(np.diff(years * count + seasons) == 1)
        if in_order and count in (2, 4, 12, 52) and is_calendar(pd.Index(years)):
            return True
    return False


def _contradicts_index(column: pd.Series) -> bool:
    """Whether a column is a calendar that has gaps, or goes back as the rows go on."""
    try:
        labels = pd.Index(column.dropna().sort_index())
        distinct = labels.unique()
    except TypeError:  # cells such as lists are no labels
        return False
    if len(distinct) < 8 or not is_calendar(distinct[:1]) or not is_calendar(distinct):
        return False
    axis = regular_axis(distinct)
    if axis is None or len(axis) < len(distinct):
        return False
    steps = np.diff(axis.labels.get_indexer(labels))
    return bool(len(axis.gaps) or np.any(steps < 0))
