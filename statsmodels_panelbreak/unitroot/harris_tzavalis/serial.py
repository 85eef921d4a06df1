"""Z when the differences may be correlated up to some lags apart."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from ...numerics.arrays import chunks, dot, first_max, pick, times
from .bands import BandCorrection, correction, multiplicity, near_products
from .regression import Span
from .spans import PooledSample

# Positions among the sets of dates: some for all draws, or a row for each draw.
Sets = Sequence[int] | np.ndarray


def _corrections(span: Span, sets: Iterable[int], lags: int) -> list[BandCorrection]:
    dates = (tuple(span.dates[at].tolist()) for at in sets)
    return [correction(span.terms, span.length, each, lags) for each in dates]


def numerators(span: Span, increments: np.ndarray, sets: Sets, lags: int) -> np.ndarray:
    """Each entity's w at some sets of dates, which take the place of the last axis."""
    distinct, which = np.unique(sets, return_inverse=True)
    found, which = _corrections(span, distinct, lags), which.reshape(np.shape(sets))
    basis, drifts, bias, band, moved, informative = (
        np.array(x)[which] for x in zip(*found, strict=True)
    )

    def products(x: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """With vectors that all draws share, or with each draw's own."""
        rows = rows.reshape(*which.shape[:-1], -1, x.shape[-1]).swapaxes(-1, -2)
        return times(x, rows) if rows.ndim == 2 else x @ rows

    def coordinates(x: np.ndarray, bases: np.ndarray) -> np.ndarray:
        return products(x, bases).reshape(*x.shape[:-1], *bases.shape[-3:-1])

    lag, difference = span.variables(increments)
    on_lag, on_difference = coordinates(lag, basis), coordinates(difference, basis)
    w = dot(lag, difference)[..., None] - dot(on_lag, on_difference)
    w -= bias[..., None, :] * (dot(lag, lag)[..., None] - dot(on_lag, on_lag))

    steps = increments[..., 1:]
    pairs = near_products(steps, steps, lags).reshape(*steps.shape[:-1], -1)
    w -= products(pairs, band * multiplicity(lags))
    if drifts.shape[-2]:
        # (R dy)' L (R dy), expanded so that every date is one matrix product.
        twice = 2 * moved - (moved @ drifts.swapaxes(-1, -2)) @ drifts
        w += dot(coordinates(steps, drifts), coordinates(steps, twice))
    return w * informative[..., None, :]


class SerialSample:
    """A sample whose Z is the sum of the entities' w over the root of their squares."""

    def __init__(self, sample: PooledSample, lags: int) -> None:
        self.sample, self.lags = sample, lags

    def informative(self, chosen: int) -> np.ndarray:
        """Whether each entity is long enough to contribute at a set of dates."""
        groups = self.sample.groups
        found = np.empty(sum(len(group.rows) for group in groups), dtype=bool)
        for group in groups:
            found[group.rows] = _corrections(group.span, [chosen], self.lags)[
                0
            ].informative
        return found

    def sums(self, increments: Sequence[np.ndarray], sets: Sets) -> np.ndarray:
        """The sums of w and of its square, by draws by sets of dates."""
        sets = np.asarray(sets)
        found = np.zeros((2, len(increments[0]), sets.shape[-1]))
        for group, x in zip(self.sample.groups, increments, strict=True):
            for rows in chunks(x.shape[1], x.shape[0] * x.shape[2]):
                block = x[:, rows]
                cells = max(block[..., 0].size, group.span.length)
                for part in chunks(sets.shape[-1], cells, 2**19):
                    w = numerators(group.span, block, sets[..., part], self.lags)
                    found[:, :, part] += w.sum(axis=1), np.einsum("bnc,bnc->bc", w, w)
        return found

    def z(self, increments: Sequence[np.ndarray], sets: Sets) -> np.ndarray:
        """Z, draws by sets of dates."""
        total, squares = self.sums(increments, sets)
        return total / np.sqrt(np.maximum(squares, 1e-300))

    def statistic(self, increments: Sequence[np.ndarray], method: str) -> np.ndarray:
        """Each draw's Z, at the dates that it chooses."""
        count = len(self.sample.dates)
        if method == "min" or count == 1:
            paths = self.z(increments, range(count))
            return pick(paths, first_max(-paths))
        chosen = self.sample.run(increments).best(method)
        return self.z(increments, chosen[:, None])[:, 0]

    @property
    def observed(self) -> list[np.ndarray]:
        """The data, as one draw."""
        return [group.increments(group.rows)[None] for group in self.sample.groups]

    @cached_property
    def path(self) -> np.ndarray:
        """The data's Z at every set of dates."""
        return self.z(self.observed, range(len(self.sample.dates)))[0]

    def best(self, method: str) -> int:
        """The set of dates that the data choose."""
        if method == "min":
            return int(first_max(-self.path))
        return int(self.sample.observed.best(method)[0])
