"""Serve many lengths from a few calibrations, by interpolating between them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ...numerics.resampling import Resampler
from . import stored
from .learning import Calibration, calibrate
from .problem import Problem

# The calibration defines a statistic, so its seed is fixed.
_SEED = 2008
# The work for a problem that is not stored, in the units of `Problem.cost`: about
# two seconds. It buys draws within this range. Fewer draws cost power, not size.
_WORK, _DRAWS = 5e6, (8000, 100_000)
# Beyond the stored lengths, each is this multiple of the one before.
_GROWTH = 1.35


def calibrate_lengths(
    pose: Callable[[int], Problem], lengths: Sequence[int], resampler: Resampler
) -> dict[int, Calibration]:
    """A calibration for each length. ``pose`` gives the problem at any length."""
    grid = list(stored.SERIAL_LENGTHS)
    while grid[-1] < max(lengths):
        grid.append(int(grid[-1] * _GROWTH))
    found = {}
    for length in lengths:
        around = {n: stored.look_up(pose(n)) for n in _weights(length, grid)}
        known = {n: each for n, each in around.items() if each is not None}
        if len(known) == len(around):
            found[length] = _interpolate(length, known)
    if rest := [length for length in lengths if length not in found]:
        simulated = _simulate(pose, _lengths_to_simulate(rest, grid), resampler)
        found |= {length: _interpolate(length, simulated) for length in rest}
    return found


def _lengths_to_simulate(lengths: list[int], grid: list[int]) -> list[int]:
    """The shortest, the longest and the grid between, unless the lengths are fewer."""
    low, high = min(lengths), max(lengths)
    grid = sorted({low, high, *(n for n in grid if low < n < high)})
    needed = {n for length in lengths for n in _weights(length, grid)}
    return sorted(lengths if len(lengths) <= len(needed) else needed)


def _simulate(
    pose: Callable[[int], Problem], lengths: list[int], resampler: Resampler
) -> dict[int, Calibration]:
    found = {}
    for n in lengths:
        problem = pose(n)
        # Several lengths' errors average out, so together they share the work.
        n_draws = np.clip(_WORK / problem.cost / np.sqrt(len(lengths)), *_DRAWS)
        found[n] = calibrate(
            problem, int(n_draws), resampler.with_seed(_SEED).branch(n)
        )
    return found


def _interpolate(length: int, known: dict[int, Calibration]) -> Calibration:
    """Features are relative to the length, so their coefficients move slowly."""
    weights = _weights(length, sorted(known))
    coefs = np.sum([weight * known[n].coefs for n, weight in weights.items()], axis=0)
    return Calibration(known[min(weights)].options, length, coefs)


def _weights(length: int, grid: list[int]) -> dict[int, float]:
    """The lengths of the grid around this one, weighted by their logarithms."""
    if length in grid:
        return {length: 1.0}
    at = int(np.searchsorted(grid, length))
    below, above = grid[at - 1], grid[at]
    share = float(np.log(length / below) / np.log(above / below))
    return {below: 1 - share, above: share}
