"""Pivot rows labelled by entity and time into a panel."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .axis import TimeAxis, build_axis, show
from .panel import Panel
from .shapes import refuse_lookalikes, refuse_swapped

MAX_CELLS = 200_000_000
MAX_PERIODS = 1_000_000


def check_size(n_entities: int, n_periods: int) -> None:
    """Refuse an empty or an absurdly large panel before it is allocated."""
    if not n_entities or not n_periods:
        raise ValueError("The data hold no observations.")
    if n_entities * n_periods > MAX_CELLS or n_periods > MAX_PERIODS:
        raise ValueError(
            f"{n_entities:,} entities by {n_periods:,} periods is past the limit of "
            f"{MAX_CELLS:,} cells or {MAX_PERIODS:,} periods. Check that the time "
            "labels are periods that the entities share."
        )


def empty_rows_note(count: int) -> tuple[str, ...]:
    """Tell of rows that held nothing."""
    return (f"{count:,} wholly empty rows were ignored.",) if count else ()


def _factorize(labels: pd.Index, role: str) -> tuple[np.ndarray, pd.Index]:
    codes, unique = labels.factorize()
    if (codes < 0).any():
        raise ValueError(
            f"The {role} label is missing in the row at position {codes.argmin()}, "
            "which holds data. Fill it in (with ffill, if a spreadsheet's cells were "
            "merged) or remove the row. If the label is Namibia's 'NA', read the file "
            "with keep_default_na=False."
        )
    if unique.dtype.kind == "f" and np.all(np.abs(unique) < 2**53):
        # An empty row makes pandas read whole-number labels as floats.
        whole = unique.astype(np.int64)
        unique = whole if np.all(whole == unique) else unique
    return codes, unique.rename(labels.name)


class Rows:
    """The entity and the period of each row of a long frame."""

    def __init__(self, entity: pd.Index, time: pd.Index) -> None:
        codes, entities = _factorize(entity, "entity")
        if isinstance(entities, pd.CategoricalIndex):
            entities = pd.Index(entities.to_numpy(), name=entities.name)
        refuse_lookalikes(entities)
        try:
            order = entities.argsort()
        except TypeError:
            order = entities.astype(str).argsort()
        self.entities = entities[order]
        self.entity = np.argsort(order)[codes]
        self.time, self.times = _factorize(time, "time")
        if len(entities) > 2 and len(self.times) == len(time):
            raise ValueError(
                f"The time label differs on every one of the {len(time):,} rows, so "
                "the entities share no period. Pass the period as time, for example "
                "stamps.dt.to_period('M'), not a timestamp or a row number."
            )
        check_size(len(entities), len(self.times))
        refuse_swapped(entities, self.times)

    def place(self, row: int) -> str:
        """Where a row lies in the panel."""
        entity, time = self.entities[self.entity[row]], self.times[self.time[row]]
        return f"for entity {show(entity)!r} at {show(time)}"

    def pivot(
        self, values: np.ndarray, exog: np.ndarray | None = None, **details: Any
    ) -> Panel:
        """Lay the rows' values, and regressors (rows first), on the calendar."""
        used = np.zeros(len(self.times), dtype=bool)
        used[self.time[~np.isnan(values)]] = True
        axis, positions = axis_of(self.times, used)
        rows = slice(None) if used.all() else np.flatnonzero(used[self.time])
        entity, period = self.entity[rows], positions[self.time[rows]]
        shape = (len(self.entities), len(axis))
        cells = entity * shape[1] + period
        seen = np.zeros(shape[0] * shape[1], dtype=bool)
        seen[cells] = True
        if np.count_nonzero(seen) < len(cells):
            self._refuse_duplicate(np.arange(len(values))[rows], cells)
        grid = np.full(shape, np.nan)
        grid.ravel()[cells] = values[rows]
        regressors = None
        if exog is not None:
            regressors = np.full((shape[0], exog.shape[1], shape[1]), np.nan)
            regressors[entity, :, period] = exog[rows]
        return Panel(grid, self.entities, axis, exog=regressors, **details)

    def _refuse_duplicate(self, rows: np.ndarray, cells: np.ndarray) -> None:
        row = rows[pd.Index(cells).duplicated().argmax()]
        cure = "Remove or aggregate the duplicates"
        if len(self.entities) == 1:
            cure += ", or pass entity= if the rows are several series"
        raise ValueError(f"There are duplicate rows {self.place(row)}. {cure}.")


def axis_of(labels: pd.Index, used: np.ndarray) -> tuple[TimeAxis, np.ndarray]:
    """The axis of the labels that have data, and every label's position (or -1)."""
    if not used.any():
        raise ValueError("The data hold no observations: every value is missing.")
    axis, found = build_axis(labels[used])
    positions = np.full(len(labels), -1)
    positions[used] = found
    return axis, positions
