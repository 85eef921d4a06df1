"""Compare the entities' correlations with those of a simulated process."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .record import HarrisTzavalisRecord

# The simulated series have a seed of their own, so that the user's does not move the
# choice. Then come their number for each entity and in all.
SEED, _SERIES_EACH, _SERIES = 1999, 4, (600, 10_000)
# Long series are precise, so there need be no more than the data have, or these cells.
_CELLS, _FEWEST = 6_000_000, 16
# These find a coefficient to within 0.002.
_HALVINGS = 10


def stand_ins(record: HarrisTzavalisRecord) -> np.ndarray:
    """For each simulated series, the entity whose periods it has."""
    panel = record.panel
    count = int(np.clip(_SERIES_EACH * len(panel), *_SERIES))
    count = min(count, max(_CELLS // len(panel.time), len(panel), _FEWEST))
    return np.lexsort([panel.start, panel.stop])[np.arange(count) * len(panel) // count]


def variance_share(record: HarrisTzavalisRecord, weights: np.ndarray) -> float:
    """The variance of a weighted mean of correlations, over that of one entity's."""
    dependence, alone = record.findings.dependence, float(weights @ weights)
    return alone + (1 - alone) * (dependence.estimate**2 if dependence else 0)


def excess_at_later_lags(
    record: HarrisTzavalisRecord,
    observed: np.ndarray,
    simulate: Callable[[float], np.ndarray],
) -> float:
    """A z for the later lags, beside a process that is matched at the first.

    ``observed`` has a row for the first lag and one for the later ones, by entity.
    ``simulate`` gives the same for a coefficient from -1 to 1.
    """
    low, high = -1.0, 1.0
    for _ in range(_HALVINGS):
        coefficient = (low + high) / 2
        simulated = simulate(coefficient)
        too_low = simulated[0].mean() < observed[0].mean()
        low, high = (coefficient, high) if too_low else (low, coefficient)

    (first, shared), (_, later) = np.cov(simulated)
    count = observed.shape[1]
    share = variance_share(record, np.full(count, 1 / count)) + 1 / simulated.shape[1]
    variance = max(later - shared**2 / first, 1e-12) * share
    return float((observed[1].mean() - simulated[1].mean()) / np.sqrt(variance))
