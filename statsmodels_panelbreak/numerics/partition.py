"""Bai and Perron's dynamic programme, where every regime has its own fit."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from .arrays import first_max
from .progress import paced


class Segments(Protocol):
    """What each stretch of some series would explain as a regime of its own."""

    def explained(self, starts: slice, end: int | np.ndarray) -> np.ndarray:
        """Starts by series. Any finite value will do for a stretch too short."""


class _Trends:
    """The sum of squares that a mean, or a line, explains in any stretch.

    Time is the first axis here, so that the programme works on whole rows.
    """

    def __init__(self, y: np.ndarray, sloped: bool) -> None:
        padded = np.concatenate([np.zeros((1, len(y))), y.T])
        time = np.arange(len(padded))[:, None]
        self.sums = padded.cumsum(axis=0)
        self.moments = (padded * time).cumsum(axis=0) if sloped else None

    def explained(self, starts: slice, end: int | np.ndarray) -> np.ndarray:
        """Starts by series. ``end`` may differ between series."""
        start = np.arange(starts.start, starts.stop)[:, None]
        at = end if np.ndim(end) == 0 else (end, np.arange(self.sums.shape[1]))
        length = np.maximum(end - start, 2.0)
        total = self.sums[at] - self.sums[starts]
        gain = total * total
        gain /= length
        if self.moments is not None:
            total *= (start + end + 1) / 2
            total += self.moments[starts]
            total -= self.moments[at]
            total *= total
            total *= 12 / (length**3 - length)
            gain += total
        return gain


def best_partitions(
    y: np.ndarray, sloped: bool, shortest: int, counts: range
) -> list[np.ndarray]:
    """The least-squares dates, series by breaks, for each number of breaks."""
    return programme(_Trends(y, sloped), y.shape[1], shortest, counts)


def best_beginnings(
    segments: Segments, n_periods: int, shortest: int, most: int
) -> np.ndarray:
    """Entry [m, j] is the most that m breaks explain in each series' first j periods.

    It covers the beginnings that a last regime, and so break m + 1, can follow.
    """
    opening = slice(0, 1)
    example = segments.explained(opening, shortest)
    best = np.full((most, n_periods + 1, example.shape[1]), -np.inf, example.dtype)
    for end in paced(range(shortest, n_periods - shortest + 1)):
        best[0, end] = segments.explained(opening, end)[0]
        if not (levels := range(1, min(most, end // shortest))):
            continue
        last = end - shortest + 1
        gain = segments.explained(slice(shortest, last), end)
        for m in levels:
            first = m * shortest
            total = best[m - 1, first:last] + gain[first - shortest :]
            best[m, end] = total.max(axis=0)
    return best


def programme(
    segments: Segments, n_periods: int, shortest: int, counts: range
) -> list[np.ndarray]:
    """The dates whose regimes explain the most, for each number of breaks."""
    best = best_beginnings(segments, n_periods, shortest, counts[-1])
    n_series = best.shape[2]
    starts = slice(shortest, n_periods - shortest + 1)
    latest = np.arange(starts.start, starts.stop)[:, None] + shortest
    partitions = []
    for count in counts:
        dates = np.empty((n_series, count), dtype=np.intp)
        ends: int | np.ndarray = n_periods
        for m in reversed(range(count)):
            total = best[m, starts] + segments.explained(starts, ends)
            total = np.where(latest <= ends, total, -np.inf)
            dates[:, m] = ends = first_max(total, axis=0) + shortest
        partitions.append(dates)
    return partitions
