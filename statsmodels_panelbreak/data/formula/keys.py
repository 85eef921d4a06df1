"""Find the labels of a long frame's entities and periods."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..cells import is_numeric
from ..guards.row_numbers import refuse_row_numbers
from ..naming import list_labels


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
        refuse_row_numbers(data)
    if index.nlevels > 2 or (entity is not None and row_numbers and index.is_unique):
        raise ValueError("Pass time=, the column or index level that holds the period.")
    return index
