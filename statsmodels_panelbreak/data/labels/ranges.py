"""Ranges of years, such as ``1960-64`` and ``1960/61``, and pandas' intervals."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .reading import Reading, match_all

_YEARS = re.compile(r"(?:fy ?)?(\d{4}) ?(?:[-/_\u2010-\u2015]|to) ?(\d{2}|\d{4})")
_DECADE = re.compile(r"(\d{3}0)'?s")
_NUMBER = r"(-?\d+(?:\.\d+)?)"
_INTERVAL = re.compile(rf"[(\[]{_NUMBER}, ?{_NUMBER}[)\]]")


def read_text(texts: list[str]) -> Reading | None:
    """Read ranges of years by their first, and intervals that were saved as text."""
    if matches := match_all(_INTERVAL, texts):
        left, right = np.array([[float(m[1]), float(m[2])] for m in matches]).T
        return _read_edges(left, right)
    if matches := match_all(_DECADE, texts):
        return Reading(np.array([int(m[1]) for m in matches]), "number")
    matches = match_all(_YEARS, texts)
    if len(matches) < 2:
        return None
    first = np.array([int(m[1]) for m in matches])
    length = np.array([int(m[2]) - int(m[1]) for m in matches]) % 100
    starts, lengths = np.unique(np.stack([first, length]), axis=1)
    if np.any(np.diff(starts) == 0):
        return None
    # Only the sample's edges may cut a range short.
    inner = lengths[1:-1] if len(lengths) > 3 else lengths
    usual = np.bincount(inner).argmax()
    if np.all(inner == usual) and lengths.max() == usual:
        early = np.where(first == starts[0], usual - length, 0)
        return Reading(first - early, "number")
    if all(1 <= int(m[2]) <= 12 for m in matches):
        return None  # "2005-09" and "2006-09" are months
    if len({m[2] for m in matches}) == 1:
        return None
    odd = texts[int(np.argmax(np.abs(length - usual)))]
    raise ValueError(
        f"The range {odd!r} differs in length from the other time labels. If they "
        "count as consecutive periods all the same, number them 1, 2, 3."
    )


def read_intervals(labels: pd.IntervalIndex) -> Reading:
    """Read intervals of numbers or of dates, as ``pd.cut`` makes them."""
    left, right = labels.left, labels.right
    if left.dtype.kind in "mM":
        origin = left.min()
        left, right = (left - origin).total_seconds(), (right - origin).total_seconds()
    return _read_edges(left.to_numpy(dtype=float), right.to_numpy(dtype=float))


def _read_edges(left: np.ndarray, right: np.ndarray) -> Reading:
    starts, first, which = np.unique(left, return_index=True, return_inverse=True)
    apart = starts[1:] > right[first][:-1]
    if apart.all() and np.isfinite(left).all():
        return Reading(left, "number")
    # Intervals that touch are consecutive, though pd.cut widens the outer ones.
    return Reading(np.r_[0, np.cumsum(1 + apart)][which], "rank")
