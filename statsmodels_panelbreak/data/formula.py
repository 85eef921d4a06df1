"""Evaluate a patsy formula on a long frame."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd
import patsy

from .axis import show
from .cells import CellError, is_numeric, parse_cells, to_floats
from .long import Rows, empty_rows_note
from .panel import Panel, list_labels
from .shapes import names_time


class _Columns:
    """A frame as patsy sees it: columns are cleaned when asked for, and noted."""

    def __init__(self, data: pd.DataFrame, rows: Rows, categories: bool) -> None:
        self.data, self.rows, self.categories = data, rows, categories
        self.used: dict[str, pd.Series] = {}

    def __getitem__(self, name: str) -> pd.Series:
        if name not in self.used:
            if name not in self.data.columns and name not in self.data.index.names:
                raise KeyError(name)
            column = pd.Series(_labels(self.data, name, "The formula's variable"))
            if not (self.categories and _is_category(column)):
                column = pd.Series(to_floats(column, repr(name), self.rows.place))
            self.used[name] = column
        return self.used[name]


def _is_category(column: pd.Series) -> bool:
    if is_numeric(column.dtype):
        return False
    if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype.kind == "M":
        return True
    values, bad = parse_cells(column)
    commas = column[bad].astype(str).str.fullmatch(r"[-+]?[\d.]+,[\d,.]+")
    return bool(np.isnan(values).all() and not commas.any())


def _labels(data: pd.DataFrame, name: Any, role: str) -> pd.Index:
    if not pd.api.types.is_hashable(name):
        raise TypeError(f"{role} must be the name of a column or an index level.")
    if name in data.columns:
        if data[name].ndim > 1:
            raise ValueError(f"The frame has several columns named {name!r}.")
        return pd.Index(data[name])
    if name in data.index.names:
        return data.index.get_level_values(name)
    raise ValueError(
        f"{role} {name!r} is neither a column nor an index level. The columns are "
        f"{list_labels(data.columns, 20)}."
    )


def _find_rows(data: pd.DataFrame, entity: Any, time: Any, name: str) -> Rows:
    index = data.index
    if time is not None:
        times = _labels(data, time, "time")
    elif (
        index.nlevels == 1
        and not index.name
        and is_numeric(index.dtype)
        and any(map(names_time, data.columns))
    ):
        column = next(filter(names_time, data.columns))
        raise ValueError(
            f"Pass time={column!r}, and entity= if the frame holds several series. "
            "Without them the row numbers would be taken for one series' periods."
        )
    elif index.nlevels == 2:
        times = index.get_level_values(int(entity is None or entity != index.names[1]))
    elif index.nlevels == 1 and (
        entity is None or not isinstance(index, pd.RangeIndex)
    ):
        times = index
    else:
        raise ValueError("Pass time=, the column or index level that holds the period.")
    if entity is not None:
        if entity == time:
            raise ValueError(f"entity and time are both {entity!r}.")
        return Rows(_labels(data, entity, "entity"), times)
    if index.nlevels == 2 and (time is None or time in index.names):
        level = int(time is not None and time == index.names[0])
        return Rows(index.get_level_values(level), times)
    return Rows(pd.Index([name]).repeat(len(data)), times)


def _select(data: pd.DataFrame, subset: Any) -> pd.DataFrame:
    if subset is None:
        return data
    try:
        return data.loc[subset]
    except (KeyError, IndexError, pd.errors.IndexingError) as error:
        raise ValueError(
            f"subset must be a mask or index labels of the frame: {error}"
        ) from None


def _empty_rows(data: pd.DataFrame) -> np.ndarray:
    empty = np.ones(len(data), dtype=bool)
    for _, column in data.items():
        empty &= column.isna().to_numpy()
        if not empty.any():
            break
    return empty


def _parse(formula: str, columns: pd.Index) -> tuple[str, patsy.ModelDesc]:
    left, _, right = (part.strip() for part in formula.partition("~"))
    name = left.strip("`") if left.strip("`") in columns else left
    if left in columns:
        left = f"Q({left!r})"
    text = re.sub(r"`([^`]*)`", lambda m: f"Q({m[1]!r})", f"{left} ~ {right or 1}")
    terms = patsy.ModelDesc.from_formula(text)
    if len(terms.lhs_termlist) != 1 or len(terms.lhs_termlist[0].factors) != 1:
        raise ValueError(
            f"The left of {formula!r} must be one variable. Put arithmetic inside "
            "I(...), as in 'I(a - b) ~ 1'."
        )
    if patsy.INTERCEPT not in terms.rhs_termlist:
        raise ValueError(
            f"{formula!r} removes the intercept. The constant and the trend come "
            "from trend= alone, so leave out '- 1' and '+ 0'."
        )
    return name, terms


def _evaluate(
    terms: list[patsy.Term], columns: _Columns, env: patsy.EvalEnvironment
) -> tuple[np.ndarray, list[str], dict[int, str]]:
    """The terms' values and names, and the entities where a value was lost."""
    with np.errstate(all="ignore"):
        matrix = patsy.dmatrix(
            patsy.ModelDesc([], terms), columns, env, patsy.NAAction(NA_types=[])
        )
    values = np.asarray(matrix)
    names = [re.sub(r"Q\('(.*?)'\)", r"\1", x) for x in matrix.design_info.column_names]
    rows = columns.rows
    if len(values) != len(rows.entity):
        raise ValueError(
            f"{names[-1]} has {len(values)} values, but the frame has "
            f"{len(rows.entity)} rows."
        )
    lost = ~np.isfinite(values).all(axis=1)
    for column in columns.used.values():
        lost &= column.notna().to_numpy()
    faults: dict[int, str] = {}
    at = np.flatnonzero(lost)
    for row in at[np.unique(rows.entity[at], return_index=True)[1]]:
        j = int(np.isfinite(values[row]).argmin())
        inputs = ", ".join(f"{k} = {show(v[row])}" for k, v in columns.used.items())
        kind = "NaN" if np.isnan(values[row, j]) else "an infinite value"
        faults[int(rows.entity[row])] = (
            f"has {kind} for {names[j]} at {show(rows.times[rows.time[row]])}"
            + (f", from {inputs}" if inputs else "")
        )
    # A lost value is a fault of its entity, not an absent period.
    return np.where(lost[:, None], np.inf, values), names, faults


def read_formula(
    formula: str,
    data: pd.DataFrame,
    subset: Any,
    entity: Any,
    time: Any,
    env: patsy.EvalEnvironment,
    regressors: bool,
) -> Panel:
    """Make a panel of a formula; ``regressors`` says whether any are allowed."""
    if not isinstance(formula, str):
        raise TypeError(f"formula must be text, not {type(formula).__name__}.")
    if not isinstance(data, pd.DataFrame):
        raise TypeError(f"data must be a DataFrame, not {type(data).__name__}.")
    data = _select(data, subset)
    empty = _empty_rows(data)
    if empty.any():
        data = data[~empty]
    try:
        name, terms = _parse(formula, data.columns)
        if len(terms.rhs_termlist) > 1 and not regressors:
            raise ValueError(
                f"This test takes no regressors, but {formula!r} has some. Write "
                f"'{name} ~ 1'; a constant and a trend are set by trend= (order= in "
                "EmersonKaoTest)."
            )
        rows = _find_rows(data, entity, time, name)
        y, _, faults = _evaluate(terms.lhs_termlist, _Columns(data, rows, False), env)
        if y.shape[1] != 1:
            raise ValueError(f"{name} must be one numeric variable.")
        exog, names = None, list[str]()
        if len(terms.rhs_termlist) > 1:
            x, names, more = _evaluate(
                terms.rhs_termlist, _Columns(data, rows, True), env
            )
            exog, faults = x[:, 1:], more | faults
    except patsy.PatsyError as error:
        if isinstance(error.__cause__, CellError):
            raise error.__cause__ from None
        raise ValueError(
            f"Cannot evaluate {formula!r}: {error.message}. The columns are "
            f"{list_labels(data.columns, 20)}; put a name with spaces in backticks "
            "or in Q('...')."
        ) from None
    return rows.pivot(
        y[:, 0],
        exog,
        name=name,
        exog_names=tuple(names[1:]),
        faults=faults,
        notes=empty_rows_note(int(empty.sum())),
    )
