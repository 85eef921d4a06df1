"""A formula's factors: their values, and what went wrong with them."""

from __future__ import annotations

import ast
import keyword
import re
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import patsy.builtins

from ..cells import CellError, is_numeric
from ..naming import list_labels
from ..panel import Fault
from .expression import Expression
from .scope import Scope
from .source import Source
from .syntax import display
from .text import as_numbers, mark_labels
from .variable import BROKEN, Loss


class Factor:
    """The left side of a formula, or one of the variables on its right.

    Attributes
    ----------
    values
        A value for each row.
    state : ndarray
        Whether each is usable, and if not, why.
    coding : dict or None
        The options of ``C(...)``, if the factor is wrapped in it.
    is_dummy : bool
        Whether it is a column of True and False, which can be coded as 1 and 0.
    ordered : bool
        Whether any part was computed within each entity, in time order.
    """

    def __init__(self, scope: Scope, code: str, name: str) -> None:
        self.name, self._rows = name, scope.source.rows
        self.coding: dict[str, Any] | None = None
        try:
            node = scope.resolve(ast.parse(f"({code})", mode="eval").body)
            node = self._without_coding(scope, node)
            mark_labels(scope, node, coded=self.coding is not None)
            self._expression = Expression(scope, node, name)
        except CellError:
            raise
        except Exception as error:  # the formula may call anything
            raise _explain(error, code, scope.source) from error
        variable = self._expression.variable
        self.is_dummy = variable.is_number and variable.is_truth and self.coding is None
        if variable.is_digits and self._codes_numbers():
            variable = as_numbers(variable, self._rows.place)
        self.values, self.error = variable.values, variable.error
        self.state = np.maximum(variable.state, _is_blank(self.values))
        self.ordered = self._expression.ordered

    def _codes_numbers(self) -> bool:
        """Whether numbers held as text are wanted as numbers, and not as labels."""
        if self.coding is None:
            return True
        reference = getattr(self.coding.get("contrast"), "reference", None)
        levels = self.coding.get("levels")
        named = [reference, *([] if levels is None else levels)]
        return any(isinstance(x, (int, float, np.number)) for x in named)

    def _without_coding(self, scope: Scope, node: Any) -> ast.expr:
        if scope.function(node) is not patsy.builtins.C:
            return node
        given = dict(zip(("data", "contrast", "levels"), node.args, strict=False))
        given |= {str(keyword.arg): keyword.value for keyword in node.keywords}
        data = given.pop("data")
        self.coding = {name: scope.run(value) for name, value in given.items()}
        return data

    @property
    def is_numeric(self) -> bool:
        """Whether the values are numbers, not categories or truth values."""
        is_table = isinstance(self.values, pd.DataFrame)
        dtypes = list(self.values.dtypes) if is_table else [self.values.dtype]
        numbers = all(is_numeric(dtype) and dtype.kind != "b" for dtype in dtypes)
        return numbers and self.coding is None

    def faults(self, needed: np.ndarray, period: np.ndarray) -> dict[int, Fault]:
        """Why entities lack a value at rows that are ``needed``, by position.

        ``period`` ranks the rows in time, so that the earliest cause is the one told.
        """
        broken = needed & (self.state == BROKEN)
        unexplained = np.zeros(len(self._rows.entities), dtype=bool)
        unexplained[self._rows.entity[broken]] = True
        losses = self._expression.losses
        own = [x for x in losses if not x.is_gap]
        # A value may be lost and then replaced, so the rows still broken come first.
        describe = partial(self._expression.describe, self.values)
        causes = [
            *(x._replace(rows=x.rows[broken[x.rows]]) for x in own),
            *(x for x in losses if x.is_gap),
            *own,
            Loss(np.flatnonzero(broken), describe),
        ]
        faults = {}
        for rows, explain, _ in causes:
            rows = rows[unexplained[self._rows.entity[rows]]]
            rows = rows[np.argsort(period[rows], kind="stable")]
            entities, first = np.unique(self._rows.entity[rows], return_index=True)
            for entity, row in zip(entities, rows[first], strict=True):
                faults[int(entity)] = explain(int(row))
            unexplained[entities] = False
        return faults


def _is_blank(values: Any) -> Any:
    """Blank text is no category, but a missing one."""
    if values.ndim > 1 or values.dtype.kind not in "OU":
        return False
    column = pd.Series(values)
    return column.isin([x for x in column.unique() if not str(x).strip()]).to_numpy()


def _explain(error: Exception, code: str, source: Source) -> ValueError:
    """An error of evaluation, with the cure for its likeliest cause."""
    cause = error.msg if isinstance(error, SyntaxError) else str(error).rstrip(".")
    quoting = "put a name with spaces or signs in backticks or in Q('...')"
    cure, columns = "", f"The columns are {list_labels(source.frame.columns, 20)}"
    if isinstance(error, NameError):
        name = str(error.name)
        cure = f" {columns}; {quoting}."
        if re.search(rf"\b{re.escape(name)}\s*\(", code):
            cure = _function_cure(name)
    elif isinstance(error, SyntaxError):
        words = filter(keyword.iskeyword, re.findall(r"\w+", code))
        if word := next((word for word in words if word in source), None):
            quoting = f"{word} is a word of Python's, so write it as `{word}`"
        cure = f" {columns}; {quoting}."
    elif isinstance(error, KeyError):
        cause = f"the label {cause} is not there"
    elif "^" in code:
        cure = " A power is written ** inside I(...), as in I(x**2)."
    return ValueError(f"Cannot evaluate {display(code)!r}: {cause.rstrip('.?')}.{cure}")


def _function_cure(name: str) -> str:
    borrowed = {"ln": "np.log", "l": "lag", "d": "diff", "factor": "C"}
    known = borrowed.get(name.lower())
    if known is None and callable(getattr(np, name.lower(), None)):
        known = f"np.{name.lower()}"
    if name.lower() == "lead":
        return " A lead is a negative lag, as in lag(x, -1)."
    if known:
        return f" Write {known}(...) for it."
    return " Define or import that function where from_formula is called."
