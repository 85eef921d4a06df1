"""Carry missing values and rounding errors through operations on the whole column."""

from __future__ import annotations

import ast
from typing import Any

import numpy as np

from ..precision import DOUBLE
from .scope import Scope
from .variable import BROKEN, OK, RowFunction, Variable, is_float, is_missing

_SMOOTH_OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.USub, ast.UAdd)
_SMOOTH_FUNCTIONS = (np.log, np.log10, np.log2, np.log1p, np.exp, np.sqrt, np.abs)
_COMPARISONS = frozenset(["gt", "ge", "lt", "le", "eq", "ne", "between", "isin"])


def is_elementwise(scope: Scope, node: ast.expr) -> bool:
    """Whether each row's result surely comes from that row alone."""
    if isinstance(node, (ast.BinOp, ast.UnaryOp, ast.Compare)):
        known = not isinstance(getattr(node, "op", None), ast.MatMult)
    else:
        function = scope.function(node)
        known = isinstance(function, np.ufunc) and function.signature is None
    parts = [x for x in ast.iter_child_nodes(node) if scope.operands(x)]
    return known and all(scope.variable(x) for x in parts)


def combine(scope: Scope, node: ast.expr, values: Any) -> tuple[Variable, np.ndarray]:
    """The variable that a node gives, and the rows whose value it newly lost."""
    operands = list(scope.operands(node).values())
    before = operands[0].state
    for operand in operands[1:]:
        before = np.maximum(before, operand.state)
    missing = is_missing(values)
    lost = np.flatnonzero(missing & (before == OK))
    state = (
        before * (missing | _unknown(node, operands, values))
        if before.any()
        else before
    )
    if len(lost):
        state = state.copy()
        state[lost] = BROKEN
    return Variable(values, state, _error(scope, node, values)), lost


def _unknown(node: ast.expr, operands: list[Variable], values: Any) -> Any:
    """The rows whose value looks real, but rests on a comparison with a missing one."""
    method = getattr(getattr(node, "func", None), "attr", "")
    if isinstance(node, ast.Compare):
        # "x != x" asks whether x is missing.
        return len(operands) > 1 or len(node.ops) > 1 or not _is_reflexive(node)
    if method in _COMPARISONS:
        return True
    if method == "fillna":
        return False
    unknown = np.zeros(len(values), dtype=bool)
    for operand in operands:
        hidden = operand.state != OK
        unknown |= hidden & ~is_missing(operand.values) if hidden.any() else False
    if isinstance(getattr(node, "op", None), (ast.BitAnd, ast.BitOr)):
        decisive = isinstance(getattr(node, "op", None), ast.BitOr)
        for operand in operands:
            unknown &= ~(
                (operand.state == OK) & (np.asarray(operand.values) == decisive)
            )
    return unknown


def _is_reflexive(node: ast.Compare) -> bool:
    return ast.dump(node.left) == ast.dump(node.comparators[0])


def _error(scope: Scope, node: ast.expr, values: Any) -> RowFunction | None:
    """Move each input by its own rounding error, and add up the effects."""
    smooth = isinstance(getattr(node, "op", None), _SMOOTH_OPERATORS) or any(
        scope.function(node) is function for function in _SMOOTH_FUNCTIONS
    )
    operands = scope.operands(node)
    if not (smooth and is_float(values) and is_elementwise(scope, node)):
        return None
    evaluate = scope.compile(node)

    def error(rows: np.ndarray) -> np.ndarray:
        given = {name: np.asarray(x.values)[rows] for name, x in operands.items()}
        result = np.asarray(values)[rows]
        total = DOUBLE * np.abs(result)
        for name, operand in operands.items():
            if operand.error is not None:
                moved = evaluate(given | {name: given[name] + operand.error(rows)})
                with np.errstate(invalid="ignore"):
                    total = total + np.abs(moved - result)
        return total

    floats = all(
        np.asarray(x.values[:1]).dtype.kind in "fiub" for x in operands.values()
    )
    return error if floats else None
