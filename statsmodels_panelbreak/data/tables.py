"""Bring the tables of other libraries into pandas."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd


def _library(data: Any) -> str:
    return type(data).__module__.partition(".")[0]


def to_pandas(data: Any) -> Any:
    """Convert Polars and Arrow data and record arrays; return all else unchanged."""
    if isinstance(data, np.ndarray) and data.dtype.names:
        return pd.DataFrame(data)
    if _library(data) == "pyarrow" and hasattr(data, "to_pandas"):
        return data.to_pandas()
    if _library(data) != "polars":
        return data
    if hasattr(data, "collect"):
        data = data.collect()
    if hasattr(data, "get_columns"):
        return pd.DataFrame({x.name: _from_polars(x) for x in data.get_columns()})
    return _from_polars(data) if hasattr(data, "to_numpy") else data


def _from_polars(column: Any) -> pd.Series:
    """Convert a column without pyarrow, which Polars' own conversion needs."""
    values = column.to_numpy()
    if hasattr(column.dtype, "categories") and type(column.dtype).__name__ == "Enum":
        values = pd.Categorical(values, list(column.dtype.categories), ordered=True)
    series = pd.Series(values, name=column.name or None)
    if zone := getattr(column.dtype, "time_zone", None):
        return series.dt.tz_localize("UTC").dt.tz_convert(zone)
    return series
