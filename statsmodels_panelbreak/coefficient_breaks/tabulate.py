"""Remake the table of limits: run with ``python -m``.

In the limit, supF is that of shifts in the means of independent white noises whose
variance is known.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.special import ndtr

from ..numerics.partition import best_beginnings
from ..numerics.resampling import Resampler
from . import limits

N_STEPS, SEED = 1_000, 1998
# By trim. The small ones have many more partitions, so a draw costs far more.
N_DRAWS = {0.05: 4_000, 0.1: 6_000, 0.15: 20_000, 0.2: 10_000, 0.25: 10_000}
# Few enough that the programme's rows stay in the processor's cache.
_DRAWS_AT_ONCE = 16


class _MeanShifts:
    """What a stretch's means explain in each draw's first 1, 2, ... noises."""

    def __init__(self, noise: np.ndarray) -> None:
        sums = (noise - noise.mean(axis=0)).cumsum(axis=0)
        self._sums = np.pad(sums, ((1, 0), (0, 0), (0, 0)))
        self._nested = np.tri(noise.shape[2], dtype=noise.dtype).T.copy()

    def explained(self, starts: slice, end: int | np.ndarray) -> np.ndarray:
        """Starts by series, of which each draw has one for each count of noises."""
        squares = self._sums[end] - self._sums[starts]
        squares *= squares
        total = squares.reshape(-1, len(self._nested)) @ self._nested
        total = total.reshape(len(squares), -1)
        lengths = end - np.arange(starts.start, starts.stop)
        total *= (1 / lengths).astype(total.dtype)[:, None]
        return total


def draw_sup_f(trim: float, rng: np.random.Generator, size: int) -> np.ndarray:
    """Draws by breaks by breaking terms."""
    most, shortest = limits.MOST_BREAKS[trim], round(trim * N_STEPS)
    # Single precision is ample here, and twice as fast.
    noise = rng.standard_normal((N_STEPS, size, limits.MOST_TERMS), dtype=np.float32)
    shifts, last = _MeanShifts(noise), slice(shortest, N_STEPS - shortest + 1)
    best = best_beginnings(shifts, N_STEPS, shortest, most)
    gains = (best[:, last] + shifts.explained(last, N_STEPS)).max(axis=1)
    n_breaks, n_terms = np.ogrid[1 : most + 1, 1 : limits.MOST_TERMS + 1]
    return gains.reshape(most, size, -1).swapaxes(0, 1) / (n_breaks * n_terms)


def make_table() -> np.ndarray:
    """The quantiles of supF and of UDmax; NaN where the breaks are not tabulated."""
    shape = (max(limits.MOST_BREAKS.values()), limits.MOST_TERMS, len(limits.SCORES))
    table = np.full((len(limits.MOST_BREAKS), 2, *shape), np.nan, np.float32)
    for layer, (trim, most) in enumerate(limits.MOST_BREAKS.items()):
        resampler = Resampler(SEED).branch(layer)
        sup_f = resampler.draw(
            partial(draw_sup_f, trim), N_DRAWS[trim], 1, _DRAWS_AT_ONCE
        )
        both = {
            limits.SUP_F: sup_f,
            limits.UD_MAX: np.maximum.accumulate(sup_f, axis=1),
        }
        for statistic, draws in both.items():
            quantiles = np.quantile(draws, ndtr(limits.SCORES), axis=0)
            table[layer, statistic, :most] = np.moveaxis(quantiles, 0, -1)
    return table


if __name__ == "__main__":
    np.save(limits.FILE, make_table())
