"""Find the caller's own data in an expression, and turn them into variables."""

from __future__ import annotations

import ast
import copy
from typing import Any

import pandas as pd

from .caller import align, mismatch_error
from .scope import BINDINGS, OPERATIONS, Scope, diff, lag
from .variable import Variable

# These take a table in which to look values up, not a value for each row.
_TAKE_TABLES = frozenset(["map", "replace", "isin"])
_ARE_TABLES = frozenset(["reindex", "get", "asof"])
_LIBRARIES = ("numpy", "pandas", "patsy", "statsmodels_panelbreak")


class Outside:
    """Replace the caller's Series and arrays, where they stand for the frame's rows."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope

    def replace(self, node: ast.expr, strict: bool = True) -> ast.expr:
        """Rewrite an operand. If ``strict``, a Series there must match the rows."""
        scope = self._scope
        if isinstance(node, ast.Constant) or scope.variable(node):
            return node
        if (
            not isinstance(node, (ast.Name, *OPERATIONS))
            or scope.operands(node)
            or self._shifts(node)
        ):
            return self._descend(node)
        value = scope.run(node)
        aligned = align(value, scope.source, loosely=strict)
        if aligned is None:
            if strict and isinstance(value, pd.Series):
                raise mismatch_error(self._text(node), value, scope.source)
            return scope.hold(value)
        # A calculation is redone on matched rows, in case it depends on their order.
        if not _only_selects(node):
            redone = self._descend(copy.deepcopy(node))
            if scope.operands(redone):
                return redone
        return scope.hold(Variable.of(aligned))

    def _shifts(self, node: ast.AST) -> bool:
        constants = self._scope.constants
        names = (x.id for x in ast.walk(node) if isinstance(x, ast.Name))
        return any(constants.get(n) is f for n in names for f in (lag, diff))

    def _text(self, node: ast.expr) -> str:
        node = copy.deepcopy(node)
        for name in ast.walk(node):
            if isinstance(name, ast.Name):
                name.id = self._scope.written.get(name.id, name.id)
        return ast.unparse(node)

    def _descend(self, node: ast.expr) -> ast.expr:
        if isinstance(node, ast.Call):
            self._descend_call(node)
        elif isinstance(node, ast.Attribute):
            node.value = self._receiver(node.value)
        elif isinstance(node, ast.Subscript):
            node.slice = self.replace(node.slice)
            if self._scope.operands(node.value) or not self._looks_up(node.slice):
                node.value = self._receiver(node.value)
        elif not isinstance(node, BINDINGS):
            for field, child in ast.iter_fields(node):
                if isinstance(child, ast.expr):
                    setattr(node, field, self.replace(child))
                elif isinstance(child, list):
                    child[:] = [self._item(x) for x in child]
        return node

    def _item(self, item: Any) -> Any:
        return self.replace(item) if isinstance(item, ast.expr) else item

    def _looks_up(self, key: ast.expr) -> bool:
        """Whether a subscript gives labels to look up, as in ``oil[year]``."""
        if not self._scope.operands(key):
            return False
        return getattr(self._scope.run(key), "dtype", None) != "bool"

    def _descend_call(self, node: ast.Call) -> None:
        method = node.func.attr if isinstance(node.func, ast.Attribute) else ""
        # The caller's own function may take any Series, such as a table of weights.
        function = None if method else self._scope.function(node)
        library = getattr(function, "__module__", None) or "numpy"
        strict = library.partition(".")[0] in _LIBRARIES and method != "interp"
        if method not in _TAKE_TABLES:
            node.args = [self.replace(x, strict) for x in node.args]
            for keyword in node.keywords:
                keyword.value = self.replace(keyword.value, strict)
        if method and (self._scope.operands(node.func) or method not in _ARE_TABLES):
            node.func = self._descend(node.func)

    def _receiver(self, node: ast.expr) -> ast.expr:
        """Rewrite the object whose method or attribute is used."""
        scope = self._scope
        if scope.variable(node):
            return node
        if _only_selects(node) and not scope.operands(node):
            value = scope.run(node)
            if (aligned := align(value, scope.source, loosely=True)) is not None:
                return scope.hold(Variable.of(aligned))
        return self._descend(node)


def _only_selects(node: ast.expr) -> bool:
    """Whether an expression just names data, as ``frame.x`` or ``x.to_numpy()`` do."""
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
        return node.func.attr == "to_numpy" and _only_selects(node.func)
    if isinstance(node, ast.Subscript):
        plain = isinstance(node.slice, (ast.Constant, ast.Name))
        return plain and _only_selects(node.value)
    if isinstance(node, ast.Attribute):
        return _only_selects(node.value)
    return isinstance(node, ast.Name)
