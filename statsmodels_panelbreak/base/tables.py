"""Breaks and statistics as labelled frames and as tables of a summary."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..data.axis import show
from ..data.panel import Panel
from ..numerics.designs import RAMP, STEP, Design
from ..report.escape import number, probability
from ..report.summary import Table

CHANGE_NAMES = {STEP: "level_change", RAMP: "slope_change"}
MOST_ROWS = 12
_TERMS = {-1: "none", 0: "constant", 1: "constant and trend"}
_HEADINGS = {
    "level_change": "level shift",
    "slope_before": "old slope",
    "slope_after": "new slope",
    "slope_change": "slope change",
}


@dataclass(frozen=True)
class Breaks:
    """Breaks by position on the calendar; ``rows`` is None if they are common.

    ``intervals`` holds each date's lower and upper end, and whether it is clipped.
    """

    positions: np.ndarray
    rows: np.ndarray | None = None
    changes: Mapping[str, np.ndarray] = field(default_factory=dict)
    intervals: Sequence[np.ndarray] = ()

    @classmethod
    def of_entities(
        cls,
        panel: Panel,
        design: Design,
        dates: np.ndarray,
        changes: np.ndarray,
        intervals: Sequence[np.ndarray] = (),
    ) -> Breaks:
        """Unpack zero-padded dates, which count each entity's own periods."""
        at = np.nonzero(dates)
        offset = panel.start[at[0]] - 1
        named = {
            CHANGE_NAMES[k]: changes[at][:, j] for j, k in enumerate(design.changes)
        }
        if intervals:
            lower, upper, clipped = (array[at] for array in intervals)
            intervals = lower + offset, upper + offset, clipped
        return cls(dates[at] + offset, at[0], named, intervals)

    def frame(self, panel: Panel) -> pd.DataFrame:
        """The breaks under the user's own labels."""
        labels = panel.time.labels
        columns = {
            "entity": np.full(len(self.positions), None)
            if self.rows is None
            else panel.entities[self.rows],
            "date": labels[self.positions],
            "first_new": labels[self.positions + 1],
            **self.changes,
        }
        if self.intervals:
            lower, upper, clipped = self.intervals
            columns |= {
                "ci_lower": labels[lower],
                "ci_upper": labels[upper],
                "ci_clipped": clipped,
            }
        return pd.DataFrame(columns)

    def of(self, row: int) -> np.ndarray:
        """The positions of one entity's breaks."""
        return self.positions if self.rows is None else self.positions[self.rows == row]


def describe_design(design: Design, n_breaks: str = "") -> str:
    """The deterministic terms, in words."""
    terms = _TERMS[design.degree]
    if not n_breaks:
        return terms
    kinds = " and ".join(
        "level" if kind == STEP else "slope" for kind in design.changes
    )
    return f"{terms}; {n_breaks} in {kinds}"


def has_trend(terms: str) -> bool:
    """Whether a summary's line on the model names a trend."""
    return any(
        words in terms for words in (_TERMS[1], "linear trend", "trend of order")
    )


def count_of(count: int, noun: str) -> str:
    """A count and its noun, in the plural if need be."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def statistics_table(
    frame: pd.DataFrame, meanings: Mapping[str, str] | None = None, title: str = ""
) -> Table:
    """A row per statistic, with its p-value and critical values."""
    rows = [
        [
            f"{name} ({meanings[name]})" if meanings else name,
            number(value),
            probability(pvalue),
            *(number(x) if np.isfinite(x) else "none" for x in critical),
        ]
        for name, value, pvalue, *critical in frame.itertuples()
    ]
    return Table(rows, ["", "statistic", "p-value", *frame.columns[2:]], title)


def breaks_tables(breaks: Breaks, panel: Panel) -> list[Table]:
    """Each break if there are few, and otherwise the commonest dates."""
    time, count = panel.time, len(breaks.positions)
    if not count:
        return []

    def date(position: int) -> str:
        return f"{time.name(position)} / {time.name(position + 1)}"

    heading = "last old / first new"
    if count > MOST_ROWS:
        tally = np.bincount(breaks.positions)
        commonest = [at for at in np.argsort(-tally, kind="stable")[:5] if tally[at]]
        rows = [[date(at), number(int(tally[at]))] for at in commonest]
        title = f"Commonest dates of the {count:,} breaks (all are in results.breaks)"
        return [Table(rows, [heading, "breaks"], title)]
    header = [
        "Breaks",
        heading,
        *(_HEADINGS.get(name, name) for name in breaks.changes),
    ]
    rows = []
    for j, position in enumerate(breaks.positions):
        who = "common" if breaks.rows is None else show(panel.entities[breaks.rows[j]])
        rows.append(
            [who, date(position), *(number(x[j]) for x in breaks.changes.values())]
        )
        if breaks.intervals:
            lower, upper, clipped = (array[j] for array in breaks.intervals)
            rows[-1].append(time.between(lower, upper) + (" (clipped)" * int(clipped)))
    return [Table(rows, header + ["95% interval"] * bool(breaks.intervals))]


def brief_dates(breaks: Breaks, panel: Panel) -> str:
    """The dates in a few words."""
    distinct = np.unique(breaks.positions)
    if len(distinct) > 3:
        return panel.time.between(distinct[0], distinct[-1])
    return ", ".join(map(panel.time.name, distinct)) or "none"
