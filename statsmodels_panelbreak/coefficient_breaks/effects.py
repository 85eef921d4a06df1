"""The columns that are partialled out, and never get a coefficient.

Arrays here are entities by periods, with zeros where an entity is absent.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..numerics.designs import orthonormalize, residuals

# Period dummies are collinear with the entities' intercepts. That shows as an
# eigenvalue of their cross-products below this share of the number of entities.
_COLLINEAR_PERIODS = 1e-10


@dataclass(frozen=True, eq=False)
class Effects:
    """Columns that each entity has to itself, and perhaps a dummy per period.

    Attributes
    ----------
    present : ndarray
        One where an entity has an observation, and zero elsewhere.
    own : ndarray
        Entities by columns by periods: each entity's orthonormal basis.
    periods : bool
        Whether there are period dummies.
    """

    present: np.ndarray
    own: np.ndarray
    periods: bool

    @classmethod
    def of(cls, present: np.ndarray, series: np.ndarray, periods: bool) -> Effects:
        """Give every entity its own coefficient on each of these series."""
        nothing = np.empty((0, present.shape[1]))
        return cls(
            present, orthonormalize(present[:, None] * series, nothing)[0], periods
        )

    @cached_property
    def period_root(self) -> np.ndarray:
        """The combinations of period dummies that are orthonormal, net of ``own``."""
        if not self.periods:
            return np.empty((0, self.present.shape[1]))
        own = self.own.reshape(-1, self.present.shape[1])
        sizes, vectors = np.linalg.eigh(np.diag(self.present.sum(axis=0)) - own.T @ own)
        kept = sizes > _COLLINEAR_PERIODS * len(self.present)
        return (vectors[:, kept] / np.sqrt(sizes[kept])).T

    def remove(self, y: np.ndarray) -> np.ndarray:
        """What the effects leave of a panel, or of each in a batch."""
        y = residuals(y, self.own)
        if self.periods:
            levels = y.sum(axis=-2) @ self.period_root.T @ self.period_root
            y -= residuals(levels[..., None, :] * self.present, self.own)
        return y


def period_means(x: np.ndarray, present: np.ndarray) -> np.ndarray:
    """Each period's mean over the entities that are present."""
    return x.sum(axis=-2) / np.maximum(present.sum(axis=0), 1)
