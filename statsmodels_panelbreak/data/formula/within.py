"""Evaluate what depends on the order of rows within each entity, in time order."""

from __future__ import annotations

import ast
import itertools
from typing import Any

import numpy as np
import pandas as pd

from ..panel import Fault
from .scope import Scope
from .timeline import Timeline
from .variable import (
    ABSENT,
    BROKEN,
    OK,
    TRIMMED,
    Loss,
    Variable,
    as_rows,
    gather,
    is_missing,
    spread,
    take,
    with_infinities,
)

# Methods that pandas can apply to all groups at once. The list only saves time: any
# other operation is found by shuffling, and applied to one entity after another.
FILLS = frozenset(["ffill", "bfill"])
_RUNNING = FILLS | {"cumsum", "cumprod", "cummax", "cummin"}
_WINDOWS = frozenset(["rolling", "expanding", "ewm"])
_OF_WINDOWS = frozenset(["mean", "sum", "std", "var", "min", "max", "median"])


def method_call(node: ast.AST) -> tuple[ast.expr | None, str]:
    """The object and the name of the method that a node calls, if it calls one."""
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
        return node.func.value, node.func.attr
    return None, ""


def can_be_grouped(scope: Scope, node: ast.expr) -> bool:
    """Whether a node is a running total or a window of one Series."""
    receiver, method = method_call(node)
    if receiver is not None and method in _OF_WINDOWS:
        receiver, method = method_call(receiver)
        if method not in _WINDOWS:
            return False
    elif method not in _RUNNING:
        return False
    variable = None if receiver is None else scope.variable(receiver)
    names = [x for x in ast.walk(node) if scope.variable(x)]
    return bool(variable and isinstance(variable.values, pd.Series) and len(names) == 1)


class Within:
    """The order-dependent operations of one term, which add to its ``losses``."""

    def __init__(self, scope: Scope, term: str, losses: list[Loss]) -> None:
        self._scope, self._term, self._losses = scope, term, losses
        self._rows = scope.source.rows

    def lag(self, variable: Variable, periods: int) -> Variable:
        """Each row's value some periods earlier, or later if they are negative."""
        present = (variable.state == OK) | (variable.state == BROKEN)
        if periods == 0 or not present.any():
            return variable
        timeline = Timeline.of(self._rows, present)
        sources = timeline.sources(periods)
        values = gather(variable.with_nan(), sources)
        if timeline.is_unbroken and not variable.state.any():
            state = (sources < 0) * np.int8(TRIMMED)
        else:
            state = self._classify(timeline, values, variable.state)
        if (error := variable.error) is None:
            return Variable(values, state)
        return Variable(values, state, lambda rows: error(sources[rows]))

    def apply(self, node: ast.expr, fills: bool) -> Variable:
        """Evaluate a node on each unbroken run of periods.

        A missing value ends a run, unless the node ``fills`` such values.
        """
        operands = self._scope.operands(node)
        before = np.max([x.state for x in operands.values()], axis=0)
        if not np.any(before == OK):
            return Variable(pd.Series(np.full(len(before), np.nan)), before)
        timeline = Timeline.of(self._rows, (before == OK) | (before == BROKEN), fills)
        rows, run = timeline.runs((before == OK) | fills)
        values = {name: take(x.with_nan(), rows) for name, x in operands.items()}
        if can_be_grouped(self._scope, node):
            grouped = {name: x.groupby(run) for name, x in values.items()}
            result = as_rows(self._scope.run(node, grouped), len(rows))
        else:
            result = self._each_run(node, values, rows, run)
        result = spread(result, rows, len(before))
        state = self._classify(timeline, result, before)
        if fills:  # what is still missing was not lost by filling
            state = np.where(state == OK, state, np.maximum(before, ABSENT))
        return Variable(result, state)

    def _classify(
        self, timeline: Timeline, values: Any, before: np.ndarray
    ) -> np.ndarray:
        state, gaps = timeline.classify(is_missing(values), before, self._term)
        self._losses.append(gaps)
        return with_infinities(state, values)

    def _each_run(
        self, node: ast.expr, values: dict[str, Any], rows: np.ndarray, run: np.ndarray
    ) -> Any:
        edges = np.r_[0, np.flatnonzero(np.diff(run)) + 1, len(run)]
        evaluate = self._scope.compile(node)
        pieces, kept, errors = [], [], {}
        for start, stop in itertools.pairwise(edges):
            own = {name: take(x, slice(start, stop)) for name, x in values.items()}
            try:
                pieces.append(_one_for_each(evaluate(own), int(stop - start)))
                kept.append(np.arange(start, stop))
            except Exception as error:  # the run may be too short for the function
                errors[int(rows[start])] = error
        if not pieces:
            raise next(iter(errors.values()))
        if errors:
            self._losses.append(
                Loss(
                    np.array(list(errors)),
                    lambda row: Fault(
                        f"has no value for {self._term}",
                        f" from {self._rows.period(row)}: {errors[row]}",
                    ),
                )
            )
        result = np.concatenate(pieces)
        result = pd.Series(result) if result.ndim == 1 else result
        return spread(result, np.concatenate(kept), len(rows))


def _one_for_each(result: Any, n_rows: int) -> np.ndarray:
    if pd.api.types.is_scalar(result):
        return np.full(n_rows, result)
    if (values := as_rows(result, n_rows)) is None:
        raise ValueError("it does not give a value for each of an entity's periods")
    return np.asarray(values)
