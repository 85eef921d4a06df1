"""Cut each entity to its longest unbroken run, for ``missing="longest"``."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .naming import counted, list_labels
from .panel import Panel

_MOST_DESCRIBED = 5


def _run_lengths(usable: np.ndarray, follows: np.ndarray) -> np.ndarray:
    """How many usable periods in a row end at each period."""
    position = np.arange(usable.shape[1])
    starts = np.where(usable, np.where(follows, 0, position), position + 1)
    return position + 1 - np.maximum.accumulate(starts, axis=1)


def keep_longest_runs(panel: Panel, presample: int) -> Panel:
    """Keep each entity's longest run of finite values, the latest of equals.

    A run's first ``presample`` periods need no regressors. An entity with no run
    at all is left as it is, for the checks to name.
    """
    follows, n_periods = panel.time.follows, len(panel.time)
    finite = np.isfinite(panel.values)
    lengths = _run_lengths(finite, follows)
    if panel.exog is not None:
        complete = _run_lengths(finite & np.isfinite(panel.exog).all(axis=1), follows)
        lengths = np.minimum(lengths, complete + presample)
    longest = lengths.max(axis=1)
    stop = n_periods - lengths[:, ::-1].argmax(axis=1)
    position = np.arange(n_periods)
    outside = (position < (stop - longest)[:, None]) | (position >= stop[:, None])
    cut = outside & ~np.isnan(panel.values) & (longest > 0)[:, None]
    shortened = cut.any(axis=1)
    if not shortened.any():
        return panel
    kept = replace(
        panel,
        values=np.where(cut, np.nan, panel.values),
        faults={row: why for row, why in panel.faults.items() if not shortened[row]},
    )
    note = _describe(panel, kept, np.flatnonzero(shortened), int(cut.sum()))
    return replace(kept, cut_note=note).without_empty_edges()


def _describe(whole: Panel, kept: Panel, rows: np.ndarray, n_cut: int) -> str:
    runs = "; ".join(
        f"{list_labels([whole.entities[row]])} keeps {kept.span(row)}, out of "
        f"{whole.span(row)}"
        for row in rows[:_MOST_DESCRIBED]
    )
    if len(rows) > _MOST_DESCRIBED:
        runs += f"; likewise {list_labels(whole.entities[rows[_MOST_DESCRIBED:]])}"
    return (
        f"missing='longest' cut {counted(n_cut, 'observation')} from "
        f"{counted(len(rows), 'entity', 'entities')}: {runs}."
    )
