"""Find the labels of a long frame's entities and periods."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..cells import is_numeric
from ..naming import list_labels
from ..structure import find_keys, is_calendar, names_time, regular_axis


def labels_of(data: pd.DataFrame, name: Any, role: str) -> pd.Index:
    """A column or an index level, by its name."""
    if not pd.api.types.is_hashable(name):
        raise TypeError(f"{role} must be the name of a column or an index level.")
    if name in data.columns:
        if (column := data[name]).ndim > 1:
            raise ValueError(f"The frame has several columns named {name!r}.")
        return pd.Index(column)
    if name in data.index.names:
        return data.index.get_level_values(name)
    raise ValueError(
        f"{role} {name!r} is neither a column nor an index level. The columns are "
        f"{list_labels(data.columns, 20)}."
    )


def find_labels(
    data: pd.DataFrame, entity: Any, time: Any, name: str
) -> tuple[pd.Index, pd.Index]:
    """Each row's entity and time. One series is an entity called ``name``."""
    index = data.index
    times = (
        _default_time(data, entity) if time is None else labels_of(data, time, "time")
    )
    if entity is not None:
        entities = labels_of(data, entity, "entity")
        if entity == time:
            raise ValueError(f"entity and time are both {entity!r}.")
        return entities, times
    if index.nlevels == 2 and (time is None or time in index.names):
        level = int(time is not None and time == index.names[0])
        return index.get_level_values(level), times
    return pd.Index([name]).repeat(len(data)), times


def _default_time(data: pd.DataFrame, entity: Any) -> pd.Index:
    index = data.index
    if index.nlevels == 2:
        return index.get_level_values(int(entity is None or entity != index.names[1]))
    row_numbers = index.name is None and is_numeric(index.dtype)
    if row_numbers:
        _refuse_row_numbers(data)
    if index.nlevels > 2 or (entity is not None and row_numbers and index.is_unique):
        raise ValueError("Pass time=, the column or index level that holds the period.")
    return index


def _refuse_row_numbers(data: pd.DataFrame) -> None:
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
