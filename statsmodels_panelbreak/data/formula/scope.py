"""Decide what each name in an expression stands for."""

from __future__ import annotations

import ast
import builtins
import re
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np
import patsy
import patsy.builtins

from .operation import Operation
from .source import Source
from .variable import Variable


def lag(x: Any, k: Any = 1) -> tuple[Any, Any]:
    """The signature of a formula's ``lag``: the value ``k`` periods earlier."""
    return x, k


def diff(x: Any, k: Any = 1) -> tuple[Any, Any]:
    """The signature of a formula's ``diff``: the change over ``k`` periods."""
    return x, k


_PATSY = {name: getattr(patsy.builtins, name) for name in patsy.builtins.__all__}
_BUILT_IN = vars(builtins) | _PATSY | {"np": np, "lag": lag, "diff": diff}
_LIBRARIES = ("numpy", "pandas", "patsy", "scipy.stats", "statsmodels_panelbreak")
# The nodes that make names of their own, and those that compute a value.
BINDINGS = (ast.Lambda, ast.ListComp, ast.GeneratorExp, ast.SetComp, ast.DictComp)
OPERATORS = (ast.BinOp, ast.UnaryOp, ast.Compare)
STEPS = (*OPERATORS, ast.Attribute, ast.Subscript, ast.Call, ast.IfExp, ast.ListComp)


def is_callers(function: Any) -> bool:
    """Whether something is a function that none of the usual libraries defines."""
    library = getattr(function, "__module__", None) or "numpy"
    return callable(function) and not library.startswith(_LIBRARIES)


def method_call(node: ast.AST | None) -> tuple[ast.expr | None, str]:
    """The object and the name of the method that a node calls, if it calls one."""
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
        return node.func.value, node.func.attr
    return None, ""


def rewrite_parts(node: Any, rewrite: Callable[[Any], Any]) -> Any:
    """Replace each of a node's children."""
    for field, child in ast.iter_fields(node):
        if isinstance(child, ast.AST):
            setattr(node, field, rewrite(child))
        elif isinstance(child, list):
            child[:] = [x and rewrite(x) for x in child]
    return node


class Scope:
    """Replace an expression's names by placeholders, and hold what they stand for.

    ``held`` has a `Variable` or a constant for each placeholder, ``written`` its
    pandas code, and ``columns`` the placeholders of the frame's columns.
    """

    def __init__(self, source: Source, env: patsy.EvalEnvironment) -> None:
        self.source, self._names = source, env.namespace
        self.held: dict[str, Any] = {}
        self.written: dict[str, str] = {}
        self.columns: dict[Any, str] = {}

    def hold(self, value: Any, written: str) -> ast.Name:
        """A new placeholder for a `Variable` or a constant."""
        name = f"_held{len(self.held)}"
        self.held[name], self.written[name] = value, written
        return ast.Name(name, ast.Load())

    def column(self, name: Any) -> ast.Name:
        """The placeholder of a column or an index level."""
        if name not in self.columns:
            held = self.hold(self.source.column(name), self.source.code(name))
            self.columns[name] = held.id
        return ast.Name(self.columns[name], ast.Load())

    def variable(self, node: ast.AST | None) -> Variable | None:
        """What a node stands for, if it is the placeholder of a variable."""
        value = self.held.get(getattr(node, "id", ""))
        return value if isinstance(value, Variable) else None

    def operands(self, node: Any) -> dict[str, Variable]:
        """The variables that an expression reads."""
        return {vars(x)["id"]: v for x in ast.walk(node) if (v := self.variable(x))}

    def function(self, node: ast.AST) -> Any:
        """The function that a node calls, unless it is a method of the data."""
        is_plain = isinstance(node, ast.Call) and not self.operands(node.func)
        return self.run(vars(node)["func"]) if is_plain else None

    def called(self, node: ast.AST) -> str:
        """The name of the function or method that a node calls, if it calls one."""
        name = getattr(getattr(node, "func", None), "id", "")
        return method_call(node)[1] or self.written.get(name, "")

    def text(self, node: ast.AST, **names: str) -> str:
        """A node as pandas code, ready to be part of more."""
        written = self.written | names
        code = re.sub(r"_held\d+", lambda x: written[x[0]], ast.unparse(node))
        return f"({code})" if isinstance(node, OPERATORS) else code

    def operation(self, node: ast.expr) -> Operation:
        """A node as an operation on its variables, under the frame's index."""
        tree = ast.fix_missing_locations(ast.Expression(node))
        code, parts = compile(tree, "<term>", "eval"), list(ast.walk(node))

        def evaluate(values: dict[str, Any]) -> Any:
            with np.errstate(all="ignore"):
                return eval(code, self.held | values)

        names = {getattr(x, "attr", self.called(x)) for x in parts} - {""}
        functions = [self.held.get(getattr(x, "id", "")) for x in parts]
        operands, index = self.operands(node), self.source.frame.index
        own = any(map(is_callers, [*functions, operands and self.function(node)]))
        own |= any(isinstance(x, BINDINGS) for x in parts)
        return Operation(node, names, evaluate, operands, index, own)

    def run(self, node: ast.expr) -> Any:
        """Evaluate an expression on all the rows."""
        operation = self.operation(node)
        rows = np.arange(len(self.source.rows) if operation.operands else 0)
        return operation.evaluate(operation.at(rows))

    def resolve(self, node: Any, bound: frozenset[str] = frozenset()) -> Any:
        """Replace the names in a node, except those that a lambda or a loop binds.

        A column comes before the caller's names, and those before built-in ones. But
        a column cannot be called, so it hides neither ``lag(x)`` nor ``np.log``.
        """
        if isinstance(node, ast.Name):
            known = node.id in bound or node.id in self.held
            return node if known else self._look_up(node.id)
        for x in ast.walk(node) if isinstance(node, BINDINGS) else ():
            if isinstance(x, ast.arg) or isinstance(getattr(x, "ctx", 0), ast.Store):
                bound |= {getattr(x, "arg", getattr(x, "id", ""))}
        name = getattr(getattr(node, "func", None), "id", None)
        if name and name not in bound:
            node.func = self._look_up(name, called=True)
        owner = node.value if isinstance(node, ast.Attribute) else None
        if (name := getattr(owner, "id", None)) and name not in bound:
            module = self._names.get(name, _BUILT_IN.get(name))
            if isinstance(module, ModuleType) and hasattr(module, node.attr):
                node.value = self.hold(module, name)
        rewrite_parts(node, lambda x: self.resolve(x, bound))
        if self.called(node) == "Q" and self.function(node) is patsy.builtins.Q:
            return self._look_up(self.run(node.args[0]))
        if self.called(node) == "groupby" and self.operands(node.func):
            node.args += [x.value for x in node.keywords if x.arg == "by"]
            node.keywords = [x for x in node.keywords if x.arg != "by"]
            node.args[:1] = map(self._group_key, node.args[:1])
        return node

    def _group_key(self, node: ast.expr) -> ast.expr:
        """Let a Series be grouped by the names of columns, as a frame can be."""
        value = None if self.operands(node) else self.run(node)
        if isinstance(value, list):
            node = ast.List([self.hold(x, repr(x)) for x in value])
        if isinstance(node, ast.List):
            return ast.List(list(map(self._group_key, node.elts)), ast.Load())
        is_column = isinstance(value, str) and value in self.source
        return self.column(value) if is_column else node

    def _look_up(self, name: Any, called: bool = False) -> ast.Name:
        if name in self.source and not called:
            return self.column(name)
        hides = called and name in _BUILT_IN and not callable(self._names.get(name))
        if name in self._names and not hides:
            return self.hold(self._names[name], name)
        if name not in _BUILT_IN:
            raise NameError(f"name {name!r} is not defined", name=str(name))
        return self.hold(_BUILT_IN[name], name)
