"""Decide what each name in an expression stands for."""

from __future__ import annotations

import ast
import builtins
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
import patsy
import patsy.builtins

from .source import Source
from .variable import Variable


def lag(x: Any, k: Any = 1) -> tuple[Any, Any]:
    """The signature of a formula's ``lag``: the value ``k`` periods earlier."""
    return x, k


def diff(x: Any, k: Any = 1) -> tuple[Any, Any]:
    """The signature of a formula's ``diff``: the change over ``k`` periods."""
    return x, k


_BUILT_IN = (
    vars(builtins)
    | {name: getattr(patsy.builtins, name) for name in patsy.builtins.__all__}
    | {"np": np, "lag": lag, "diff": diff}
)
# The nodes that compute a value, and those that make names of their own.
OPERATIONS = (
    ast.Attribute,
    ast.Subscript,
    ast.Call,
    ast.BinOp,
    ast.UnaryOp,
    ast.Compare,
    ast.IfExp,
    ast.ListComp,
)
BINDINGS = (ast.Lambda, ast.ListComp, ast.GeneratorExp, ast.SetComp, ast.DictComp)
_NOTHING = object()
_MASKS = ("where", "mask")


class Scope(ast.NodeTransformer):
    """Replace an expression's names by placeholders, and hold what they stand for.

    Attributes
    ----------
    variables : dict
        The placeholders that have a value for each row.
    constants : dict
        The others.
    columns : dict
        The placeholders of the frame's columns, by the columns' names.
    written : dict
        What the user wrote in the place of each name.
    """

    def __init__(
        self, source: Source, env: patsy.EvalEnvironment, keep_categories: bool
    ) -> None:
        self.source, self._env, self._keep_categories = source, env, keep_categories
        self.variables: dict[str, Variable] = {}
        self.constants: dict[str, Any] = {}
        self.columns: dict[Any, str] = {}
        self.written: dict[str, str] = {}
        self._bound: set[str] = set()

    def hold(self, value: Any, written: Any = None) -> ast.Name:
        """A new placeholder for a `Variable` or a constant."""
        name = f"_held{len(self.variables) + len(self.constants)}"
        (self.variables if isinstance(value, Variable) else self.constants)[name] = (
            value
        )
        self.written[name] = name if written is None else str(written)
        return ast.Name(name, ast.Load())

    def variable(self, node: ast.AST) -> Variable | None:
        """What a node stands for, if it is the placeholder of a variable."""
        return self.variables.get(node.id) if isinstance(node, ast.Name) else None

    def operands(self, node: ast.AST) -> dict[str, Variable]:
        """The variables that an expression reads."""
        names = (x.id for x in ast.walk(node) if isinstance(x, ast.Name))
        return {name: self.variables[name] for name in names if name in self.variables}

    def function(self, node: ast.AST) -> Any:
        """The function that a node calls, unless it is a method of the data."""
        if not isinstance(node, ast.Call) or self.operands(node.func):
            return None
        return self.run(node.func)

    def compile(self, node: ast.expr) -> Callable[[dict[str, Any]], Any]:
        """An expression as a function of its variables' values."""
        tree = ast.fix_missing_locations(ast.Expression(node))
        code = compile(tree, "<formula>", "eval")

        def evaluate(values: dict[str, Any]) -> Any:
            with np.errstate(all="ignore"):
                return eval(code, self.constants | values)

        return evaluate

    def run(self, node: ast.expr, values: dict[str, Any] | None = None) -> Any:
        """Evaluate an expression, by default on all the rows."""
        if values is None:
            # The caller's function may work in place.
            values = {name: x.values.copy() for name, x in self.operands(node).items()}
        return self.compile(node)(values)

    def _column(self, name: Any) -> ast.Name:
        if name not in self.columns:
            column = self.source.column(name, self._keep_categories)
            self.columns[name] = self.hold(Variable.of(column), name).id
        return ast.Name(self.columns[name], ast.Load())

    def _outside(self, name: str, called: bool = False) -> Any:
        own = self._env.namespace.get(name, _NOTHING)
        hidden = called and not callable(own) and name in _BUILT_IN
        return _BUILT_IN.get(name, _NOTHING) if own is _NOTHING or hidden else own

    def _lookup(self, name: Any) -> ast.Name:
        if name in self.source:
            return self._column(name)
        if (value := self._outside(name)) is _NOTHING:
            raise NameError(f"name {name!r} is not defined", name=str(name))
        return self.hold(value, name)

    def visit_Name(self, node: ast.Name) -> ast.expr:
        """A column comes before the caller's names, and those before built-in ones."""
        known = node.id in self._bound or node.id in self.written
        return node if known else self._lookup(node.id)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        """A column named ``np`` does not hide ``np.log``."""
        if not hasattr(pd.Series, node.attr):
            self._prefer_module(node)
        return self.generic_visit(node)

    def _prefer_module(self, node: ast.Attribute) -> None:
        name = getattr(node.value, "id", None)
        if name is not None and name not in self._bound:
            module = self._outside(name)
            if isinstance(module, ModuleType) and hasattr(module, node.attr):
                node.value = self.hold(module, name)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """A column never hides a function, since it cannot be called."""
        func = node.func
        if isinstance(func, ast.Attribute) and node.args:
            self._prefer_module(func)
        if not isinstance(func, ast.Name) or func.id in self._bound:
            self.generic_visit(node)
            return self._with_named_groups(node)
        function = self._outside(func.id, called=True)
        if function is _NOTHING:
            raise NameError(f"name {func.id!r} is not defined", name=func.id)
        node.func = ast.Constant(None)
        self.generic_visit(node)
        if function is patsy.builtins.Q and len(node.args) == 1:
            return self._lookup(self.run(node.args[0]))
        node.func = self.hold(function, func.id)
        return node

    def _with_named_groups(self, node: ast.Call) -> ast.Call:
        """Give ``groupby("iso")`` and ``groupby(level=0)`` the labels they mean."""
        if not (isinstance(node.func, ast.Attribute) and node.func.attr == "groupby"):
            return node
        index = self.source.frame.index
        if not self.operands(node.func):
            return node
        for keyword in node.keywords:
            if keyword.arg == "level":
                level = index.get_level_values(self.run(keyword.value))
                keyword.arg, keyword.value = (
                    "by",
                    self.hold(Variable.of(pd.Series(level))),
                )
        first = node.args[0] if node.args else None
        if isinstance(first, ast.Constant) and first.value in self.source:
            node.args[0] = self._column(first.value)
        return node

    def _as_condition(self, node: ast.expr) -> ast.expr:
        """Turn a column of True and False, which is held as floats, back again."""
        names = [
            k for k, held in self.columns.items() if held == getattr(node, "id", 0)
        ]
        variable = self.variable(node)
        if not (names and variable and self.source.labels(names[0]).dtype.kind == "b"):
            return node
        return self.hold(Variable(variable.values == 1, variable.state))

    def generic_visit(self, node: ast.AST) -> ast.AST:
        """Visit a node's parts, some of which may have to be conditions."""
        super().generic_visit(node)
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Invert):
            node.operand = self._as_condition(node.operand)
        elif isinstance(node, ast.BinOp) and isinstance(
            node.op, (ast.BitAnd, ast.BitOr)
        ):
            node.left, node.right = map(self._as_condition, (node.left, node.right))
        elif isinstance(node, ast.Subscript):
            node.slice = self._as_condition(node.slice)
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") in _MASKS:
            node.args[:1] = map(self._as_condition, node.args[:1])
        return node

    def _visit_binding(self, node: ast.AST) -> ast.AST:
        """Leave alone the names that a lambda or a comprehension makes for itself."""
        outer = self._bound
        self._bound = outer | {x.arg for x in ast.walk(node) if isinstance(x, ast.arg)}
        for x in ast.walk(node):
            if isinstance(x, ast.Name) and isinstance(x.ctx, ast.Store):
                self._bound.add(x.id)
        self.generic_visit(node)
        self._bound = outer
        return node

    visit_Lambda = visit_ListComp = visit_GeneratorExp = _visit_binding
    visit_SetComp = visit_DictComp = _visit_binding
