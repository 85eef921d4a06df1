"""One step of an expression, which can be run on any of the frame's rows."""

from __future__ import annotations

import ast
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from .variable import Variable, as_rows, gather, take

_ARRAYS = (pd.Series, pd.DataFrame, pd.Index, np.ndarray, ExtensionArray)


class DoubtError(ValueError):
    """An operation can be read in two ways. The message says why."""


@dataclass(frozen=True)
class Operation:
    """A node as a function of its operands.

    ``names`` are the methods and functions that it mentions. Its Series carry
    ``labels``, the frame's index, or are numbered from zero if that is None.
    ``is_callers`` tells whether it runs code of the caller's own.
    """

    node: ast.expr
    names: set[str]
    evaluate: Callable[[dict[str, Any]], Any]
    operands: dict[str, Variable]
    labels: pd.Index | None
    is_callers: bool

    @property
    def state(self) -> np.ndarray:
        """Each row's worst state among the operands."""
        return reduce(np.maximum, (x.state for x in self.operands.values()))

    def on(self, operands: dict[str, Variable]) -> Operation:
        """The same operation, with some of its operands replaced."""
        return replace(self, operands=self.operands | operands)

    def at(self, rows: np.ndarray) -> dict[str, Any]:
        """The operands at some rows, as copies, since a function may work in place."""
        labels = None if self.labels is None else self.labels[rows]
        return {name: take(x.values, rows, labels) for name, x in self.operands.items()}

    def attempt(self, rows: np.ndarray) -> Any:
        """The result, or the error that was raised in its place."""
        try:
            return self.evaluate(self.at(rows))
        except Exception as error:  # the formula may call anything
            return error

    def values(self, rows: np.ndarray) -> Any:
        """One value or an error, or a value for each row, or else None."""
        result = self.attempt(rows)
        is_one = pd.api.types.is_scalar(result) or isinstance(result, Exception)
        return result if is_one else self.matched(result, rows)

    def matched(self, result: Any, rows: np.ndarray) -> Any | None:
        """Line a result up with the rows: by label if it has theirs, or by position."""
        numbers = pd.RangeIndex(len(rows))
        labels = numbers if self.labels is None else self.labels[rows]
        if not isinstance(result, (pd.Series, pd.DataFrame)):
            return as_rows(result, len(rows))
        # Grouping puts its keys before the rows' own labels.
        index = result.index.droplevel([*range(result.index.nlevels - labels.nlevels)])
        if index.equals(labels):
            return as_rows(result, len(rows))
        if index.names == labels.names and index.is_unique and labels.is_unique:
            found = np.count_nonzero((at := index.get_indexer(labels)) >= 0)
            if found == len(index) or (found and self.labels is not None):
                return as_rows(gather(result.reset_index(drop=True), at), len(rows))
        by_position = self.labels is None or index.equals(numbers)
        return as_rows(result, len(rows)) if by_position else None


def is_data(result: Any) -> bool:
    """Whether a result is values, and not an error, a grouping or the like."""
    cells = result if isinstance(result, list) else [result]
    return isinstance(result, _ARRAYS) or all(map(pd.api.types.is_scalar, cells))


def same(one: Any, other: Any, floor: float = 0) -> bool:
    """Whether results agree but for the rounding of a sum in another order."""
    if not (is_data(one) and is_data(other)) or np.shape(one) != np.shape(other):
        return False
    one, other = np.asarray(one), np.asarray(other)
    known = ~np.asarray(pd.isna(one))
    if np.any(known == pd.isna(other)):
        return False
    equal = np.array_equal(one[known], other[known])
    if equal or not one.dtype.kind == other.dtype.kind == "f":
        return equal
    # The spread sets the scale: a large mean must not hide what a shuffle changes.
    finite = one[np.isfinite(one)]
    spread = np.median(np.abs(finite - np.median(finite))) if finite.size else 0
    digits = 1e-11 if one.itemsize > 4 else 1e-5
    return np.allclose(one, other, digits, max(1e-5 * spread, floor), equal_nan=True)
