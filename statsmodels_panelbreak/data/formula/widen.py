"""Compute in floats where a column's own type would fail, overflow or round."""

from __future__ import annotations

import ast

import numpy as np

from ..cells import is_numeric
from .operation import DoubtError, Operation
from .text import as_numbers


def widen(operation: Operation, arithmetic: bool) -> Operation:
    """The operation on floats, where integers, float32 or booleans will not do."""
    columns = {k: x for k, x in operation.operands.items() if x.values.ndim == 1}
    numbers = {k: x for k, x in columns.items() if is_numeric(x.values.dtype)}
    if not (narrow := {k: x for k, x in numbers.items() if x.values.dtype != float}):
        return operation
    if arithmetic and all(x.values.dtype.kind == "f" for x in narrow.values()):
        return operation.on({name: as_numbers(x, None) for name, x in narrow.items()})
    stored = operation.attempt(rows := np.arange(len(operation.state)))
    kind = str(getattr(stored, "dtype", "")).lower()
    adds = isinstance(getattr(operation.node, "op", None), ast.Add)
    is_or = adds and "bool" in kind and any(x.is_number for x in narrow.values())
    # As floats, a mask would be taken for labels, so it changes only where it must.
    if not (is_or or isinstance(stored, TypeError) or kind == "float16"):
        narrow = {name: x for name, x in narrow.items() if not x.is_truth}
        if not (isinstance(stored, Exception) or kind in ("int64", "float32")):
            return operation
    wide = operation.on({name: as_numbers(x, None) for name, x in narrow.items()})
    if isinstance(exact := wide.attempt(rows), Exception):
        return operation
    if is_or and np.any(exact > 1):
        raise DoubtError("means 'or' to pandas, whereas 1 * a + b would count")
    if is_or or isinstance(stored, Exception):
        return wide
    if kind == "int64":
        return wide if np.any(np.abs(exact) >= 2.0**63) else operation
    return operation if np.array_equal(stored, exact, equal_nan=True) else wide
