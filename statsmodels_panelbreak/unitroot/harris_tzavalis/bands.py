"""The part of Z's numerator that autocorrelated differences would bias.

The numerator is a quadratic form in the differences, with matrix A. A band matrix
is held by its diagonals: ``band[j, t]`` is the element (t, t + j), and zero past
the end.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...numerics.designs import RAMP, SHIFT, Design
from ...numerics.walks import lead_sum, walk_traces
from .regression import PooledTerms, moments

# Conjugate gradients reach rounding in about a dozen steps.
_TOLERANCE, _MOST_STEPS = 1e-13, 200
# If less than this share of A is left, the span is too short for the band.
_NOTHING_LEFT = 1e-9


class BandCorrection(NamedTuple):
    """What an entity's corrected numerator needs, for one span and set of dates.

    Attributes
    ----------
    basis, drifts : ndarray
        Orthonormal bases of the regression's terms, and of the drifts and jumps
        that the differences may have under the null. R annihilates the second.
    bias : float
        The span's B.
    band, band_drifts : ndarray
        The band L for which R L R equals A near the diagonal, and L times ``drifts``.
    informative : bool
        Whether A - R L R is anything but zero.
    """

    basis: np.ndarray
    drifts: np.ndarray
    bias: float
    band: np.ndarray
    band_drifts: np.ndarray
    informative: bool


def near_products(a: np.ndarray, b: np.ndarray, lags: int) -> np.ndarray:
    """``a[t] b[t + j]`` for j up to ``lags``, on a new axis before the last."""
    length = a.shape[-1]
    found = np.zeros((*a.shape[:-1], lags + 1, length))
    for j in range(min(lags + 1, length)):
        np.multiply(a[..., : length - j], b[..., j:], out=found[..., j, : length - j])
    return found


def multiplicity(lags: int) -> np.ndarray:
    """How often each diagonal occurs in a symmetric matrix, as a column."""
    return 1.0 + (np.arange(lags + 1)[:, None] > 0)


def _band_of(a: np.ndarray, b: np.ndarray, lags: int) -> np.ndarray:
    """The band of the symmetric matrix (A'B + B'A) / 2."""
    return (near_products(a, b, lags) + near_products(b, a, lags)).sum(axis=0) / 2


def _times(band: np.ndarray, x: np.ndarray) -> np.ndarray:
    found = band[0] * x
    for j in range(1, min(len(band), x.shape[-1])):
        found[:, :-j] += band[j, :-j] * x[:, j:]
        found[:, j:] += band[j, :-j] * x[:, :-j]
    return found


@lru_cache(maxsize=4096)
def correction(
    terms: PooledTerms, length: int, dates: tuple[int, ...], lags: int
) -> BandCorrection:
    """Solve for L."""
    at = np.array(dates, dtype=np.intp)[None]
    basis = terms.decompose(length, at)[0][0]
    design = terms.design
    in_differences = Design(
        max(design.degree - 1, -1), (SHIFT,) * (RAMP in design.changes)
    )
    drifts = PooledTerms(in_differences, terms.impulse).decompose(length, at)[0][0]
    traces = walk_traces(basis)
    bias, variance = moments(traces)

    led, later = lead_sum(basis), np.arange(length) + np.arange(lags + 1)[:, None]
    # A = (C'Q + QC) / 2 - B C'QC, where Q is the identity less the basis's projection.
    wanted = (later < length) * ((later > later[0]) / 2 - bias * (length - 1 - later))
    wanted += bias * _band_of(led, led, lags) - _band_of(led, basis, lags)
    band = _solve(wanted, drifts, lags)
    whole = variance * traces[1] ** 2 / 2  # tr(A^2)
    left = whole - (multiplicity(lags) * band * wanted).sum()
    informative = bool(left > _NOTHING_LEFT * whole and whole > _NOTHING_LEFT)
    return BandCorrection(
        basis, drifts, float(bias), band, _times(band, drifts), informative
    )


def _solve(wanted: np.ndarray, drifts: np.ndarray, lags: int) -> np.ndarray:
    """The band L whose R L R has the wanted band, by conjugate gradients."""

    def project(band: np.ndarray) -> np.ndarray:
        moved = _times(band, drifts)
        return band + _band_of(drifts, (drifts @ moved.T) @ drifts - 2 * moved, lags)

    def inner(a: np.ndarray, b: np.ndarray) -> float:
        return float((multiplicity(lags) * a * b).sum())

    band, gap, direction = np.zeros_like(wanted), wanted, wanted
    size = start = inner(gap, gap)
    for _ in range(_MOST_STEPS):
        if size <= _TOLERANCE**2 * max(start, 1):
            break
        image = project(direction)
        if (curvature := inner(direction, image)) <= _TOLERANCE * size:
            break  # only rounding is left, in directions that R annihilates
        step = size / curvature
        band, gap = band + step * direction, gap - step * image
        size, before = inner(gap, gap), size
        direction = gap + size / before * direction
    return band
