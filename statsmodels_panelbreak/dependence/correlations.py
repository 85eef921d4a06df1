"""Sums over all pairs of entities, each correlated over the periods that it shares.

Entities with one span share their overlap with every other span, so in a large panel
the sums go span by span.
"""

from __future__ import annotations

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import chunks, dot, inner
from ..numerics.gram import ratio

# A series has no variation over some periods if they hold less of its squares.
_NONE = 1e-13
# A pair of spans takes as long as the pairs of so many entities in each.
_MANY_IN_A_SPAN = 50


# The two sums of `PairSums`, and each entity's sum of correlations and their number.
Sums = tuple[float, float, np.ndarray, np.ndarray]


class SamePeriods(NamedTuple):
    """Entities that have the same periods."""

    rows: np.ndarray
    start: int
    stop: int


class PairSums(NamedTuple):
    """For correlations r over n periods, of the pairs that have one.

    Attributes
    ----------
    n_pairs : int
        The number of pairs.
    signed, squared : float
        The sums of r times the root of n, and of n times r squared.
    mean_by_entity : ndarray
        Each entity's mean r; NaN if it is in no pair.
    """

    n_pairs: int
    signed: float
    squared: float
    mean_by_entity: np.ndarray


def pair_sums(x: np.ndarray, spans: list[SamePeriods]) -> PairSums:
    """The sums for series that lie on one calendar."""
    few = len(spans) > 1 and len(x) < _MANY_IN_A_SPAN * len(spans)
    signed, squared, totals, partners = (_by_entity if few else _by_span)(x, spans)
    means = np.where(partners > 0, ratio(totals, partners), np.nan)
    return PairSums(int(partners.sum()) // 2, float(signed), float(squared), means)


def _by_entity(x: np.ndarray, spans: list[SamePeriods]) -> Sums:
    present = np.zeros(x.shape)
    for span in spans:
        present[span.rows, span.start : span.stop] = 1
    squares, found = x * x, np.empty((4, len(x)))
    least = _NONE * squares.sum(axis=1)
    for rows in chunks(len(x), len(x)):
        n = np.maximum(present[rows] @ present.T, 1)
        own, other = x[rows] @ present.T, present[rows] @ x.T
        a = squares[rows] @ present.T - own**2 / n
        b = present[rows] @ squares.T - other**2 / n
        paired = (a > least[rows, None]) & (b > least)
        np.fill_diagonal(paired[:, rows], False)
        r = ratio(x[rows] @ x.T - own * other / n, np.sqrt(a * b * paired))
        found[:, rows] = np.sum([np.sqrt(n) * r / 2, n * r * r / 2, r, paired], axis=2)
    return found[0].sum(), found[1].sum(), found[2], found[3]


def _by_span(x: np.ndarray, spans: list[SamePeriods]) -> Sums:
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
    return signed, squared, totals, partners


def _standardised(x: np.ndarray, periods: slice) -> np.ndarray:
    """Centred over these periods with a norm of one, or else zero."""
    own = x[:, periods] - x[:, periods].mean(axis=1, keepdims=True)
    squares = dot(own, own)
    return ratio(own, np.sqrt(squares * (squares > _NONE * dot(x, x)))[:, None])


def pooled_cd(x: np.ndarray, present: np.ndarray) -> np.ndarray:
    """CD of centred draws by entities by periods, with zeros where they are absent.

    Each series is standardised once, over all its own periods, so this costs O(NT)
    for any spans. In a balanced panel it is Pesaran's.
    """
    weights = np.sqrt(ratio(present.sum(axis=1), dot(x, x)))
    total, counts = np.einsum("bi,bit->bt", weights, x), present.sum(axis=0)
    products = dot(total, total) - (weights > 0) @ present.sum(axis=1)
    return products / np.sqrt(max(2.0 * counts @ (counts - 1), 1))
