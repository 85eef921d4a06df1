"""Decide where a column of digits held as text is read as numbers.

It is numbers, except where a term treats it as labels. The caller's own function
is given the text if it can use it.
"""

from __future__ import annotations

import ast
import contextlib
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..cells import is_numeric, parse_cells, to_floats
from .operation import DoubtError, Operation, is_data, same
from .scope import Scope
from .variable import Variable

_TAKE_LABELS = {"str", "cat", "to_numeric", "to_datetime", "factorize", "get_dummies"}
# Adding text joins it, which on a whole column could exhaust the memory.
_TRIAL_ROWS = 200


class _TrialText(str):
    """Text that cannot be repeated, as multiplying it by a million would do."""

    def __mul__(self, count: Any) -> str:
        raise TypeError("text cannot be multiplied")

    __rmul__ = __mul__


def mark_labels(scope: Scope, term: ast.expr, coded: bool) -> None:
    """Keep as text the columns that a term treats as labels.

    These group the rows, go through ``.str``, or have a cell that the term quotes.
    In a term that is ``coded`` by ``C(...)``, so does a column with any word in it.
    """
    digits = {k: x for k, x in scope.operands(term).items() if x.is_digits}
    labels, quoted = list[ast.AST](), list[str]()
    for node in ast.walk(term) if digits else ():
        if getattr(node, "attr", scope.called(node)) in _TAKE_LABELS:
            labels += ast.walk(node)
        elif _compared_text(node):
            labels += ast.iter_child_nodes(node)
        elif isinstance(node, ast.Call) and scope.called(node) == "groupby":
            labels += [x for key in node.args for x in getattr(key, "elts", [key])]
        elif isinstance(node, ast.expr) and not scope.operands(node):
            with contextlib.suppress(Exception):  # not every part can stand alone
                quoted += _texts_in(scope.run(node))
    for node in ast.walk(term):
        if isinstance(node, ast.Name) and (x := digits.get(node.id)):
            is_quoted = x.values.isin(quoted).any()
            if node in labels or is_quoted or (coded and _has_words(x)):
                node.id = scope.hold(replace(x, is_number=False), scope.text(node)).id


def _compared_text(node: ast.AST) -> list[str]:
    sides = ast.iter_child_nodes(node) if isinstance(node, ast.Compare) else ()
    return _texts_in([getattr(side, "value", None) for side in sides])


def _has_words(x: Variable) -> bool:
    return bool(parse_cells(pd.Series(x.values).drop_duplicates())[1].any())


def _texts_in(value: Any) -> list[str]:
    cells = [value] if isinstance(value, str) else []
    if isinstance(value, Collection) and not cells:
        cells = [*value, *(value.index if isinstance(value, pd.Series) else ())]
    return [cell for cell in cells if isinstance(cell, str)]


def as_numbers(x: Variable, place: Any) -> Variable:
    """A variable as floats. ``place`` names the row of a cell that is no number."""
    column = pd.Series(x.values)
    floats = to_floats(column, repr(column.name), place)
    read = Variable.of(_like(x.values, floats))
    return Variable(read.values, np.maximum(x.state, read.state), x.error or read.error)


def _like(values: Any, cells: np.ndarray) -> Any:
    if isinstance(values, np.ndarray):
        return cells
    return pd.Series(cells, dtype=cells.dtype, name=values.name)


def read_digits(operation: Operation, arithmetic: bool, place: Any) -> Operation:
    """The operation, with numbers in the place of the text that it computes with."""
    columns = {k: x for k, x in operation.operands.items() if x.values.ndim == 1}
    quotes_digits = any(map(str.isdigit, _compared_text(operation.node)))
    if quotes_digits and all(is_numeric(x.values.dtype) for x in columns.values()):
        raise DoubtError("compares numbers with text")
    texts = {name: x for name, x in columns.items() if x.values.dtype.kind in "OU"}
    texts = {name: x for name, x in texts.items() if x.is_digits or not _has_words(x)}
    if not texts:
        return operation
    rows = np.arange(min(_TRIAL_ROWS, len(operation.state)))
    as_text = {name: _first_cells(x) for name, x in texts.items()}
    parsed = {name: _parsed(x) for name, x in as_text.items()}

    def trial(reading: dict[str, Variable]) -> Any:
        return operation.on(as_text | reading).attempt(rows)

    # If only one reading works, it is the one that is meant.
    text_fails, numbers_fail = (isinstance(trial(x), Exception) for x in ({}, parsed))
    computes = arithmetic or any(x.is_digits for x in texts.values())
    if not (computes if text_fails == numbers_fail else text_fails):
        return operation
    for name in texts if operation.is_callers else ():
        blank = Variable.of(parsed[name].values * np.nan)
        readings = [{name: as_text[name]}, {}, {name: blank}]
        if _is_meant_for_text(*(trial(parsed | x) for x in readings)):
            del parsed[name]
    return operation.on({name: as_numbers(texts[name], place) for name in parsed})


def _first_cells(x: Variable) -> Variable:
    cells = [_TrialText(c) if isinstance(c, str) else c for c in x.values[:_TRIAL_ROWS]]
    is_coded = isinstance(x.values.dtype, pd.CategoricalDtype)
    return Variable.of(
        x.values[:_TRIAL_ROWS] if is_coded else _like(x.values, np.array(cells, object))
    )


def _parsed(x: Variable) -> Variable:
    return Variable.of(_like(x.values, parse_cells(pd.Series(x.values))[0]))


def _is_meant_for_text(from_text: Any, from_numbers: Any, from_blanks: Any) -> bool:
    """Judge a function by its results for a column as text, as numbers and as NaN."""
    if isinstance(from_text, Exception) or not _is_numbers(from_numbers):
        return not isinstance(from_text, Exception)
    if not _is_numbers(from_text):  # digits were joined, or merely passed on
        return False
    # A search for text finds no more among numbers than among blanks.
    if same(from_numbers, from_text) or same(from_numbers, from_blanks):
        return True
    raise DoubtError("gives one result for text, and another after .astype(float)")


def _is_numbers(result: Any) -> bool:
    cells = pd.Series(np.ravel(result)) if is_data(result) else None
    return cells is not None and is_numeric(cells.infer_objects().dtype)
