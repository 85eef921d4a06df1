"""The criterion that dates an entity's breaks, for a plot."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...base.record import DatePath
from ...data.panel import Panel
from ...numerics.lag_choice import LagRule
from .procedure import Procedure, at_every_set


def date_path(
    procedure: Procedure, panel: Panel, row: int, dates: np.ndarray, rule: LagRule
) -> DatePath:
    """The least criterion with one break moved to each date, and the others held."""
    y, search = panel.scaled(np.array([row])), procedure.search
    candidates = np.array(search.candidates(y.shape[1]), dtype=np.intp)

    def share_left(series: np.ndarray, at: np.ndarray) -> np.ndarray:
        return procedure.trend(series, at).ssr / procedure.trend(y, at[:1, :0]).ssr

    criterion, label = share_left, "Share of the differences' sum of squares left"
    if procedure.minimise_tau:
        criterion, label = partial(procedure.tau, rule=rule), "tau"
    values = np.full(len(candidates), np.nan)
    for held in [np.delete(dates, j) for j in range(len(dates))] or [dates]:
        distance = np.abs(candidates[:, None] - held)
        free = (distance >= search.shortest(y.shape[1])).all(axis=1)
        sets = np.column_stack([candidates, np.tile(held, (len(candidates), 1))])
        found = at_every_set(criterion, y, np.sort(sets[free]))[0]
        values[free] = np.fmin(values[free], found)
    if np.isnan(values).all():
        raise ValueError(f"{panel.who(row)} is too short for trim={search.trim}.")
    return DatePath(candidates + panel.start[row] - 1, values, label)
