"""Serve many lengths from a few calibrations, by interpolating between them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...numerics.lengths import anchors, weights
from ...numerics.resampling import Resampler
from . import stored
from .learning import Calibration, calibrate
from .problem import Problem

# The calibration defines a statistic, so its seed is fixed.
_SEED = 2008
# The work for a problem that is not stored, in the units of `Problem.cost`: about
# two seconds. It buys draws within this range. Fewer draws cost power, not size.
_WORK, _DRAWS = 5e6, (8000, 100_000)


def calibrate_lengths(
    pose: Callable[[int], Problem], lengths: Sequence[int], resampler: Resampler
) -> dict[int, Calibration]:
    """A calibration for each length. ``pose`` gives the problem at any length."""
    grid, longest = stored.SERIAL_LENGTHS, pose(max(lengths)).settled_length
    if max(lengths) > stored.LEAST_CARRIED:
        long = (n for n in reversed(grid) if n >= stored.LEAST_CARRIED)
        longest = next((n for n in long if stored.look_up(pose(n))), longest)
    needed, found = sorted({min(length, longest) for length in lengths}), {}
    for length in (n for n in needed if grid[0] <= n <= grid[-1]):
        around = {n: stored.look_up(pose(n)) for n in weights(length, grid)}
        known = {n: each for n, each in around.items() if each is not None}
        if len(known) == len(around):
            found[length] = _interpolate(length, known)
    if rest := [length for length in needed if length not in found]:
        simulated = _simulate(pose, anchors(rest), resampler)
        found |= {length: _interpolate(length, simulated) for length in rest}
    return {n: replace(found[min(n, longest)], serves=n) for n in lengths}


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
    shares = weights(length, sorted(known))
    coefs = np.sum([share * known[n].coefs for n, share in shares.items()], axis=0)
    return Calibration(known[min(shares)].options, length, coefs)
