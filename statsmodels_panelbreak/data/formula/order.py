"""Find out, by running it on rearranged rows, what an operation's result rests on."""

from __future__ import annotations

import ast
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .operation import DoubtError, Operation, same
from .variable import Variable, take


def reads_labels(operation: Operation, rows: Any, result: Any, entity: Any) -> bool:
    """Whether an operation, which gave ``result`` with the frame's index, needs it.

    It does not if it only sorts by the index, if only other entities' equal labels
    upset it, or if it takes labels for positions, as a loop over ``s[t]`` does.
    """
    index: Any = operation.labels
    numbered = replace(operation, labels=None)
    if same(result, replace(operation, labels=_ranks(index)).attempt(rows)):
        return False
    alone = rows[entity[rows] == np.bincount(entity[rows]).argmax()]
    alone = alone[index[alone] != 0] if index.dtype.kind == "i" else alone
    by_label, by_position = operation.attempt(alone), numbered.attempt(alone)
    if isinstance(by_position, Exception) or _misfits(numbered, by_position, alone):
        return True
    if not _misfits(operation, by_label, alone):
        return not (_misfits(operation, result, rows) and same(by_label, by_position))
    if operation.names & {"loc", "at", "drop"}:
        return True
    picks = isinstance(operation.node, ast.Subscript) and np.isscalar(result)
    if picks and entity.any():
        raise DoubtError("picks one labelled row, where .iloc takes each entity's own")
    return False


def _ranks(index: pd.Index) -> pd.Index:
    """Negative labels that sort as these do, but are otherwise new."""
    try:
        return pd.Index(np.argsort(index.argsort()) - len(index))
    except TypeError:
        return pd.RangeIndex(-len(index), 0)


def _misfits(operation: Operation, result: Any, rows: np.ndarray) -> bool:
    """Whether labels were not found, or gave rows that are not the frame's."""
    if not isinstance(result, pd.Series) or len(result) < len(rows):
        return isinstance(result, (LookupError, ValueError))
    return len(result) > len(rows) or operation.matched(result, rows) is None


def depends_on_order(
    operation: Operation, rows: np.ndarray, result: Any, blocks: Any = None
) -> bool:
    """Whether shuffling the rows, perhaps within ``blocks``, changes ``result``."""
    floor, rng = 0.0, np.random.default_rng(0)
    # A total of deviations is zero but for rounding, which the inputs' size sets.
    for operand in () if np.ndim(result) else operation.operands.values():
        if (x := np.asarray(operand.values)).dtype.kind == "f":
            floor += 4 * np.finfo(x.dtype).eps * np.abs(x[np.isfinite(x)]).sum()
    # The reverse swaps every tie; one shuffle may leave a cell's neighbour by chance.
    for shuffle in range(4):
        order = rng.permutation(len(rows)) if shuffle else np.arange(len(rows))[::-1]
        if blocks is not None:
            order = order[np.argsort(blocks[order], kind="stable")]
        found = operation.values(rows[order])
        if not same(take(result, order) if np.ndim(result) else result, found, floor):
            return True
    return False


def only_breaks_ties(operation: Operation, rows: np.ndarray, result: Any) -> bool:
    """Whether the order stops mattering once an operand's equal values differ a bit."""
    for name, x in operation.operands.items():
        values = np.asarray(x.values)[rows]
        if values.dtype.kind in "iuf" and len(pd.unique(values.ravel())) < len(rows):
            nudges = np.linspace(0, 1e-7 * np.abs(values).max(), len(x.state))
            untied = operation.on({name: Variable(x.values + nudges, x.state)})
            found = untied.values(rows)
            one, other = (pd.Series(np.ravel(x)).sort_values() for x in (result, found))
            if same(one, other) and not depends_on_order(untied, rows, found):
                return True
    return False
