"""Say what tells apart the rows that share an entity and a period."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..cells import holds_words, is_numeric
from ..naming import list_labels


def duplicates_cure(
    frame: pd.DataFrame, cells: np.ndarray, keys: list[Any], n_entities: int
) -> str:
    """What to do about rows that lie in the same ``cells`` of the panel."""
    columns = _separating(_label_columns(frame, cells, keys), cells)
    if not columns:
        several = ", or pass entity= if the rows are several series"
        return f"Remove or aggregate the duplicates{several * (n_entities == 1)}."
    row = pd.Index(cells).duplicated(keep=False).argmax()
    found, tests = [], []
    for name, column in columns.items():
        found.append(f"{name!r} ({list_labels(column.unique(), 3)})")
        code = f"frame.index.get_level_values({name!r})"
        code = f"frame[{name!r}]" if name in frame.columns else code
        value = column.iloc[[row]].tolist()[0]
        value = str(value) if isinstance(value, (pd.Timestamp, pd.Period)) else value
        tests.append(f"{code}.isna()" if pd.isna(value) else f"({code} == {value!r})")
    other = "If it is part of the entity or of the period, put it in that label."
    if n_entities == 1:
        other = "Or pass entity= if the rows are several series."
    return (
        f"They differ in {' and '.join(found)}. Keep one kind of row, as with "
        f"subset={' & '.join(tests)}. {other}"
    )


def _label_columns(
    frame: pd.DataFrame, cells: np.ndarray, keys: list[Any]
) -> dict[Any, pd.Series]:
    """The columns and index levels that hold labels, and not measurements."""
    levels = [name for name in frame.index.names if name is not None]
    given = {name: frame.index.get_level_values(name) for name in levels}
    most_rows = np.unique(cells, return_counts=True)[1].max()
    labels = {}
    for name, values in (given | dict(frame.items())).items():
        column = pd.Series(values).reset_index(drop=True)
        try:
            count = column.nunique(dropna=False)
        except TypeError:  # cells such as lists are no labels
            continue
        if name in keys or 2 * count > len(column):
            continue
        if count <= 2 * most_rows or (
            not is_numeric(column.dtype) and holds_words(column)
        ):
            labels[name] = column
    return labels


def _separating(
    columns: dict[Any, pd.Series], cells: np.ndarray
) -> dict[Any, pd.Series]:
    """Few columns that together tell most of the duplicates apart, or none."""
    codes = {name: pd.factorize(x)[0] + 1 for name, x in columns.items()}
    groups, chosen = pd.factorize(cells)[0], {}
    n_duplicates = len(groups) - groups.max() - 1
    while codes:
        split = {
            name: pd.factorize(groups * (x.max() + 1) + x)[0]
            for name, x in codes.items()
        }
        # Of two that do as well, words with few values are the likelier label.
        best = max(
            split,
            key=lambda name: (
                split[name].max(),
                not is_numeric(columns[name].dtype),
                -codes[name].max(),
            ),
        )
        if split[best].max() == groups.max():
            break
        groups, chosen[best] = split[best], columns[best]
    return chosen if 2 * (len(groups) - groups.max() - 1) <= n_duplicates else {}
