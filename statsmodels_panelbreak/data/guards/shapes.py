"""Catch data that would be read without complaint, but not as its owner meant."""

from __future__ import annotations

from collections import Counter

import pandas as pd

from ..cells import holds_words, is_numeric
from ..labels.dispatch import pattern_of
from ..naming import show
from .structure import find_keys, is_calendar, names_time


def _mostly_periods(labels: pd.Index) -> pd.Index | None:
    """The labels that are periods, if all but a few columns of names and codes are."""
    if not is_numeric(labels.dtype) and labels.dtype.kind != "M":
        patterns = [pattern_of(show(label)) for label in labels[:12]]
        if len(set(patterns)) > 1:
            usual = Counter(patterns[::-1]).most_common(1)[0][0]
            labels = labels[:500]
            alike = labels[[pattern_of(show(label)) == usual for label in labels]]
            labels = alike if len(alike) > len(labels) / 2 else labels
    if len(labels) >= 4 and is_calendar(labels[:3], 1) and is_calendar(labels):
        return labels
    return None


def _swapped_periods(entities: pd.Index, times: pd.Index) -> str | None:
    """The first few entities, if they look like periods and the periods do not."""
    if len(entities) < 2 or names_time(times.name) or times.name == "t":
        return None
    periods: pd.Index | None = entities
    if not names_time(entities.name):
        periods = _mostly_periods(entities)
        known = times.dropna() if periods is not None else times[:0]
        if len(known) and (is_calendar(known[:1]) or is_calendar(known[:3], 1)):
            return None
    return None if periods is None else f"{show(periods[0])}, {show(periods[1])}, ..."


def refuse_swapped(entities: pd.Index, times: pd.Index) -> None:
    """Catch a long frame whose entities are its periods."""
    if examples := _swapped_periods(entities, times):
        raise ValueError(
            f"The entity labels ({examples}) look like periods and the time labels "
            "do not. Swap entity and time; for an index, use .swaplevel(). If they "
            "are the right way round, say so by naming the time column or level "
            "'time'."
        )


def entity_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Drop the levels of the columns that only name the variable."""
    columns = table.columns
    if not isinstance(columns, pd.MultiIndex):
        return table
    varying = [j for j in range(columns.nlevels) if len(columns.unique(j)) > 1]
    if len(varying) > 1:
        raise ValueError(
            "The columns have several levels, as from a pivot of several variables. "
            f"Select one, as with frame[{columns[0][0]!r}], so each is an entity."
        )
    return table.set_axis(
        columns.get_level_values(varying[0] if varying else -1), axis=1
    )


def refuse_misshapen(table: pd.DataFrame) -> None:
    """Catch a wide frame that is transposed, or is a long one."""
    if examples := _swapped_periods(table.columns, table.index):
        raise ValueError(
            f"The frame looks transposed: its columns ({examples}) are periods. Put "
            "any columns of names or codes in the index and pass frame.T, so that "
            "rows are periods and columns entities. If it is the right way up, say "
            "so with frame.rename_axis('time')."
        )
    # An index of dates that never repeat shows that each row is a period.
    if table.shape[1] < 2 or (table.index.is_unique and _is_time_index(table.index)):
        return
    if keys := find_keys(table):
        raise ValueError(
            f"Columns {keys.entity!r} and {keys.time!r} repeat as the keys of a long "
            f"frame do, so they are not entities. Use from_formula with {keys}. If "
            "together they date the rows of a wide frame, make one index of periods "
            "from them."
        )


def _is_time_index(index: pd.Index) -> bool:
    if is_numeric(index.dtype) and index.name is None:
        return False
    return is_calendar(index.dropna())


def refuse_text_column(table: pd.DataFrame) -> None:
    """Catch a first column of names, which shows that the frame is not wide."""
    first = table.iloc[:, 0]
    if table.shape[1] > 1 and first.dtype.kind in "OU" and holds_words(first):
        raise ValueError(
            f"Column {table.columns[0]!r} holds text such as "
            f"{first.dropna().iloc[0]!r}, not numbers. Put time labels in the index "
            "with set_index, transpose if the columns are periods, or use "
            "from_formula for a long frame."
        )
