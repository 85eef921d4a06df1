"""Breaks and statistics as labelled frames and as tables of a summary."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..data.naming import show
from ..data.panel import Panel
from ..numerics.designs import SHIFT, Design
from ..report.cells import number, probability
from ..report.summary import Table
from .record import Breaks

MOST_ROWS = 12
_TERMS = {-1: "none", 0: "constant", 1: "constant and trend"}
_HEADINGS = {
    "level_change": "level shift",
    "slope_before": "old slope",
    "slope_after": "new slope",
    "slope_change": "slope change",
}


def describe_design(design: Design, n_breaks: str = "") -> str:
    """The deterministic terms, in words."""
    terms = _TERMS[design.degree]
    if not n_breaks:
        return terms
    kinds = " and ".join(
        "level" if kind == SHIFT else "slope" for kind in design.changes
    )
    return f"{terms}; {n_breaks} in {kinds}"


def describe_wave(frequency: np.ndarray | int) -> str:
    """A smooth break, in words, from the frequency or from each entity's."""
    ends = dict.fromkeys(map(str, (np.min(frequency), np.max(frequency))))
    return f"a Fourier wave of frequency {' to '.join(ends)}"


def statistics_table(
    frame: pd.DataFrame, meanings: Mapping[str, str] | None = None, title: str = ""
) -> Table:
    """A row per statistic, with its p-value and critical values."""
    rows = [
        [
            f"{name} ({meanings[name]})" if meanings else name,
            number(value),
            "none" if np.isnan(pvalue) else probability(pvalue),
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
            [
                who,
                date(position),
                *(
                    "" if np.isnan(x[j]) else number(x[j])
                    for x in breaks.changes.values()
                ),
            ]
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
