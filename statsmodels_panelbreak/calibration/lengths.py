"""Serve many lengths from a few calibrations, by interpolating between them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import chunks
from ..numerics.batches import take
from ..numerics.resampling import Resampler
from . import stored
from .interface import Estimates, Problem
from .learning import Calibration, calibrate

# The calibration defines a statistic, so its seed is fixed.
_SEED = 2008
# The work for a problem that is not stored, in the units of `Problem.cost`: about
# two seconds. It buys draws within this range. Fewer draws cost power, not size.
_WORK, _DRAWS = 5e6, (8000, 100_000)
# Beyond the stored lengths, each is this multiple of the one before.
_GROWTH = 1.35


@dataclass(frozen=True)
class Blend:
    """The calibrations on either side of a length, each with its weight."""

    parts: tuple[tuple[float, Calibration], ...]

    def predict(self, estimates: Estimates) -> np.ndarray:
        """As `Calibration.predict`, in bounded memory."""
        found = np.zeros((len(estimates.response), 4))
        for rows in chunks(len(found), 32):
            some = take(estimates, rows)
            for weight, calibration in self.parts:
                found[rows] += weight * calibration.predict(some)
        return found


def calibrate_lengths(
    pose: Callable[[int], Problem], lengths: Sequence[int], resampler: Resampler
) -> dict[int, Blend]:
    """A blend for each length. ``pose`` gives the problem at any length."""
    blends, longest = {}, max(lengths)
    grid = list(stored.SERIAL_LENGTHS)
    while grid[-1] < longest:
        grid.append(int(grid[-1] * _GROWTH))
    for length in lengths:
        parts = [(w, stored.look_up(pose(n))) for n, w in _neighbours(length, grid)]
        found = tuple((w, each) for w, each in parts if each is not None)
        if len(found) == len(parts):
            blends[length] = Blend(found)
    if not (rest := [length for length in lengths if length not in blends]):
        return blends

    # Simulate at the shortest and the longest, and on the grid between them.
    grid = sorted(
        {min(rest), max(rest), *(n for n in grid if min(rest) < n < max(rest))}
    )
    needed = sorted({n for length in rest for n, _ in _neighbours(length, grid)})
    if len(rest) <= len(needed):
        grid = needed = sorted(rest)
    simulated = {}
    for n in needed:
        problem = pose(n)
        # Several lengths' errors average out, so together they share the work.
        n_draws = np.clip(_WORK / problem.cost / np.sqrt(len(needed)), *_DRAWS)
        own_seed = resampler.with_seed(_SEED).branch(n)
        simulated[n] = calibrate(problem, int(n_draws), own_seed)
    for length in rest:
        parts_found = ((w, simulated[n]) for n, w in _neighbours(length, grid))
        blends[length] = Blend(tuple(parts_found))
    return blends


def _neighbours(length: int, grid: list[int]) -> list[tuple[int, float]]:
    """The lengths of the grid around this one, weighted by their logarithms."""
    if length in grid:
        return [(length, 1.0)]
    at = int(np.searchsorted(grid, length))
    below, above = grid[at - 1], grid[at]
    share = float(np.log(length / below) / np.log(above / below))
    return [(below, 1 - share), (above, share)]
