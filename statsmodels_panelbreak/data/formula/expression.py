"""Evaluate one expression of a formula, from the inside out."""

from __future__ import annotations

import ast
import contextlib
import numbers
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import patsy.builtins

from ..naming import show
from ..panel import Fault
from . import rowwise
from .order import depends_on_order, only_fills
from .outside import Outside
from .scope import BINDINGS, OPERATIONS, Scope, diff, lag
from .variable import (
    BROKEN,
    OK,
    Loss,
    Variable,
    as_rows,
    is_float,
    is_missing,
    spread,
    take,
)
from .within import FILLS, Within, can_be_grouped, method_call

_SHIFTS = frozenset(["shift", "diff", "pct_change"])


class Expression:
    """One side's variable or one factor, evaluated in a scope.

    Each operation is replaced by a placeholder for its result. So in
    ``(x - x.mean()).cumsum()`` the mean is settled on the whole column before the
    sum is found to need each entity's rows in order. What is neither a number nor a
    value for each row, such as ``x.rolling(5)``, waits for the operation around it.

    Attributes
    ----------
    losses : list of Loss
        Where values may have been lost, from the innermost operation on.
    """

    def __init__(self, scope: Scope, node: ast.expr, term: str) -> None:
        self._scope, self._term = scope, term
        self._n_rows = len(scope.source.rows)
        self.losses: list[Loss] = []
        self._within = Within(scope, term, self.losses)
        read = scope.operands(node)
        self._inputs = {k: read[v] for k, v in scope.columns.items() if v in read}
        for given in self._inputs.values():
            infinite = np.flatnonzero(given.state == BROKEN)
            self.losses.append(Loss(infinite, partial(self.describe, given.values)))
        node = self._unwrapped(node)
        self.variable = self._finish(self._reduce(Outside(scope).replace(node)))

    def _unwrapped(self, node: ast.expr) -> ast.expr:
        """Skip a final ``dropna()``: the periods that a term loses are trimmed."""
        receiver, method = method_call(node)
        if receiver is not None and method == "dropna":
            return receiver
        arguments = getattr(node, "args", [])
        if self._scope.function(node) is patsy.builtins.I and len(arguments) == 1:
            return self._unwrapped(arguments[0])
        return node

    def describe(self, values: Any, row: int) -> Fault:
        """Say that a row has no usable value, and from what inputs."""
        infinite = is_float(values) and np.isinf(np.asarray(values)[row])
        kind = "an infinite value" if infinite else "NaN"
        inputs = ", ".join(
            f"{name} = {show(x.values.iloc[row])}" for name, x in self._inputs.items()
        )
        where = f" for {self._term} at {self._scope.source.rows.period(row)}"
        return Fault(f"has {kind}", f"{where}, from {inputs}" if inputs else where)

    def _finish(self, node: ast.expr) -> Variable:
        if variable := self._scope.variable(node):
            return variable
        value = self._scope.run(node)
        if (values := as_rows(value, self._n_rows)) is not None:
            return Variable.of(values)
        if pd.api.types.is_scalar(value) and self._scope.operands(node):
            return self._within.apply(node, fills=False)
        found = f"is {type(value).__name__}, not a value for each row"
        if getattr(value, "ndim", 0):
            found = f"has {len(value)} values, but the frame has {self._n_rows} rows"
            if 0 < self._n_rows - len(value) < 13:
                found += "; for differences use the built-in diff(x) or x.diff()"
        raise ValueError(f"{self._term} {found}")

    def _reduce(self, node: Any) -> Any:
        """Settle the operations in a node, as far as they can be."""
        if not isinstance(node, ast.AST) or not self._scope.operands(node):
            return node
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            node.func.value = self._ungrouped(self._reduce(node.func.value), node)
            node.args = [self._reduce(x) for x in node.args]
            node.keywords = [self._reduce(x) for x in node.keywords]
        elif not isinstance(node, BINDINGS):
            for field, child in ast.iter_fields(node):
                is_list = isinstance(child, list)
                parts = [self._reduce(x) for x in (child if is_list else [child])]
                setattr(node, field, parts if is_list else parts[0])
        if not isinstance(node, OPERATIONS) or not self._scope.operands(node):
            return node
        return self._shift(node) or self._operate(node)

    def _ungrouped(self, receiver: ast.expr, call: ast.Call) -> ast.expr:
        """Skip ``groupby(entity)`` before a shift, which stays within it anyway."""
        series, method = method_call(receiver)
        if series is None or method != "groupby" or method_call(call)[1] not in _SHIFTS:
            return receiver
        keys = [getattr(x, "id", "") for x in getattr(receiver, "args", [])]
        entity = self._scope.columns.get(self._scope.source.entity_name)
        return series if keys == [entity] else receiver

    def _shift(self, node: ast.expr) -> ast.expr | None:
        """Settle ``lag``, ``diff``, ``I`` and pandas' methods that shift a Series."""
        if not isinstance(node, ast.Call):
            return None
        scope = self._scope
        function, (receiver, name) = scope.function(node), method_call(node)
        if function is patsy.builtins.I and len(node.args) == 1:
            return node.args[0]
        options: dict[str, Any] = {str(x.arg): x.value for x in node.keywords}
        if function is lag or function is diff:
            name = function.__name__
            operand, count = function(*node.args, **options)
            variable = self._finish(operand)
        elif name in _SHIFTS and receiver and (held := scope.variable(receiver)):
            method = options.pop("fill_method", ast.Constant(None))
            plain = set(options) <= {"periods"} and len(node.args) + len(options) < 2
            if not (plain and isinstance(held.values, pd.Series)) or scope.run(method):
                return None
            variable, count = held, [*node.args, *options.values(), 1][0]
        else:
            return None
        periods = scope.run(count) if isinstance(count, ast.expr) else count
        if isinstance(periods, bool) or not isinstance(periods, numbers.Integral):
            raise TypeError(f"{name} needs a whole number of periods")
        now = scope.hold(variable)
        earlier = scope.hold(self._within.lag(variable, int(periods)))
        if name == "diff":
            return self._operate(ast.BinOp(now, ast.Sub(), earlier))
        if name == "pct_change":
            ratio = self._operate(ast.BinOp(now, ast.Div(), earlier))
            return self._operate(ast.BinOp(ratio, ast.Sub(), ast.Constant(1)))
        return earlier

    def _operate(self, node: ast.expr) -> ast.expr:
        scope = self._scope
        if can_be_grouped(scope, node):
            return scope.hold(self._within.apply(node, method_call(node)[1] in FILLS))
        rows, values, result = self._run_whole(node)
        n_rows = self._n_rows if rows is None else len(rows)
        if pd.api.types.is_scalar(result):
            # A count of rows, or a first value, may turn out to be an entity's own.
            counts = isinstance(result, int) and result == n_rows
            waits = counts or depends_on_order(scope, node, values, result)
            return node if waits else scope.hold(result)
        if (result := as_rows(result, n_rows)) is None:
            return node
        if not rowwise.is_elementwise(scope, node) and depends_on_order(
            scope, node, values, result
        ):
            return scope.hold(self._within.apply(node, only_fills(values, result)))
        if rows is not None:
            result = spread(result, rows, self._n_rows)
        variable, lost = rowwise.combine(scope, node, result)
        self.losses.append(Loss(lost, partial(self.describe, result)))
        return scope.hold(variable)

    def _run_whole(
        self, node: ast.expr
    ) -> tuple[np.ndarray | None, dict[str, Any], Any]:
        """Run a node on all rows, or on the complete ones if NaN would spoil it.

        Returns those rows (None for all), the operands' values there and the result.
        """
        operands = self._scope.operands(node)
        values = {name: x.values for name, x in operands.items()}
        if rowwise.is_elementwise(self._scope, node):
            return None, values, self._scope.run(node, values)
        complete = np.all([x.state == OK for x in operands.values()], axis=0)
        if complete.all() or not complete.any():
            return None, values, self._scope.run(node)
        if not hasattr(self._scope.function(node), "__patsy_stateful_transform__"):
            with contextlib.suppress(ValueError):  # many functions refuse NaN
                result = self._scope.run(node)
                if not _is_spoilt(result, self._n_rows):
                    return None, values, result
        rows = np.flatnonzero(complete)
        values = {name: take(x, rows) for name, x in values.items()}
        copies = {name: x.copy() for name, x in values.items()}
        return rows, values, self._scope.run(node, copies)


def _is_spoilt(result: Any, n_rows: int) -> bool:
    if isinstance(result, float):
        return bool(np.isnan(result))
    values = as_rows(result, n_rows)
    return values is not None and bool(is_missing(values).all())
