"""Evaluate one expression of a formula, from the inside out."""

from __future__ import annotations

import ast
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
import patsy.builtins

from ..naming import show
from ..panel import Fault
from . import rowwise
from .caller import with_callers_data
from .operation import DoubtError, Operation, is_data
from .order import depends_on_order, reads_labels
from .scope import BINDINGS, STEPS, Scope, diff, lag, method_call, rewrite_parts
from .text import read_digits
from .variable import BROKEN, OK, Loss, Variable, as_rows, is_float, is_missing, spread
from .widen import widen
from .within import RUNNING, WINDOWS, Within

_SHIFTS = {"shift", "diff", "pct_change"}
_FILLS = {"ffill", "bfill", "interpolate"}
# These group, rearrange or point to rows, for the sake of the operation around them.
_WAITING = WINDOWS | {"groupby", "set_axis", "idxmax", "idxmin"}
_WAITING |= {"sort_values", "sort", "sorted", "argsort"}


class Expression:
    """One side's variable or one factor, evaluated in a scope.

    Each operation is replaced by a placeholder for its result. So in
    ``(x - x.mean()).cumsum()`` the mean is settled on the whole column before the
    sum is found to need each entity's rows in order. What is neither a number nor a
    value for each row, such as ``x.rolling(5)``, waits for the operation around it.

    ``losses`` tells where values may have been lost, from the innermost operation on,
    and ``ordered`` whether any part was computed within each entity.
    """

    def __init__(self, scope: Scope, node: ast.expr, term: str) -> None:
        self._scope, self._term, self._rows = scope, term, scope.source.rows
        self.losses: list[Loss] = []
        self.ordered, self._counts = False, set[ast.AST]()
        self._within = Within(self._rows, term, self.losses)
        read = {scope.written[k]: x for k, x in scope.operands(node).items()}
        columns = {name: scope.source.code(name) for name in scope.columns}
        self._inputs = {name: read[x] for name, x in columns.items() if x in read}
        for given in self._inputs.values():
            infinite = np.flatnonzero(given.state == BROKEN)
            self.losses.append(Loss(infinite, partial(self.describe, given.values)))
        node = self._finish(self._reduce(with_callers_data(scope, node)))
        self.variable: Variable = scope.held[node.id]

    def describe(self, values: Any, row: int) -> Fault:
        """Say that a row has no usable value, and from what inputs."""
        infinite = is_float(values) and np.isinf(np.asarray(values)[row])
        kind = "an infinite value" if infinite else "NaN"
        inputs = ", ".join(
            f"{name} = {show(x.values.iloc[row])}" for name, x in self._inputs.items()
        )
        where = f" for {self._term} at {self._rows.period(row)}"
        return Fault(f"has {kind}", f"{where}, from {inputs}" if inputs else where)

    def _finish(self, node: Any) -> ast.Name:
        """Settle a node that has nothing left to wait for."""
        scope, n_rows = self._scope, len(self._rows)
        if scope.operands(node) and not scope.variable(node):
            node = self._operate(node, final=True)
        if isinstance(node, ast.Name) and scope.variable(node):
            return node
        value = scope.run(node)
        if not scope.operands(node) and (values := as_rows(value, n_rows)) is not None:
            return scope.hold(Variable.of(values), scope.text(node))
        found = f"is {type(value).__name__}, not a value for each row"
        if getattr(value, "ndim", 0):
            found = f"has {len(value)} values that do not fit the frame's {n_rows} rows"
            if 0 < n_rows - len(value) < 13:
                found += "; for differences use the built-in diff(x) or x.diff()"
        raise ValueError(f"{self._term} {found}")

    def _reduce(self, node: Any, waits: bool = False) -> Any:
        """Settle the operations in a node, as far as they can be."""
        scope, (receiver, method) = self._scope, method_call(node)
        if not scope.operands(node):
            return node
        if receiver:
            receiver = self._reduce(receiver, waits=method == "droplevel")
            if method in _SHIFTS | RUNNING:  # which stay within the entity anyway
                receiver = _without_entity_groups(scope, receiver)
            node.func.value = receiver
            rewrite_parts(node, lambda x: x if x is node.func else self._reduce(x))
        elif not isinstance(node, BINDINGS):
            rewrite_parts(node, self._reduce)
        if waits or scope.called(node) in _WAITING or not scope.operands(node):
            return node
        is_step = isinstance(node, STEPS)
        return (self._shift(node) or self._operate(node)) if is_step else node

    def _shift(self, node: Any) -> ast.expr | None:
        """Settle ``lag``, ``diff``, ``I`` and pandas' methods that shift a Series."""
        scope = self._scope
        function, (operand, name) = scope.function(node), method_call(node)
        options = {x.arg: x.value for x in getattr(node, "keywords", [])}
        if function is patsy.builtins.I and len(node.args) == 1:
            return node.args[0]
        if function is lag or function is diff:
            name, (operand, count) = function.__name__, function(*node.args, **options)
        elif name in _SHIFTS and (held := scope.variable(operand)):
            method = options.pop("fill_method", ast.Constant(None))
            plain = set(options) <= {"periods"} and len(node.args) + len(options) < 2
            if not (plain and isinstance(held.values, pd.Series)) or scope.run(method):
                return None
            count = [*node.args, *options.values(), 1][0]
        else:
            return None
        periods = scope.run(count) if isinstance(count, ast.expr) else count
        if isinstance(periods, bool) or not isinstance(periods, Integral):
            raise TypeError(f"{name} needs a whole number of periods")
        now, self.ordered = self._finish(operand), True
        code = f"{scope.text(now)}{scope.source.grouping}.shift({periods})"
        earlier = scope.hold(self._within.lag(scope.held[now.id], int(periods)), code)
        if name == "pct_change":
            ratio = self._operate(ast.BinOp(now, ast.Div(), earlier))
            return self._operate(ast.BinOp(ratio, ast.Sub(), ast.Constant(1)))
        if name == "diff":
            return self._operate(ast.BinOp(now, ast.Sub(), earlier))
        return earlier

    def _operate(self, node: ast.expr, final: bool = False) -> ast.expr:
        """Settle one operation, or refuse it with the line that makes its column."""
        scope, operation = self._scope, self._scope.operation(node)
        try:
            if rowwise.is_elementwise(scope, node):
                operation = replace(operation, labels=None)
                operation = self._read(operation, not isinstance(node, ast.Compare))
                given = {name: x.values for name, x in operation.operands.items()}
                values = as_rows(operation.evaluate(given), len(self._rows))
                return self._hold(operation, values)
            if not _is_time_method(scope, node):
                return self._on_the_column(self._read(operation, False), final)
            # Dates give a window its length; other labels need not even be in order.
            if scope.source.frame.index.dtype.kind not in "mM":
                operation = replace(operation, labels=None)
            operation = self._read(operation, not operation.names & {"shift", *_FILLS})
            fills = bool(operation.names & _FILLS)
            return self._in_time(operation, fills=fills, known=True)
        except DoubtError as doubt:
            raise ValueError(
                f"it {doubt}. If you mean what pandas does, sort the frame by entity "
                f"and time, run frame['made'] = {scope.text(node)} and use that column"
            ) from None

    def _read(self, operation: Operation, arithmetic: bool) -> Operation:
        return widen(read_digits(operation, arithmetic, self._rows.place), arithmetic)

    def _hold(self, operation: Operation, values: Any) -> ast.expr:
        variable, lost = rowwise.combine(self._scope, operation, values)
        self.losses.append(Loss(lost, partial(self.describe, values)))
        return self._scope.hold(variable, self._scope.text(operation.node))

    def _in_time(self, operation: Operation, *, fills: bool, known: bool) -> ast.expr:
        scope, self.ordered = self._scope, True
        first, *others = operation.operands
        names = {first: "s"} | {x: f"{scope.written[x]}[s.index]" for x in others}
        step = f"transform(lambda s: {scope.text(operation.node, **names)})"
        code = f"{scope.written[first]}{scope.source.grouping}.{step}"
        return scope.hold(self._within.apply(operation, fills, known), code)

    def _on_the_column(self, operation: Operation, final: bool) -> ast.expr:
        """Run an operation as pandas would, and see whether the rows' order matters."""
        scope, node = self._scope, operation.node
        rows, result = rowwise.usable_rows(scope, operation)
        if not (is_data(result) or isinstance(result, Exception)):
            return node
        if not reads_labels(operation, rows, result, self._rows.entity):
            operation = replace(operation, labels=None)
            result = operation.evaluate(operation.at(rows))
        elif isinstance(result, Exception):
            raise result
        if pd.api.types.is_scalar(result):
            return self._one_value(operation, rows, result, final)
        if (values := operation.matched(result, rows)) is None:
            return node
        # A filter loses a few periods, whereas x[:5] selects for the operation around.
        selects = len(result) < len(rows) / (2 if scope.function(node) else 1)
        is_column = isinstance(result, (pd.Series, pd.DataFrame, np.ndarray, list))
        if not final and (selects or not is_column):
            return node
        if depends_on_order(operation, rows, values):
            # In one direction there may happen to be nothing to fill from.
            fills = any(rowwise.only_fills(operation, x) for x in (rows, rows[::-1]))
            return self._in_time(operation, fills=fills, known=False)
        values = spread(values, rows, len(self._rows))
        drops = not final or np.any(is_missing(values) & (operation.state == OK))
        if len(result) < len(rows) and drops:
            return node
        return self._hold(operation, values)

    def _one_value(
        self, operation: Operation, rows: np.ndarray, result: Any, final: bool
    ) -> ast.expr:
        """Settle a mean or the like. A count or a first value may be each entity's."""
        node = operation.node
        is_count = isinstance(result, Integral) and result == len(rows)
        if is_count or self._counts.intersection(ast.walk(node)):
            self._counts.add(node)
        elif not depends_on_order(operation, rows, result):
            return self._scope.hold(result, self._scope.text(node))
        return self._in_time(operation, fills=False, known=False) if final else node


def _without_entity_groups(scope: Scope, node: Any) -> ast.expr:
    """Take ``groupby(entity)`` off a Series, and leave any other node as it is."""
    series, method = method_call(node)
    if method == "groupby" and series and scope.variable(series):
        keys = [scope.text(x) for x in node.args]
        if keys == [scope.source.code(scope.source.entity_name)]:
            return series
    return node


def _is_time_method(scope: Scope, node: ast.expr) -> bool:
    """Whether a node calls one of pandas' methods for time series on a variable."""
    receiver, method = method_call(node)
    if method_call(receiver)[1] in WINDOWS:
        receiver, method = method_call(receiver)
    known = method in _SHIFTS | RUNNING | WINDOWS | _FILLS
    x = scope.variable(receiver)
    return known and x is not None and not isinstance(x.values, np.ndarray)
