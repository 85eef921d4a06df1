"""Twins of a panel: its trends, autocorrelation and shocks, with a hypothesis true."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..data.panel import Panel, group_rows
from ..numerics import twins
from ..numerics.autoregression import recurse

SHOCKS = {"signs": twins.flipped_shocks, "normal": twins.normal_shocks}


@dataclass(frozen=True, eq=False)
class TwinModel:
    """A twin is ``mean + x``, where x[t] = ``root`` x[t - ``period``] + noise[t].

    Attributes
    ----------
    description : str
        The hypothesis, in words.
    mean : ndarray
        The deterministic part, on the calendar.
    noise : ndarray
        The real series that the noise imitates, on the calendar.
    """

    description: str
    mean: np.ndarray
    noise: np.ndarray
    root: float = 0.0
    period: int = 1


def stationary_twin(panel: Panel, trends: np.ndarray) -> TwinModel:
    """Stationary series around these trends."""
    description = (
        "every entity is stationary around its fitted trend, with roots up to "
        f"{twins.LARGEST_ROOT}"
    )
    return TwinModel(description, trends, panel.values - trends)


def unit_root_twin(panel: Panel, drift: bool, period: int = 1) -> TwinModel:
    """Series that start as the real ones, and cumulate twins of their differences."""
    mean, noise = np.full((2, *panel.values.shape), np.nan)
    for rows in group_rows(panel.lengths):
        y = panel.own_periods(panel.values, rows)
        steps = y[:, period:] - y[:, :-period]
        slope = steps.mean(axis=1, keepdims=True)
        cycles, season = np.divmod(np.arange(y.shape[1]), period)
        panel.place(mean, rows, y[:, season] + drift * slope * cycles)
        panel.place(noise, rows, steps - slope)
    where = " at every frequency" if period > 1 else ""
    return TwinModel(f"every entity has a unit root{where}", mean, noise, 1.0, period)


class Twins:
    """Draws panels from a `TwinModel`."""

    def __init__(self, panel: Panel, model: TwinModel, shocks: str) -> None:
        self._panel, self._model, self._redraw = panel, model, SHOCKS[shocks]
        self._coefs = np.empty((len(panel), 2))
        self._shocks = np.zeros(panel.values.shape)
        self._present = ~np.isnan(model.noise)
        counts = self._present.sum(axis=1)
        for rows in group_rows(panel.lengths):
            noise = panel.own_periods(model.noise, rows)[:, -counts[rows[0]] :]
            self._coefs[rows], found = twins.capped_autoregression(
                noise / panel.scale[rows, None]
            )
            if shocks == "normal":  # they are spread over the whole calendar
                found *= np.sqrt(len(panel.time) / found.shape[1])
            panel.place(self._shocks, rows, found)

    def draw(self, rng: np.random.Generator) -> Panel:
        """One twin, with the real panel's labels and regressors."""
        model, shocks = self._model, self._redraw(rng, self._shocks) * self._present
        x = recurse(shocks, self._coefs)
        if model.root:
            x = recurse(x, model.root * np.eye(model.period)[-1:])
        return replace(self._panel, values=model.mean + x * self._panel.scale[:, None])
