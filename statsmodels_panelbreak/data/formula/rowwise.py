"""Carry missing values and rounding errors through operations on the whole column."""

from __future__ import annotations

import ast
from typing import Any

import numpy as np
import pandas as pd

from ..precision import DOUBLE
from .operation import Operation, is_data, same
from .scope import OPERATORS, Scope
from .variable import BROKEN, OK, RowFunction, Variable, is_float, is_missing, take

_SMOOTH_OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.USub, ast.UAdd)
_SMOOTH_NAMES = {"log", "log10", "log2", "log1p", "exp", "sqrt", "abs"}
_COMPARISONS = {"gt", "ge", "lt", "le", "eq", "ne", "between", "isin"}


def is_elementwise(scope: Scope, node: ast.expr) -> bool:
    """Whether each row's result surely comes from that row alone."""
    function, operator = scope.function(node), getattr(node, "op", None)
    known = isinstance(node, OPERATORS) and not isinstance(operator, ast.MatMult)
    known |= isinstance(function, np.ufunc) and function.signature is None
    parts = [x for x in ast.iter_child_nodes(node) if scope.operands(x)]
    return known and all(scope.variable(x) for x in parts)


def usable_rows(scope: Scope, operation: Operation) -> tuple[np.ndarray, Any]:
    """All the rows, or the complete ones if NaN spoils the result, and that result."""
    complete = operation.state == OK
    result = operation.attempt(rows := np.arange(len(complete)))
    spoilt = (
        isinstance(result, ValueError)  # many functions refuse NaN
        or hasattr(scope.function(operation.node), "__patsy_stateful_transform__")
        or (is_data(result) and is_missing(np.atleast_1d(result)).all())
    )
    if spoilt and complete.any() and not complete.all():
        return rows[complete], operation.attempt(rows[complete])
    return rows, result


def only_fills(operation: Operation, rows: np.ndarray) -> bool:
    """Whether a result is one of its inputs, with missing values filled in."""
    holed = (x.values for x in operation.operands.values() if x.state.any())
    for given in (take(x, rows) for x in holed):
        if not np.ndim(result := operation.values(rows)):
            break
        known = np.flatnonzero(~is_missing(given))
        fills = np.any(is_missing(given) & ~is_missing(result))
        if fills and same(take(given, known), take(result, known)):
            return True
    return False


def combine(scope: Scope, operation: Operation, values: Any) -> tuple[Variable, Any]:
    """The variable that an operation gives, and the rows whose value it newly lost."""
    state, missing = operation.state, is_missing(values)
    lost = np.flatnonzero(missing & (state == OK))
    state = state * (state.any() and missing | _unknown(scope, operation.node))
    state[lost] = BROKEN
    operator = getattr(operation.node, "op", None)
    smooth = isinstance(operator, _SMOOTH_OPERATORS) or operation.names & _SMOOTH_NAMES
    tracked = smooth and is_float(values) and is_elementwise(scope, operation.node)
    return Variable(values, state, _error(operation, values) if tracked else None), lost


def _unknown(scope: Scope, node: ast.expr) -> Any:
    """The rows whose value looks real, but rests on a comparison with a missing one."""
    operands, called = scope.operands(node).values(), scope.called(node)
    if isinstance(node, ast.Compare):  # but "x != x" asks whether x is missing
        return len({ast.dump(x) for x in (node.left, *node.comparators)}) > 1
    if called in _COMPARISONS or called == "fillna":
        return called != "fillna"
    unknown, is_condition = np.False_, called in ("where", "mask", "select")
    for x in (x for x in operands if x.state.any()):
        looks_real = ~is_missing(x.values) | (x.is_truth and is_condition)
        unknown = unknown | ((x.state != OK) & looks_real)
    if isinstance(operator := getattr(node, "op", None), (ast.BitAnd, ast.BitOr)):
        for x in operands:
            decides = pd.Series(x.values).isin([isinstance(operator, ast.BitOr)])
            unknown = unknown & ~((x.state == OK) & np.asarray(decides, dtype=bool))
    return unknown


def _error(operation: Operation, values: Any) -> RowFunction | None:
    """Move each input by its own rounding error, and add up the effects."""
    operands = operation.operands

    def error(rows: np.ndarray) -> np.ndarray:
        given = {name: np.asarray(x.values)[rows] for name, x in operands.items()}
        result = np.asarray(values)[rows]
        total = DOUBLE * np.abs(result)
        for name, x in operands.items():
            if x.error is not None:
                moved = operation.evaluate(given | {name: given[name] + x.error(rows)})
                with np.errstate(invalid="ignore"):
                    total = total + np.abs(moved - result)
        return total

    numbers = all(np.asarray(x.values).dtype.kind in "fiub" for x in operands.values())
    return error if numbers else None
