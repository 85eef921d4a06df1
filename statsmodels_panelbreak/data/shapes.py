"""Catch data that would be read without complaint, but not as its owner meant."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .axis import build_axis, show
from .cells import is_numeric, parse_cells

_TIME_NAMES = frozenset(
    ["year", "yr", "time", "date", "period", "quarter", "month", "week", "day", "wave"]
)


def names_time(name: Any) -> bool:
    """Whether a column's or a level's name says that it holds periods."""
    return isinstance(name, str) and name.strip().lower() in _TIME_NAMES


def _is_calendar(labels: pd.Index) -> bool:
    """Whether the labels are a run of years or dates, not names or counts."""
    try:
        keys, unit, _ = build_axis(labels[:5000])[0].reading
    except (TypeError, ValueError):
        return False
    if unit not in ("number", "month"):
        return True
    years = keys if unit == "number" else 1970 + keys / 12
    return bool(np.all((years >= 1800) & (years <= 2100)))


def _looks_swapped(entities: pd.Index, times: pd.Index) -> bool:
    if len(entities) < 2 or names_time(times.name) or times.name == "t":
        return False
    if names_time(entities.name):
        return True
    if len(entities) < 4 or _is_calendar(times[:1]):
        return False
    return _is_calendar(entities[:1]) and _is_calendar(entities)


def refuse_swapped(entities: pd.Index, times: pd.Index) -> None:
    """Catch a long frame whose entities are its periods."""
    if _looks_swapped(entities, times):
        raise ValueError(
            f"The entity labels ({show(entities[0])}, {show(entities[1])}, ...) look "
            "like periods and the time labels do not. Swap entity and time; for an "
            "index, use .swaplevel(). If they are the right way round, say so by "
            "naming the time column or level 'time'."
        )


def refuse_lookalikes(entities: pd.Index) -> None:
    """Catch one entity split in two by stray spaces."""
    if is_numeric(entities.dtype):
        return
    seen: dict[str, str] = {}
    for label in entities.tolist():
        if isinstance(label, str):
            twin = seen.setdefault(" ".join(label.split()), label)
            if twin != label:
                raise ValueError(
                    f"The entities {twin!r} and {label!r} differ only in their spaces. "
                    "Make them one, for example with .str.strip()."
                )


def entity_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Drop the levels of the columns that only name the variable."""
    columns = table.columns
    if not isinstance(columns, pd.MultiIndex):
        return table
    varying = [j for j in range(columns.nlevels) if len(columns.unique(j)) > 1]
    if len(varying) > 1:
        raise ValueError(
            "The columns have several levels, as from a pivot of several variables. "
            f"Select one, as with frame[{columns[0][0]!r}], so each is an entity."
        )
    return table.set_axis(
        columns.get_level_values(varying[0] if varying else -1), axis=1
    )


def refuse_misshapen(table: pd.DataFrame) -> None:
    """Catch a transposed frame, a long one, or one that kept its time column."""
    columns = table.columns
    if _looks_swapped(columns, table.index):
        raise ValueError(
            f"The frame looks transposed: its columns ({show(columns[0])}, "
            f"{show(columns[1])}, ...) are periods. Pass frame.T, so that rows "
            "are periods and columns entities. If it is the right way up, say so "
            "with frame.rename_axis('time')."
        )
    if len(columns) < 2 or is_numeric(columns.dtype):
        return
    named = [at for at, label in enumerate(columns.tolist()) if names_time(label)]
    # A reset index, or a file read without index_col, puts it in the first column.
    was_index = isinstance(table.index, pd.RangeIndex) and table.index.start == 0
    for at in sorted({0, len(columns) - 1, *named}):
        column, label = table.iloc[:, at].dropna(), columns[at]
        if _holds_time(column, at in named, was_index and at == 0):
            cure = f"Make it the index: frame.set_index({label!r})."
            if column.duplicated().any():
                cure = f"For a long frame use from_formula(..., time={label!r})."
            raise ValueError(f"Column {label!r} holds periods, not an entity. {cure}")
    first = table.iloc[:, 0]
    if not is_numeric(first.dtype) and parse_cells(first)[1].all():
        raise ValueError(
            f"Column {columns[0]!r} holds text such as {first.iloc[0]!r}, not "
            "numbers. Put time labels in the index with set_index, transpose if the "
            "columns are periods, or use from_formula for a long frame."
        )


def _holds_time(column: pd.Series, named: bool, may_count: bool) -> bool:
    if column.dtype.kind == "M" or isinstance(column.dtype, pd.PeriodDtype):
        return True
    if not is_numeric(column.dtype):
        return named
    values = column.to_numpy(dtype=float)
    if len(values) < 3 or not np.isfinite(values).all():
        return False
    if named and np.all(np.abs(values * 12 - np.round(values * 12)) < 0.05):
        return True
    if may_count and values[0] in (0, 1) and np.all(np.diff(values) == 1):
        return True
    distinct = np.unique(values)
    return len(distinct) > 2 and _is_calendar(pd.Index(distinct))
