"""Serve many lengths of series from simulations at a few, called anchors."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

# Each anchor is at most this multiple of the one before.
GROWTH = 1.35
# A length that leaves at most so many periods is its own anchor.
_EXACT = 20


def anchors(lengths: Sequence[int], spent: int = 0) -> list[int]:
    """The lengths themselves, or else fewer that span them.

    They are spaced by the periods that a regression leaves, when it has ``spent``
    some.
    """
    left = np.unique(lengths) - spent
    short, long = left[left <= _EXACT], left[left > _EXACT]
    if len(long) > 2:
        count = 1 + math.ceil(math.log(long[-1] / long[0], GROWTH))
        grid = np.rint(np.geomspace(long[0], long[-1], count)).astype(int)
        long = grid if count < len(long) else long
    return (np.r_[short, long] + spent).tolist()


def weights(length: int, known: Sequence[int], spent: int = 0) -> dict[int, float]:
    """The anchors around a length, weighted by their logarithms."""
    if length in known:
        return {length: 1.0}
    at = int(np.searchsorted(known, length))
    below, above = known[at - 1], known[at]
    share = math.log(
        (length - spent) / (below - spent), (above - spent) / (below - spent)
    )
    return {below: 1 - share, above: share}


def draws_between(shares: dict[int, float], at: Mapping[int, np.ndarray]) -> np.ndarray:
    """Draws whose quantiles are a weighted mean of those ``at`` some anchors."""
    if len(shares) == 1:
        return at[min(shares)]
    return np.sum([w * np.sort(at[n], axis=0) for n, w in shares.items()], axis=0)


def shared_draws(count: int, n_anchors: int) -> int:
    """The draws at each anchor. Their errors average out, so they share two lots."""
    return max((count + 1) * 2 // max(n_anchors, 2), (count + 1) // 5) - 1


def alike(lengths: np.ndarray) -> np.ndarray:
    """A number for each length, which those within one step of anchors may share."""
    return (np.log(lengths.max() / lengths) / math.log(GROWTH)).astype(np.intp)
