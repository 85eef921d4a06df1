"""Evaluate what depends on the order of rows within each entity, in time order."""

from __future__ import annotations

import ast
from typing import Any

import numpy as np
import pandas as pd

from ..long import Rows
from ..panel import Fault
from .operation import DoubtError, Operation, same
from .order import depends_on_order, only_breaks_ties
from .timeline import Timeline
from .variable import (
    ABSENT,
    OK,
    TRIMMED,
    Loss,
    Variable,
    gather,
    is_missing,
    spread,
    take,
)

RUNNING = {"ffill", "bfill", "cumsum", "cumprod", "cummax", "cummin"}
WINDOWS = {"rolling", "expanding", "ewm"}
# What pandas computes for all groups at once just as it does for each alone.
_GROUPED = RUNNING | WINDOWS | {"mean", "sum", "std", "var", "min", "max", "median"}
_OPTIONS = {"window", "min_periods", "center"}
_OPTIONS |= {"span", "com", "alpha", "halflife", "adjust"}


class Within:
    """The order-dependent operations of one term, which add to its ``losses``."""

    def __init__(self, rows: Rows, term: str, losses: list[Loss]) -> None:
        self._rows, self._term, self._losses = rows, term, losses

    def lag(self, variable: Variable, periods: int) -> Variable:
        """Each row's value some periods earlier, or later if they are negative."""
        if periods == 0 or not np.any(variable.state == OK):
            return variable
        timeline = Timeline.of(self._rows, variable.state)
        sources, error = timeline.sources(periods), variable.error
        values = gather(variable.with_holes().values, sources)
        if timeline.is_unbroken and not variable.state.any():
            state = (sources < 0) * np.int8(TRIMMED)
        else:
            state, gaps = timeline.classify(values, variable.state, self._term)
            self._losses.append(gaps)
        earlier = None if error is None else lambda rows: error(sources[rows])
        return Variable(values, state, earlier, variable.is_number or variable.is_truth)

    def apply(self, operation: Operation, fills: bool, known: bool) -> Variable:
        """Evaluate an operation on each unbroken run of periods.

        A missing value ends a run, unless the operation ``fills`` such values. One
        that is not a ``known`` method for time series may be in doubt.
        """
        before = operation.state
        if not np.any(before == OK):
            return Variable(pd.Series(np.full(len(before), np.nan)), before)
        timeline = Timeline.of(self._rows, before, fills)
        rows, run = timeline.runs((before == OK) | fills)
        given = operation.operands
        if fills:
            operation = operation.on({k: x.with_holes() for k, x in given.items()})
        if known and _can_be_grouped(operation):
            grouped = {name: x.groupby(run) for name, x in operation.at(rows).items()}
            result = operation.matched(operation.evaluate(grouped), rows)
        else:
            result = self._each_run(operation, rows, run)
        if not known and len(self._rows.entities) > 1:
            _refuse_doubt(operation, rows, run, self._rows.entity[rows], result)
        result = spread(result, rows, len(before))
        state, gaps = timeline.classify(result, before, self._term)
        self._losses.append(gaps)
        if fills:  # what is still missing was not lost by filling
            state = np.where(state == OK, state, np.maximum(before, ABSENT))
        is_number = known and result.ndim == 1 and result.dtype.kind == "b"
        return Variable(result, state, is_number=is_number)

    def _each_run(self, operation: Operation, rows: np.ndarray, run: np.ndarray) -> Any:
        pieces, kept, errors = [], [], {}
        for at in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(run)) + 1):
            values = operation.values(rows[at])
            if values is None or isinstance(values, Exception):  # it may be too short
                errors[rows[at[0]]] = values or "it gives no value for each period"
            else:
                pieces.append(values if np.ndim(values) else np.full(len(at), values))
                kept.append(at)
        if not pieces:
            cause = next(iter(errors.values()))
            raise DoubtError(f"needs rows in order, but fails on each entity ({cause})")

        def describe(row: int) -> Fault:
            where = f" from {self._rows.period(row)}: {errors[row]}"
            return Fault(f"has no value for {self._term}", where)

        self._losses.append(Loss(np.array(list(errors), dtype=int), describe))
        result = np.concatenate(pieces)
        result = pd.Series(result).infer_objects() if result.ndim == 1 else result
        return spread(result, np.concatenate(kept), len(rows))


def _can_be_grouped(operation: Operation) -> bool:
    """Whether an operation is a plain running total or window of one Series."""
    calls = [x for x in ast.walk(operation.node) if isinstance(x, ast.Call)]
    options = {x.arg for call in calls for x in call.keywords}
    plain = options <= _OPTIONS and all(len(call.args) < 3 for call in calls)
    values, *others = (x.values for x in operation.operands.values())
    alone = isinstance(values, pd.Series) and not others
    return plain and alone and values.dtype != object and operation.names <= _GROUPED


def _refuse_doubt(
    operation: Operation, rows: np.ndarray, run: np.ndarray, entity: Any, result: Any
) -> None:
    """Refuse the entities' own ``result`` if the operation is meant to compare them."""
    whole = operation.matched(operation.attempt(rows), rows)
    if whole is None:
        return
    doubt = DoubtError("depends on the order of the rows, and also compares entities")
    # What can tell the entities apart must give the same on the whole, sorted frame.
    keys = (x.values for x in operation.operands.values() if x.values.ndim == 1)
    kinds = "" if "groupby" in operation.names else "fb"
    codes = [pd.factorize(take(x, rows))[0] for x in keys if x.dtype.kind not in kinds]
    keyed = any(not np.diff(x)[np.diff(entity) == 0].any() for x in codes)
    if keyed or operation.labels is not None:
        n_runs = np.bincount(entity[np.diff(run, prepend=0) > 0])
        at = np.flatnonzero((n_runs[entity] == 1) & ~is_missing(result))
        if not same(take(whole, at), take(result, at)):
            raise doubt
    elif only_breaks_ties(operation, rows, whole):
        raise DoubtError("breaks ties by the order of the rows")
    # Within an entity, a grouping by period leaves each row on its own.
    if not depends_on_order(operation, rows, whole, blocks=entity):
        at = np.flatnonzero(run == np.bincount(run).argmax())[1::2]
        if same(take(result, at), operation.values(rows[at])):
            raise doubt
