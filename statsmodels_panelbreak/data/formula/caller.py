"""Line up the caller's own Series and arrays with the rows of the frame."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..naming import list_labels
from .source import Source
from .variable import as_rows, gather, take


def align(value: Any, source: Source, loosely: bool) -> Any | None:
    """A value for each row of the source, or None if ``value`` has no such thing.

    pandas' objects are matched by label, and others by position. ``loosely`` also
    matches a Series by the names of its index, or although it lacks a few rows.
    """
    if not isinstance(value, (pd.Series, pd.DataFrame)):
        return _by_position(value, source)
    rows = _matching_rows(value.index, source, loosely and value.ndim == 1)
    if rows is None:
        return None
    if isinstance(value, pd.DataFrame):
        levels = [n for n in value.index.names if n is not None and n not in value]
        value = value.reset_index(levels) if levels else value
    value = value.reset_index(drop=True)
    return as_rows(
        take(value, rows) if rows.min() >= 0 else gather(value, rows), len(rows)
    )


def _by_position(value: Any, source: Source) -> Any | None:
    whole = as_rows(value, len(source.given))
    if whole is not None:
        return take(whole, source.positions)
    return as_rows(value, len(source.positions))


def _matching_rows(index: pd.Index, source: Source, loosely: bool) -> np.ndarray | None:
    labels = source.frame.index
    keyed = all(name in source for name in index.names)
    if not keyed or list(index.names) == list(labels.names):
        if index.equals(source.given):
            return source.positions
        if index.equals(labels):
            return np.arange(len(labels))
    if not index.is_unique:
        return None
    if keyed:
        keys = [source.labels(name) for name in index.names]
        if not loosely and set(index.names) != set(labels.names):
            return None
        labels = keys[0] if len(keys) == 1 else pd.MultiIndex.from_arrays(keys)
    if index.nlevels != labels.nlevels:
        return None
    rows = index.get_indexer(labels)
    if rows.min() >= 0:
        return rows
    # Row numbers from zero are positions, which need not be this frame's labels.
    renumbered = index.equals(pd.RangeIndex(len(index))) and not keyed
    foreign = not keyed and not index.isin(source.given).all()
    return rows if loosely and rows.max() >= 0 and not (renumbered or foreign) else None


def mismatch_error(code: str, value: pd.Series, source: Source) -> ValueError:
    """Say that a Series cannot be matched to the frame's rows."""
    return ValueError(
        f"The Series {code} is matched to the frame's rows by label, but its index "
        f"({list_labels(value.index, 3)}) does not fit theirs "
        f"({list_labels(source.frame.index, 3)}). Merge it into the frame as a column; "
        f"or, if its values are in the order of the rows, write {code}.to_numpy()."
    )
