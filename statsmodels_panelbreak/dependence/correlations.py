"""Sums over all pairs of entities, each correlated over the periods that it shares.

Entities with one span share their overlap with every other span, so the sums go span
by span, and never pair by pair.
"""

from __future__ import annotations

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import dot, inner
from ..numerics.gram import ratio

# A series has no variation over some periods if they hold less of its squares.
_NONE = 1e-13


class Span(NamedTuple):
    """Entities that have the same periods."""

    rows: np.ndarray
    start: int
    stop: int


class PairSums(NamedTuple):
    """For correlations r over n periods, of the pairs that have one.

    Attributes
    ----------
    count : int
        The number of pairs.
    signed, squared : float
        The sums of r times the root of n, and of n times r squared.
    mean_by_entity : ndarray
        Each entity's mean r; NaN if it is in no pair.
    """

    count: int
    signed: float
    squared: float
    mean_by_entity: np.ndarray


def pair_sums(x: np.ndarray, spans: list[Span]) -> PairSums:
    """The sums for series that lie on one calendar."""
    signed = squared = 0.0
    totals, partners = np.zeros((2, len(x)))
    for one, other in combinations_with_replacement(spans, 2):
        shared = slice(max(one.start, other.start), min(one.stop, other.stop))
        if (n := shared.stop - shared.start) < 2:
            continue
        a, b = (_standardised(x[span.rows], shared) for span in (one, other))
        same = one is other
        for span, own, others in [(one, a, b), (other, b, a)][: 2 - same]:
            varies = own.any(axis=1)
            totals[span.rows] += own @ others.sum(axis=0) - same * varies
            partners[span.rows] += varies * (others.any(axis=1).sum() - same)
        diagonal = same * a.any(axis=1).sum()
        signed += np.sqrt(n) * (a.sum(axis=0) @ b.sum(axis=0) - diagonal) / (1 + same)
        pairs = (a.T @ a, b.T @ b) if len(a) > n else (a @ b.T,) * 2
        squared += n * (inner(*pairs) - diagonal) / (1 + same)
    means = np.where(partners > 0, ratio(totals, partners), np.nan)
    return PairSums(int(partners.sum()) // 2, float(signed), float(squared), means)


def _standardised(x: np.ndarray, periods: slice) -> np.ndarray:
    """Centred over these periods with a norm of one, or else zero."""
    own = x[:, periods] - x[:, periods].mean(axis=1, keepdims=True)
    squares = dot(own, own)
    return ratio(own, np.sqrt(squares * (squares > _NONE * dot(x, x)))[:, None])


def pesaran_cd(x: np.ndarray, spans: list[Span]) -> np.ndarray:
    """CD alone, of draws by entities by periods, with zeros where they are absent."""
    periods = np.arange(x.shape[-1])
    present = np.array(
        [(periods >= s.start) & (periods < s.stop) for s in spans], float
    )
    shared = present @ present.T
    # For each pair of spans, the first one's standardised series, added up.
    sums = np.empty((len(x), len(spans), *present.shape))
    counts = np.empty((len(x), *shared.shape))
    for j, span in enumerate(spans):
        own = x[:, span.rows]
        means = own @ present.T / np.maximum(shared[j], 1)
        squares = own**2 @ present.T - means**2 * shared[j]
        varies = (squares > _NONE * dot(own, own)[..., None]) & (shared[j] > 1)
        weights = varies / np.sqrt(np.where(varies, squares, 1))
        centres = (weights * means).sum(axis=1)[..., None]
        sums[:, j] = (weights.swapaxes(1, 2) @ own - centres) * (present[j] * present)
        counts[:, j] = varies.sum(axis=1)
    alone = np.einsum("bgg->bg", counts)
    signed = np.einsum("bght,bhgt,gh->b", sums, sums, np.sqrt(shared))
    signed -= alone @ np.sqrt(shared.diagonal())
    pairs = np.einsum("bgh,bhg->b", counts, counts) - alone.sum(axis=1)
    return ratio(signed, np.sqrt(2 * pairs))
