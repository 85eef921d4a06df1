"""What the search needs to know about a model, whichever of its terms break."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from .design import PanelRegression
from .errors import Errors
from .regimes import Regimes

# The breaking columns have unit length, and their running sums carry rounding. Less
# than this sum of squares in a regime is none.
COLLINEAR = 1e-12
# Up to this many partitions are all tried, where the programme would not be exact.
MOST_PARTITIONS = 50_000


class Responses(Protocol):
    """A batch of responses: the sample's own, or draws.

    A gain is a fall in the sum of squares from the fit without breaks. Dates have a
    row for each response, or one row for all.
    """

    def __len__(self) -> int:
        """The number of responses."""

    def stretch_gains(self) -> np.ndarray:
        """Stretches by responses: what each explains, with the fixed terms ignored."""

    def partition_gains(self, count: int) -> np.ndarray:
        """Partitions by responses: the gain from every way to place the breaks."""

    def added_gains(self, rows: np.ndarray, held: np.ndarray) -> np.ndarray:
        """Some responses by candidates: the gain from ``held`` and one date more."""

    def measure(self, dates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each response's gain, and the sum of its projected residuals' squares."""


class BreakModel(ABC):
    """What depends on the regressors alone, and so serves every draw."""

    def __init__(self, regression: PanelRegression, regimes: Regimes) -> None:
        self.regression, self.regimes = regression, regimes
        self._partitions: dict[int, np.ndarray] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        # The tables that a model caches are large, and quick to remake.
        return type(self), (self.regression, self.regimes)

    @property
    @abstractmethod
    def separable(self) -> bool:
        """Whether the regimes' gains add up, so that the programme is exact."""

    @property
    @abstractmethod
    def stretch_roots(self) -> np.ndarray:
        """Terms by terms by stretches: the whitener of each one's breaking terms."""

    @abstractmethod
    def observed(self) -> Responses:
        """The sample, as a batch of one."""

    @abstractmethod
    def simulator(self, errors: Errors) -> Callable[[np.ndarray], Responses]:
        """From rows of signs to the responses that these errors then give."""

    def enumerates(self, count: int) -> bool:
        """Whether every partition with so many breaks is tried."""
        return not self.separable and (
            count == 1 or self.regimes.n_partitions(count) <= MOST_PARTITIONS
        )

    def partitions(self, count: int) -> np.ndarray:
        """The dates of every partition with so many breaks."""
        if count not in self._partitions:
            self._partitions[count] = self.regimes.partitions(count)[-1].dates
        return self._partitions[count]

    @property
    def cells_per_draw(self) -> int:
        """The size of the largest array that a draw needs."""
        regimes, n_terms = self.regimes, len(self.regression.terms.breaking)
        if regimes.given is not None:
            return regimes.n_periods * (n_terms + 1)
        tried = filter(self.enumerates, range(1, regimes.most + 1))
        rows = max([regimes.stretches.shape[1], *map(regimes.n_partitions, tried)])
        return max(rows, regimes.n_periods * regimes.most * n_terms) * max(n_terms, 1)
