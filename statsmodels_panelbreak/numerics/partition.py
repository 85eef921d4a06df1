"""Bai and Perron's dynamic programme, where every regime has its own trend."""

from __future__ import annotations

import numpy as np

from .arrays import first_max


class _Segments:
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
    n_series, n_periods = y.shape
    segments, most = _Segments(y, sloped), counts[-1]
    # best[m, j]: the most that m breaks explain in the first j periods.
    best = np.full((most, n_periods + 1, n_series), -np.inf)
    for end in range(shortest, n_periods - shortest + 1):
        last = end - shortest + 1
        gain = segments.explained(slice(0, last), end)
        best[0, end] = gain[0]
        for m in range(1, min(most, end // shortest)):
            first = m * shortest
            best[m, end] = (best[m - 1, first:last] + gain[first:]).max(axis=0)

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
