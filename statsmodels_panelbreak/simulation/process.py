"""What all data generators share: a panel's size, and its errors."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from ..base import options

# A number, or the ends of a uniform range that each entity draws from.
Size = float | tuple[float, float]
_BURN_IN = 100


@dataclass(frozen=True)
class Process:
    """What all generators share. Call one with a seed to get a wide DataFrame.

    Parameters
    ----------
    n_entities, n_periods : int
        The panel's size.
    ar : float or tuple of float
        The errors' autoregressive coefficients, from lag one up.
    ar_spread : float
        Each entity's first coefficient is lowered by a uniform draw up to this.
    ma : float or tuple of float
        Their moving-average coefficients.
    factor : float
        The share of each shock's variance that is common to all entities.
    sd : float or (float, float)
        The shocks' standard deviation, or a range for the entities' own. Breaks
        and slopes are measured in it.
    skewed : bool
        Whether shocks are exponential instead of normal.
    ragged : float
        The largest share of the periods that an entity lacks at either end.
    seed : int
        Fixes what entities draw once, so that it is the same in every sample.
    """

    n_entities: int = 25
    n_periods: int = 50
    ar: float | tuple[float, ...] = 0.0
    ar_spread: float = 0.0
    ma: float | tuple[float, ...] = 0.0
    factor: float = 0.0
    sd: Size = 1.0
    skewed: bool = False
    ragged: float = 0.0
    seed: int = 0

    def __post_init__(self) -> None:
        options.integer("n_entities", self.n_entities, 1)
        options.integer("n_periods", self.n_periods, 2)
        if not 0 <= options.real("factor", self.factor) <= 1:
            raise ValueError(f"factor is a share, from 0 to 1, not {self.factor}.")
        if not 0 <= options.real("ragged", self.ragged) < 0.5:
            raise ValueError(
                f"ragged must be at least 0 and below 0.5, not {self.ragged}."
            )
        if np.abs(np.roots([1, *-np.atleast_1d(self.ar)])).max(initial=0) > 1 + 1e-8:
            raise ValueError(f"ar={self.ar} is explosive.")

    def __repr__(self) -> str:
        changed = (f for f in fields(self) if getattr(self, f.name) != f.default)
        listed = ", ".join(f"{f.name}={getattr(self, f.name)!r}" for f in changed)
        return f"{type(self).__name__}({listed})"

    def __call__(self, rng: Any = None) -> pd.DataFrame:
        """Draw a sample.

        Parameters
        ----------
        rng : int, Generator or None
            Whatever ``numpy.random.default_rng`` takes.

        Returns
        -------
        DataFrame
            Periods, labelled from 1, by entities, labelled from 0.
        """
        y = self._series(np.random.default_rng(rng)) * self._by_entity(self.sd, 0)
        if self.ragged:
            most = self.ragged * self.n_periods
            first, spare = (np.round(self._by_entity((0, most), key)) for key in (1, 2))
            y[(self._time <= first) | (self._time > self.n_periods - spare)] = np.nan
        return pd.DataFrame(y.T, index=pd.RangeIndex(1, self.n_periods + 1))

    @property
    def _time(self) -> np.ndarray:
        return np.arange(1, self.n_periods + 1)

    def _by_entity(self, size: Size, key: int) -> np.ndarray:
        """A column of the entities' values, the same in every sample."""
        low, high = np.broadcast_to(size, 2)
        return np.random.default_rng([self.seed, key]).uniform(
            low, high, (self.n_entities, 1)
        )

    def _errors(self, rng: np.random.Generator) -> np.ndarray:
        plain = not (np.any(self.ar) or np.any(self.ma) or self.ar_spread)
        shape = (self.n_entities + 1, self.n_periods + (0 if plain else _BURN_IN))
        shocks = (
            rng.exponential(size=shape) - 1 if self.skewed else rng.normal(size=shape)
        )
        errors = (
            np.sqrt(1 - self.factor) * shocks[1:] + np.sqrt(self.factor) * shocks[0]
        )
        if plain:
            return errors
        errors = lfilter([1, *np.atleast_1d(self.ma)], [1], errors)
        coefs = np.tile(np.atleast_1d(self.ar).astype(float), (self.n_entities, 1))
        if not self.ar_spread:
            return lfilter([1], [1, *-coefs[0]], errors)[:, _BURN_IN:]
        coefs[:, :1] -= self._by_entity((0, self.ar_spread), 3)
        for t in range(coefs.shape[1], shape[1]):
            errors[:, t] += (errors[:, t - coefs.shape[1] : t] * coefs[:, ::-1]).sum(
                axis=1
            )
        return errors[:, _BURN_IN:]

    def _date(self, fraction: Any) -> np.ndarray:
        return np.floor(np.multiply(fraction, self.n_periods) + 1e-9).astype(int)

    def _broken(self, dates: np.ndarray, level: Any, slope: Any) -> np.ndarray:
        return level * (self._time > dates) + slope * np.maximum(self._time - dates, 0)

    def _series(self, rng: np.random.Generator) -> np.ndarray:
        raise NotImplementedError
