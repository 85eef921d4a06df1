"""Each entity's statistic, p-value, dates and slopes, as a table for a paper."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..data.naming import show
from ..data.panel import Panel
from ..report.cells import bracketed, fixed, number, starred
from ..report.journal import Exhibit, JournalTable, check_digits
from ..report.notes import STARS, Description, cautions, explain
from .record import Breaks, Record

_HEADINGS = {"pvalue": "P-value", "pvalue_adjusted": "Adjusted"}


def entity_table(
    record: Record, entities: pd.DataFrame, test: Description, title: str, digits: int
) -> Exhibit:
    """A row for each of a result's ``entities``."""
    digits = check_digits(digits)
    panel, breaks = record.panel, record.breaks
    dates = [breaks.of(row) for row in range(len(panel))]
    dates = [
        at[(at >= start) & (at < stop - 1)]  # a common date may lie outside a span
        for at, start, stop in zip(dates, panel.start, panel.stop, strict=True)
    ]
    labels = _numbered("date", [list(panel.time.labels[at]) for at in dates], object)
    slopes = _numbered("slope", [[]] * len(panel), float)
    if test.has_trend:
        trends = record.trends
        found = [_slopes(panel, trends, breaks, *each) for each in enumerate(dates)]
        slopes = _numbered("slope", found, float)
    frame = entities.filter(["start", "end", "statistic", *_HEADINGS])
    frame = pd.concat(
        [frame, *(x.set_axis(frame.index) for x in (labels, slopes))], axis=1
    )

    columns: dict[str, list[Any]] = {"Entity": list(map(show, panel.entities))}
    if not panel.balanced:
        columns["Sample"] = list(map(panel.span, range(len(panel))))
    if "statistic" in frame:
        pvalues = frame.get("pvalue", np.ones(len(frame)))
        pairs = zip(frame["statistic"], pvalues, strict=True)
        columns["Statistic"] = [
            "" if np.isnan(x) else starred(x, p, digits) for x, p in pairs
        ]
    for name in frame.columns.intersection(list(_HEADINGS)):
        columns[_HEADINGS[name]] = [bracketed(p, digits) for p in frame[name]]
    if len(labels.columns):
        heading = "Break date" + "s" * (len(labels.columns) > 1)
        columns[heading] = [", ".join(map(panel.time.name, at)) for at in dates]
    for name, values in slopes.items():
        heading = str(name).replace("_", " ").capitalize()
        columns[heading] = ["" if np.isnan(x) else _slope(x, digits) for x in values]
    table = JournalTable(list(zip(*columns.values(), strict=True)), list(columns))
    notes = [_note(test, list(columns)), *cautions([("", test)])]
    return Exhibit(title, table, notes, frame)


def _slope(value: float, digits: int) -> str:
    """A slope is in the data's units, which may be too small for these decimals."""
    cell = fixed(value, digits)
    return number(value, 2) if 0 < abs(value) < 10.0 ** -(digits + 2) else cell


def _numbered(name: str, rows: list[list[Any]], dtype: type) -> pd.DataFrame:
    """Lists of unequal lengths as columns, which are numbered if there are several."""
    width = max(map(len, rows))
    frame = pd.DataFrame([x + [None] * (width - len(x)) for x in rows], dtype=dtype)
    names = [f"{name}_{j + 1}" for j in frame.columns]
    return frame.set_axis([name] if len(names) == 1 else names, axis=1)


def _slopes(
    panel: Panel, trends: np.ndarray, breaks: Breaks, row: int, dates: np.ndarray
) -> list[float]:
    """The fitted trend's change per period: in each regime, if breaks change it."""
    start, stop = panel.start[row], panel.stop[row]
    line, ends = trends[row, start:stop], dates - start + 1
    if panel.exog is not None:
        line = _net_of(panel.exog[row, :, start:stop].T, line, ends, breaks)
    regimes = np.split(line, ends)
    slopes = [(x[-1] - x[0]) / (len(x) - 1) if len(x) > 1 else np.nan for x in regimes]
    if "slope_change" in breaks.changes:
        return slopes
    return [slopes[int(np.argmax([len(x) for x in regimes]))]]


def _net_of(
    exog: np.ndarray, fitted: np.ndarray, ends: np.ndarray, breaks: Breaks
) -> np.ndarray:
    """Fitted values less the regressors' part, which leaves the broken line."""
    t = np.arange(1.0, len(fitted) + 1)
    terms = [t**0, t]
    if "level_change" in breaks.changes:
        terms += [1.0 * (t > end) for end in ends]
    if "slope_change" in breaks.changes:
        terms += [np.maximum(t - end, 0) for end in ends]
    design = np.column_stack([*terms, exog])
    design /= np.maximum(np.abs(design).max(axis=0), 1e-300)
    coefs = np.linalg.lstsq(design, fitted, rcond=None)[0]
    return design[:, : len(terms)] @ coefs[: len(terms)]


def _note(test: Description, headings: list[str]) -> str:
    sentences = []
    if "P-value" in headings:
        sentences += ["Stars follow the entity's own p-value, in brackets.", STARS]
    else:
        sentences.append("This test gives a p-value for the panel only.")
    if "Adjusted" in headings:
        sentences.append("Holm's adjustment allows for the number of entities tested.")
    if any(heading.startswith("Break") for heading in headings):
        sentences.append("A break date is the last period of the old regime.")
    if "Slope" in headings:
        sentences.append("The slope is the fitted trend's change per period.")
    elif "Slope 1" in headings:
        sentences.append("Each slope is the trend's change per period in one regime.")
    return " ".join([*sentences, explain([("the panel test", test)], always_name=True)])
