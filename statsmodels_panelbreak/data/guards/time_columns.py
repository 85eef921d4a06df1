"""Find a column of periods that was left among a wide frame's entities."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..cells import is_numeric, parse_cells
from ..panel import Fault
from .structure import counts_periods, is_calendar, is_dated, names_time

# A frame may keep a few columns of periods, such as the year and the quarter.
_MOST_TIME_COLUMNS = 3


def _refuse(table: pd.DataFrame, at: int) -> None:
    label = table.columns.tolist()[at]
    cure = (
        f"Make it the index: frame.set_index({label!r}), after .to_pandas() for a "
        "Polars or Arrow table."
    )
    if table.iloc[:, at].dropna().duplicated().any():
        cure = f"For a long frame use from_formula(..., time={label!r})."
    raise ValueError(f"Column {label!r} holds periods, not an entity. {cure}")


def refuse_written_periods(table: pd.DataFrame) -> None:
    """Catch dates, and text that is periods, before they are taken for numbers."""
    if table.shape[1] < 2:
        return
    for at, dtype in enumerate(table.dtypes):
        if is_numeric(dtype):
            continue
        column = table.iloc[:, at].dropna()
        if is_dated(column) or (len(column) and names_time(table.columns[at])):
            _refuse(table, at)
        first = column.iloc[:12]
        is_text = len(first) > 2 and parse_cells(first)[1].all()
        if is_text and is_calendar(pd.Index(first.unique()), 1):
            _refuse(table, at)


def check_time_columns(table: pd.DataFrame, values: np.ndarray) -> dict[int, Fault]:
    """Refuse numbers that date the rows; return those that only run with time.

    ``values`` is the table's rows that hold data, as floats. Where the index dates
    the rows, or there are no labels at all, such a column is an entity's fault, and
    may be dropped.
    """
    if table.shape[1] < 2:
        return {}
    named = not is_numeric(table.columns.dtype)
    if named:
        for at in _evident_columns(table, values):
            _refuse(table, at)
    row_numbers = is_numeric(table.index.dtype) and table.index.name is None
    row_numbers = row_numbers and not is_calendar(table.index.dropna())
    faults = {}
    for at in _suspect_columns(values):
        column = values[:, at]
        if not (counts_periods(column) or _is_calendar(column) or _cycles(column)):
            continue
        if row_numbers and (named or np.any(np.diff(column) < 0)):
            _refuse(table, at)
        faults[int(at)] = Fault(
            "counts the periods", ", so it is a time label or fitted exactly"
        )
    return faults


def _evident_columns(table: pd.DataFrame, values: np.ndarray) -> list[int]:
    """The columns that their name or their place helps to show as periods."""
    named = [at for at, label in enumerate(table.columns.tolist()) if names_time(label)]
    # A reset index, or a file read without index_col, puts it in the first column.
    was_index = isinstance(table.index, pd.RangeIndex) and table.index.start == 0
    found = []
    for at in sorted({0, table.shape[1] - 1, *named}):
        column = values[~np.isnan(values[:, at]), at]
        if len(column) < 3 or not np.isfinite(column).all():
            continue
        months = np.all(np.abs(column * 12 - np.round(column * 12)) < 0.05)
        counts = column[0] in (0, 1) and np.all(np.diff(column) == 1)
        placed = (at in named and months) or (was_index and at == 0 and counts)
        if placed or _is_calendar(column, 0):
            found.append(at)
    return found


def _suspect_columns(values: np.ndarray) -> np.ndarray:
    """The columns worth a look, and long enough not to pass for periods by chance."""
    n_periods, n_columns = values.shape
    if n_periods < 5:
        return np.empty(0, dtype=np.intp)

    def could_date(block: np.ndarray) -> np.ndarray:
        whole = np.all((block == np.round(block)) & np.isfinite(block), axis=0)
        return whole | np.all((block >= 1800) & (block <= 2101), axis=0)

    columns = np.flatnonzero(could_date(values[:3]))
    columns = columns[could_date(values[:, columns])]
    if len(columns) <= _MOST_TIME_COLUMNS and len(columns) < n_columns:
        return columns
    # The data are counts, of which some run in step for a while.
    if n_periods < 6 + 1.5 * np.log2(max(len(columns), 1)):
        return columns[:0]
    steps = np.diff(np.sort(values[:, columns], axis=0), axis=0)
    usual = np.median(steps, axis=0)
    even = np.mean(np.abs(steps - usual) <= 0.1 * usual, axis=0) >= 0.6
    columns = columns[even & steps.all(axis=0)]
    return columns if len(columns) <= _MOST_TIME_COLUMNS else columns[:0]


def _is_calendar(column: np.ndarray, most_gaps: float = 0.1) -> bool:
    distinct, counts = np.unique(column, return_counts=True)
    # A year may repeat over its quarters, but then every year does.
    even = len(distinct) > 2 and np.ptp(counts[1:-1]) == 0
    return bool(even and is_calendar(pd.Index(distinct), most_gaps))


def _cycles(column: np.ndarray) -> bool:
    """Whether a column counts the quarters or the months of each year."""
    period = column.max()
    if period not in (4, 12) or len(column) < 2 * period:
        return False
    return bool(np.all(column[1:] == column[:-1] % period + 1))
