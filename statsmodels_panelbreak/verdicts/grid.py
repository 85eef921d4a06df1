"""The outcomes of several tests on several variables, as a table and a frame."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..base.results import PanelResults
from ..data.naming import show
from ..report.cells import Heading, bracketed, starred
from ..report.journal import JournalTable
from ..report.notes import Description
from ..unitroot.dickey_fuller.panic_results import PANICResults
from .variables import DIFFERENCES, LEVELS
from .verdict import Evidence, Verdict, decide

_SECTIONS = {LEVELS: "Levels", DIFFERENCES: "First differences"}


class CellKey(NamedTuple):
    """A cell's place in the table."""

    variable: Any
    form: str
    test: str


class Cell(NamedTuple):
    """A test that ran, with what the table needs to know of it."""

    results: PanelResults
    null: str
    description: Description

    @classmethod
    def of(cls, results: PanelResults) -> Cell:
        """The cell of these results."""
        test = results._describe()  # noqa: SLF001 (of no use to users)
        # PANIC says nothing of the common factors, so it cannot judge the series.
        panic = isinstance(results, PANICResults)
        return cls(results, "idiosyncratic root" if panic else test.short_null, test)

    @property
    def evidence(self) -> Evidence:
        """What the verdict needs."""
        return Evidence(self.null, len(self.results.breaks) > 0, self.results.pvalue)


class Grid:
    """The outcomes, by variable, form and test."""

    def __init__(self, outcomes: Mapping[CellKey, PanelResults | str]) -> None:
        self.keys = list(outcomes)
        self.variables, self.forms, self.tests = (
            list(dict.fromkeys(part)) for part in zip(*outcomes, strict=True)
        )
        failed = {k: x for k, x in outcomes.items() if isinstance(x, str)}
        # What stops a test in levels also stops it in differences, in other words.
        self.reasons = {
            key: failed.get(key._replace(form=LEVELS), why)
            for key, why in failed.items()
        }
        self.cells = {
            k: Cell.of(x) for k, x in outcomes.items() if not isinstance(x, str)
        }
        distinct = dict.fromkeys(self.reasons.values())
        self.marks = {reason: f"({j})" for j, reason in enumerate(distinct, 1)}
        self.verdicts = {name: self._verdict(name) for name in self.variables}

    def _row(self, variable: Any, form: str) -> list[Cell]:
        keys = (CellKey(variable, form, test) for test in self.tests)
        return [self.cells[key] for key in keys if key in self.cells]

    def _verdict(self, variable: Any) -> Verdict:
        levels, differences = (
            [cell.evidence for cell in self._row(variable, form)] for form in _SECTIONS
        )
        return decide(levels, differences if DIFFERENCES in self.forms else None)

    def table(self, digits: int) -> JournalTable:
        """Variables down and tests across, in a section for each form."""
        nulls = {key.test: cell.null for key, cell in self.cells.items()}
        headers = [
            ["", *self.tests, "Verdict"],
            ["Null", *(nulls.get(test, "") for test in self.tests), ""],
        ]
        rows: list[list[str]] = []
        for form in self.forms:
            if len(self.forms) > 1:
                rows.append([Heading(_SECTIONS[form]), *[""] * (len(self.tests) + 1)])
            for variable in self.variables:
                keys = (CellKey(variable, form, test) for test in self.tests)
                upper, lower = zip(*(self._shown(k, digits) for k in keys), strict=True)
                verdict = self.verdicts[variable].name if form == LEVELS else ""
                rows += [[show(variable), *upper, verdict], ["", *lower, ""]]
        return JournalTable.headed(headers, rows)

    def _shown(self, key: CellKey, digits: int) -> tuple[str, str]:
        if key in self.reasons:
            return f"n/a {self.marks[self.reasons[key]]}", ""
        statistic, pvalue = (
            self.cells[key].results.statistic,
            self.cells[key].results.pvalue,
        )
        return starred(statistic, pvalue, digits), bracketed(pvalue, digits)

    def frame(self) -> pd.DataFrame:
        """A row per cell."""
        rows = []
        for key in self.keys:
            figures: list[Any] = [np.nan, np.nan, "", "", 0, 0]
            if cell := self.cells.get(key):
                res = cell.results
                figures = [res.statistic, res.pvalue, cell.null, res.inference]
                figures += [res.n_entities, res.nobs]
            verdict = self.verdicts[key.variable].name
            rows.append([*figures, verdict, self.reasons.get(key, "")])
        columns = ["statistic", "pvalue", "null", "inference", "n_entities", "nobs"]
        # Levels in the table's own order keep look-ups quick, and free of warnings.
        parts = [self.variables, self.forms, self.tests]
        codes = np.indices([len(part) for part in parts]).reshape(3, -1)
        levels = [pd.Index(part, tupleize_cols=False) for part in parts]
        index = pd.MultiIndex(levels, codes, names=CellKey._fields)
        return pd.DataFrame(rows, index, [*columns, "verdict", "reason"])
