"""Turn the factors on a formula's right into columns of regressors."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import patsy
import patsy.builtins

from ..limits import check_dummies
from ..long import Rows
from ..naming import show
from .factor import Factor
from .syntax import display
from .variable import take


class Design(NamedTuple):
    """Regressors at some rows, with their names and which of them are dummies."""

    columns: np.ndarray
    names: tuple[str, ...]
    dummies: tuple[str, ...]


def _categories(factor: Factor, used: np.ndarray) -> pd.Categorical:
    """A factor's categories, less those that none of the ``used`` rows has."""
    if factor.values.ndim != 1:
        raise ValueError(f"{factor.name} must be numbers, or one column of categories.")
    values = pd.Series(take(factor.values, used))
    levels = (factor.coding or {}).get("levels")
    if levels is not None:
        if (stray := ~values.isin(list(levels))).any():
            example = show(values[stray].iloc[0])
            raise ValueError(f"The levels of {factor.name} do not include {example!r}.")
        values = values.astype(object)
    return pd.Categorical(values, levels).remove_unused_categories()


def _refuse_entity_dummies(name: str, codes: np.ndarray, entity: np.ndarray) -> None:
    own = np.zeros(entity.max() + 1, dtype=codes.dtype)
    own[entity] = codes
    if np.ptp(codes) and np.array_equal(own[entity], codes):
        raise ValueError(
            f"The term {name} never changes within an entity, and each entity has its "
            "own constant already. Leave the term out."
        )


def build_design(
    terms: list[patsy.Term],
    factors: dict[str, Factor],
    rows: Rows,
    used: np.ndarray,
    n_cells: int,
) -> Design:
    """Code the terms at the ``used`` rows, where every factor has a value."""
    data: dict[str, Any] = {}
    sizes, coded = {}, {}
    for code, factor in factors.items():
        if factor.is_numeric:
            data[code] = np.asarray(factor.values, dtype=float)[used]
            sizes[code] = data[code][0].size
        else:
            data[code] = coded[code] = _categories(factor, used)
            sizes[code] = len(coded[code].categories)
            if (contrast := (factor.coding or {}).get("contrast")) is not None:
                data[code] = patsy.builtins.C(coded[code], contrast)
    codes = [[factor.code for factor in term.factors] for term in terms]
    widths = {}
    for term in codes:
        name = display(":".join(term))
        if len(term) == 1 and term[0] in coded:
            _refuse_entity_dummies(name, coded[term[0]].codes, rows.entity[used])
        if any(code in coded for code in term):
            widths[name] = math.prod(sizes[code] for code in term)
    check_dummies(widths, n_cells)
    lookups = [
        patsy.Term([patsy.LookupFactor(code) for code in term]) for term in codes
    ]
    description = patsy.ModelDesc([], [patsy.INTERCEPT, *lookups])
    matrix = patsy.dmatrix(description, data, 0, patsy.NAAction(NA_types=[]))
    info = matrix.design_info
    names = [display(name) for name in info.column_names]
    dummies = [
        name
        for term, columns in info.term_slices.items()
        if any(factor.name() in coded for factor in term.factors)
        for name in names[columns]
    ]
    return Design(np.asarray(matrix)[:, 1:], tuple(names[1:]), tuple(dummies))
