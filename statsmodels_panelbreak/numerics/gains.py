"""What a break at each date would explain, in O(T) per series."""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from .arrays import cumulate
from .designs import RAMP, SHIFT


def _side_sums(x: np.ndarray, dates: range, ramp: bool) -> list[np.ndarray]:
    """Inner products with each date's shift and ramp.

    Given a constant and a trend, a break's columns can run towards either end
    of the sample. The nearer end keeps them small, and so avoids cancellation.
    """
    split = min(max(x.shape[-1] // 2 + 1, dates.start), dates.stop)
    left, right = cumulate(x[..., : split - 1]), cumulate(x[..., split:], reverse=True)
    before, after = slice(dates.start - 1, None), slice(dates.stop - split)
    sums = [np.concatenate([left[..., before], right[..., after]], axis=-1)]
    if ramp:
        left, right = cumulate(left) - left, cumulate(right, reverse=True)
        sums.append(np.concatenate([left[..., before], right[..., after]], axis=-1))
    return sums


def break_scores(
    resid: np.ndarray, basis: np.ndarray, changes: tuple[int, ...], dates: range
) -> tuple[list[np.ndarray], np.ndarray]:
    """Coordinates of the residuals on each date's orthonormalised break columns.

    ``resid`` must be orthogonal to ``basis``. Also returns which dates add
    columns that the basis does not already span.
    """
    n_periods = resid.shape[-1]
    b = np.arange(dates.start, dates.stop, dtype=float)
    early = b <= n_periods // 2
    length = np.where(early, b, n_periods - b)
    top = length - early
    raw = {
        (SHIFT, SHIFT): length,
        (SHIFT, RAMP): top * (top + 1) / 2,
        (RAMP, RAMP): top * (top + 1) * (2 * top + 1) / 6,
    }
    sums = _side_sums(resid, dates, RAMP in changes)
    overlap = _side_sums(basis, dates, RAMP in changes)

    def gram(j: int, k: int) -> np.ndarray:
        return raw[j, k] - np.einsum("...pc,...pc->...c", overlap[j], overlap[k])

    scores: list[np.ndarray] = []
    usable, norm = np.ones(len(b), dtype=bool), np.ones(len(b))
    for kind in changes:
        size, score = gram(kind, kind), sums[kind]
        if scores:
            shared = gram(SHIFT, RAMP) / norm
            size, score = size - shared**2, score - shared * scores[0]
        usable = usable & (size > 1e-10 * raw[kind, kind])
        norm = np.sqrt(np.where(usable, size, np.inf))
        scores.append(score / norm)
    return scores, usable


def break_gains(
    resid: np.ndarray, basis: np.ndarray, changes: tuple[int, ...], dates: range
) -> np.ndarray:
    """The fall in the sum of squares from a break at each date; -1 if it is void."""
    scores, usable = break_scores(resid, basis, changes, dates)
    gains = scores[0] ** 2
    for score in scores[1:]:
        gains += score**2
    return gains if usable.all() else np.where(usable, gains, -1.0)


def whitener(gram: np.ndarray, floor: float) -> np.ndarray:
    """The lower triangle W with W gram W' = I, so that |W X'u|^2 is what X explains.

    Rows and columns come first, and the batch after them. A column with no more than
    ``floor`` left of its sum of squares adds nothing, and gets a row of zeros.
    """
    if gram.size == len(gram) ** 2 > 1:  # LAPACK is faster for one regular matrix
        factor, failed = lapack.dpotrf(gram.reshape(len(gram), -1), lower=True)
        if not failed and factor.diagonal().min() ** 2 > floor:
            return lapack.dtrtri(factor, lower=True)[0].reshape(gram.shape)
    root = np.zeros(gram.shape)
    for j in range(len(gram)):
        shared = np.einsum("ik...,k...->i...", root[:j, :j], gram[j, :j])
        left = gram[j, j] - np.einsum("i...,i...->...", shared, shared)
        root[j, j] = 1 / np.sqrt(np.where(left > floor, left, np.inf))
        root[j, :j] = np.einsum("i...,ik...->k...", shared, root[:j, :j]) * -root[j, j]
    return root
