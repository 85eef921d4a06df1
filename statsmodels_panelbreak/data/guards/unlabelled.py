"""Rows that lack a label: blank lines and footers, or data that lost their place."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..cells import is_numeric, parse_cells
from ..long import Key
from ..naming import counted, list_labels, show


def empty_rows_note(count: int) -> tuple[str, ...]:
    """Tell of rows that held nothing."""
    rows = counted(count, "wholly empty row was", "wholly empty rows were")
    return (f"{rows} ignored.",) if count else ()


def check_unlabelled(
    cells: pd.DataFrame, entity: Key, time: Key
) -> tuple[np.ndarray, list[str]]:
    """Find the rows without both labels, and refuse any that holds a number.

    ``cells`` has the other columns. Also returns the text of each row that has any.
    """
    lacking = (entity.codes < 0) | (time.codes < 0)
    if not lacking.any():
        return lacking, []
    at = np.flatnonzero(lacking)
    texts = np.full(len(at), None)
    holds_data = np.zeros(len(at), dtype=bool)
    for _, column in cells.iloc[at, ::-1].items():
        if is_numeric(column.dtype):
            holds_data |= column.notna().to_numpy()
        else:
            values, words = parse_cells(column)
            holds_data |= ~np.isnan(values)
            texts[words] = column.to_numpy()[words]
    if holds_data.any():
        _refuse(int(at[holds_data.argmax()]), entity, time)
    for key in (time, entity):
        codes = key.codes[at]
        # One series' rows all carry its name, which is not their text.
        if len(key.labels) > 1:
            texts[codes >= 0] = [show(x) for x in key.labels[codes[codes >= 0]]]
    return lacking, [str(text) for text in texts if text is not None]


def footer_note(texts: list[str]) -> tuple[str, ...]:
    """Quote the rows that held only text."""
    rows = counted(len(texts), "row that lacks", "rows that lack")
    quoted = list_labels([text[:60] for text in texts], 2)
    return (f"Ignored {rows} both data and a label: {quoted}.",) if texts else ()


def _refuse(row: int, entity: Key, time: Key) -> None:
    role, key, other = ("entity", entity, time)
    if entity.codes[row] >= 0:
        role, key, other = ("time", time, entity)
    where = f"the row at position {row}"
    if other.codes[row] >= 0 and len(other.labels) > 1:
        where += f" ({show(other.labels[other.codes[row]])!r})"
    cure = "Fill it in, or remove the row."
    # Merged cells leave each label on the first of its rows alone.
    if 0 < len(key.labels) == np.count_nonzero(key.codes >= 0) <= len(key.codes) / 2:
        cure = "If a spreadsheet's cells were merged, fill the labels with .ffill()."
    elif role == "entity" and not is_numeric(key.labels.dtype):
        cure += " If it is Namibia's 'NA', read the file with keep_default_na=False."
    raise ValueError(
        f"The {role} label is missing in {where}, which holds data. {cure}"
    )
