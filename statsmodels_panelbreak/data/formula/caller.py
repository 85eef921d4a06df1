"""Line up the caller's own Series and arrays with the rows of the frame."""

from __future__ import annotations

import ast
import copy
from typing import Any

import numpy as np
import pandas as pd

from ..naming import list_labels
from .scope import (
    BINDINGS,
    STEPS,
    Scope,
    diff,
    is_callers,
    lag,
    method_call,
    rewrite_parts,
)
from .source import Source
from .variable import Variable, as_rows, gather, take


def with_callers_data(scope: Scope, node: Any, strict: bool = True) -> Any:
    """Make variables of the caller's data. If ``strict``, a Series has to fit."""
    held = (scope.held.get(getattr(x, "id", "")) for x in ast.walk(node))
    shifts = any(x is lag or x is diff for x in held)
    if shifts or scope.operands(node) or not isinstance(node, (ast.Name, *STEPS)):
        return _descend(scope, node)
    value, code = scope.run(node), scope.text(node)
    if (aligned := _align(value, scope.source, loosely=strict)) is not None:
        # A calculation is redone on matched rows, in case it depends on their order.
        redone = node if _only_selects(node) else _descend(scope, copy.deepcopy(node))
        return redone if scope.operands(redone) else scope.hold(aligned, code)
    if strict and isinstance(value, pd.Series):
        raise ValueError(
            f"The Series {code} is matched to the frame's rows by label, but its index "
            f"({list_labels(value.index, 3)}) does not fit theirs "
            f"({list_labels(scope.source.frame.index, 3)}). Merge it into the frame as "
            f"a column; or, if it is in the order of the rows, write {code}.to_numpy()."
        )
    return scope.hold(value, code)


def _descend(scope: Scope, node: Any) -> Any:
    """Rewrite a node's parts, except tables in which it looks values up."""
    method = method_call(node)[1]
    if isinstance(node, ast.Call):
        # The caller's own function may take any Series, such as a table of weights.
        own = not method and is_callers(scope.function(node))
        strict = not own and method != "interp"
        if method not in ("map", "replace", "isin"):
            node.args = [with_callers_data(scope, x, strict) for x in node.args]
            for keyword in node.keywords:
                keyword.value = with_callers_data(scope, keyword.value, strict)
        if scope.operands(node.func) or method not in ("reindex", "get", "asof"):
            node.func = _descend(scope, node.func)
    elif isinstance(node, (ast.Attribute, ast.Subscript)):
        if isinstance(node, ast.Subscript):
            key = node.slice = with_callers_data(scope, node.slice)
            looks_up = scope.operands(key) and not scope.operands(node.value)
            if looks_up and getattr(scope.run(key), "dtype", None) != "bool":
                return node
        named = _only_selects(node.value) and not scope.operands(node.value)
        if named and (x := _align(scope.run(node.value), scope.source, loosely=True)):
            node.value = scope.hold(x, scope.text(node.value))
        node.value = _descend(scope, node.value)
    elif not isinstance(node, BINDINGS):
        rewrite_parts(node, lambda x: with_callers_data(scope, x))
    return node


def _only_selects(node: ast.expr) -> bool:
    """Whether an expression just names data, as ``frame.x`` or ``x.to_numpy()`` do."""
    if isinstance(node, ast.Call):
        return method_call(node)[1] == "to_numpy" and _only_selects(node.func)
    if isinstance(node, (ast.Attribute, ast.Subscript)):
        plain = isinstance(getattr(node, "slice", None), (ast.Constant, ast.Name))
        return (plain or isinstance(node, ast.Attribute)) and _only_selects(node.value)
    return isinstance(node, ast.Name)


def _align(value: Any, source: Source, loosely: bool) -> Variable | None:
    """Match pandas' objects to the rows by label, and others by position.

    ``loosely`` also matches a Series by its index's names, or if it lacks some rows.
    """
    if not isinstance(value, (pd.Series, pd.DataFrame)):
        whole = as_rows(value, len(source.given))
        value = value if whole is None else take(whole, source.positions)
    elif (rows := _rows(value.index, source, loosely and value.ndim == 1)) is None:
        return None
    else:
        if value.ndim > 1:
            levels = [x for x in value.index.names if x is not None and x not in value]
            value = value.reset_index(levels) if levels else value
        value = gather(value.reset_index(drop=True), rows)
    values = as_rows(value, len(source.rows))
    return None if values is None else Variable.of(values)


def _rows(index: pd.Index, source: Source, loosely: bool) -> np.ndarray | None:
    labels = source.frame.index
    keyed = all(name in source for name in index.names)
    if not keyed or list(index.names) == list(labels.names):
        if index.equals(source.given):
            return source.positions
        if index.equals(labels):
            return np.arange(len(labels))
    if keyed and (loosely or set(index.names) == set(labels.names)):
        keys = [source.labels(name) for name in index.names]
        labels = keys[0] if len(keys) == 1 else pd.MultiIndex.from_arrays(keys)
    elif keyed:
        return None
    if not index.is_unique or index.nlevels != labels.nlevels:
        return None
    if (rows := index.get_indexer(labels)).min() >= 0:
        return rows
    # Row numbers from zero are positions, which need not be this frame's labels.
    foreign = index.equals(pd.RangeIndex(len(index))) or any(~index.isin(source.given))
    return rows if loosely and rows.max() >= 0 and (keyed or not foreign) else None
