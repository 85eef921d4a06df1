"""Group stationary draws by what is true of them, in many overlapping ways."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from .scenarios import Scenario, Truth

# The quantiles that cut each quantity. They are close together where the mean is
# hardest to fit: at the highest roots, the smallest breaks and the wildest shocks.
_ROOT_CUTS = (0.1, 0.25, 0.45, 0.65, 0.8, 0.93)
_BREAK_CUTS = (0.15, 0.3, 0.5, 0.7, 0.87)
_SHOCK_CUTS = (0.2, 0.55, 0.85)
# The second partial autocorrelation is cut at values, so that zero stands alone.
_SECOND_PARTIAL_CUTS = (-0.4, -0.2, -0.03, 0.03)
# A break smaller than this is none.
_NO_BREAK = 1e-3
# No quantity has more bins than this.
_BINS = 7


def varied_cells(truth: Truth) -> np.ndarray:
    """Each draw's cell, in the root crossed with every pair of the other quantities.

    Crossing all eight would leave most cells empty. There is a column per pair.
    """

    def by_quantile(x: np.ndarray, cuts: tuple[float, ...]) -> np.ndarray:
        return np.digitize(x, np.quantile(x, cuts))

    def by_size(x: np.ndarray) -> np.ndarray:
        some, bins = x > _NO_BREAK, np.zeros(len(x), dtype=np.intp)
        if some.any():
            bins[some] = 1 + by_quantile(x[some], _BREAK_CUTS)
        return bins

    root = by_quantile(truth.root, _ROOT_CUTS)
    others = [
        truth.source.astype(np.intp),
        np.digitize(truth.second_partial, _SECOND_PARTIAL_CUTS),
        *map(by_size, (truth.strength, truth.jump)),
        *(
            by_quantile(x, _SHOCK_CUTS)
            for x in (truth.tails, truth.tilt, truth.shock_at_break)
        ),
    ]
    pairs = enumerate(combinations(others, 2))
    columns = [((j * _BINS + root) * _BINS + a) * _BINS + b for j, (a, b) in pairs]
    return np.column_stack(columns).astype(np.int32)


def is_varied(source: np.ndarray) -> np.ndarray:
    """Whether a draw is stationary, and not on the textbook grid."""
    return source < Scenario.TEXTBOOK
