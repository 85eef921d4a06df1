"""A panel's entities, grouped by span, and the procedure that runs on them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from ...data.panel import Panel
from ...numerics.arrays import chunks, condense, cumulate, first_max
from ...numerics.designs import RAMP
from ...numerics.seasons import mean_weights, seasonal_means
from .regression import Paths, PooledTerms, Span, moments, paths


@dataclass
class SpanGroup:
    """The entities of one span, measured in a ``unit`` that the panel shares."""

    panel: Panel
    rows: np.ndarray
    start: int
    span: Span
    unit: float

    def increments(
        self, rows: np.ndarray, unit: np.ndarray | None = None
    ) -> np.ndarray:
        """Some entities' first value and differences."""
        y = self.panel.own_periods(self.panel.values, rows)
        increments = np.diff(y / (self.unit if unit is None else unit), prepend=0)
        # What the design absorbs is removed first, so that it costs no precision.
        degree = self.span.terms.design.degree
        if degree >= 0:
            increments[:, 0] = 0
        if degree >= 1:
            increments[:, 1:] -= increments[:, 1:].mean(axis=1, keepdims=True)
        return increments

    def without_seasons(self, increments: np.ndarray) -> np.ndarray:
        """Draws of increments, less seasonal means if the data lost theirs."""
        if self._seasons is None:
            return increments
        means = seasonal_means(cumulate(increments), *self._seasons)
        return increments - np.diff(means, prepend=means[..., :1])

    @cached_property
    def _seasons(self) -> tuple[np.ndarray, np.ndarray] | None:
        if (terms := self.panel.seasonal_terms) is None:
            return None
        own = terms[:, self.start : self.start + self.span.length + 1]
        return own, mean_weights(own, in_steps=True)

    def parts(self) -> Iterator[np.ndarray]:
        """The entities' positions, in chunks of bounded memory."""
        return (self.rows[part] for part in chunks(len(self.rows), self.span.length))

    @cached_property
    def condensed(self) -> np.ndarray:
        """At most T + 1 series with the same cross-products as all the entities.

        The statistic sees the data only through those, even after periods are
        flipped or shuffled alike for all, so such draws cost the same for any N.
        """
        kept: np.ndarray = np.empty((0, self.span.length + 1))
        for rows in self.parts():
            kept = np.vstack([kept, self.increments(rows)])
            if len(kept) > kept.shape[1]:
                kept = condense(kept)
        return kept


class PooledSample:
    """The groups of a panel, with the null moments at each set of dates."""

    def __init__(self, panel: Panel, terms: PooledTerms, dates: np.ndarray) -> None:
        self.terms, self.dates = terms, dates
        self.unit = float(panel.scale.max())
        self.groups = [
            SpanGroup(
                panel,
                rows,
                start,
                Span(terms, stop - start - 1, dates - start),
                self.unit,
            )
            for rows, start, stop in panel.spans()
        ]
        self.traces = np.sum([len(g.rows) * g.span.traces for g in self.groups], axis=0)
        self.bias, self.variance = moments(self.traces)

    def run(self, increments: Iterable[np.ndarray]) -> Paths:
        """The paths for each group's draws by entities by increments."""
        sums = (g.span.sums(x) for g, x in zip(self.groups, increments, strict=True))
        return paths(reduce(np.add, sums), self.bias, self.variance)

    @cached_property
    def observed(self) -> Paths:
        """The paths of the data themselves."""
        return self.run(group.condensed[None] for group in self.groups)

    @cached_property
    def null_layout(self) -> tuple[np.ndarray, np.ndarray]:
        """Under the null, each difference's drift and whether it is free of a jump."""
        # A jump under the null is dated with the root held at one. In a short panel
        # the free estimate is so biased that its date can miss.
        dates = self.dates[first_max(-self.observed.null_ssr[0])]
        length = max(g.start + g.span.length for g in self.groups)
        regimes, free = np.zeros(length, dtype=int), np.ones(length, dtype=bool)
        if RAMP in self.terms.design.changes:
            regimes = np.searchsorted(dates, np.arange(length), "right")
        free[dates] = not self.terms.impulse
        return regimes, free
