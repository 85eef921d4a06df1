"""The paragraphs under an integration table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any

from ..base.results import RESAMPLED, PanelResults
from ..data.naming import show
from ..report import notes
from .grid import Cell, CellKey, Grid
from .variables import DIFFERENCES, LEVELS
from .verdict import STATIONARY, UNIT_ROOT

_RULE = (
    "The verdict, at 5%, is I(0) if a unit root is rejected and stationarity is not, "
    "and I(0) with breaks if that holds only once breaks are allowed for. It is I(1) "
    "if stationarity is rejected{} and a unit root is not{}. Otherwise the tests are "
    "conflicting or uninformative."
)


def paragraphs(grid: Grid, drifting: Collection[Any]) -> list[str]:
    """The note, what to beware of, and why each marked cell is empty."""
    failures = [f"n/a {mark}: {reason}" for reason, mark in grid.marks.items()]
    return [_main_note(grid), *_cautions(grid, drifting), *failures]


def _main_note(grid: Grid) -> str:
    """The samples, the tests and the rule."""
    tests = [each for test in grid.tests for each in _descriptions(grid, test)]
    broken = any(
        x.evidence.breaks and x.null == STATIONARY for x in grid.cells.values()
    )
    rule = _RULE.format(
        ", even around breaks," * broken,
        ", while the differences have none" * (DIFFERENCES in grid.forms),
    )
    sentences = [
        *_samples(grid),
        "P-values are in brackets.",
        notes.STARS,
        notes.explain(tests),
        rule,
    ]
    return " ".join(filter(None, sentences))


def _descriptions(grid: Grid, test: str) -> Iterator[notes.Named]:
    """One test's cells. Terms or p-values that vary say where each applies."""
    own = {
        key: cell.description for key, cell in grid.cells.items() if key.test == test
    }
    terms = dict(_grouped([(key, x.terms) for key, x in own.items()], own))
    kinds = dict(_grouped([(key, x.inference) for key, x in own.items()], own))

    def placed(text: str, places: dict[str, str]) -> str:
        return (
            text if len(places) == 1 else f"{text} for {places[text] or 'the levels'}"
        )

    for each in own.values():
        inference = placed(each.inference, kinds)
        yield test, each._replace(terms=placed(each.terms, terms), inference=inference)


def _samples(grid: Grid) -> list[str]:
    found = [
        (key, _sample(cell.results))
        for key, cell in grid.cells.items()
        if key.form == LEVELS
    ]
    groups = _grouped(found, [key for key, _ in found])
    return [f"Sample{who and ' for ' + who}: {text}." for text, who in groups]


def _cautions(grid: Grid, drifting: Collection[Any]) -> Iterator[str]:
    """What was left out, what the residuals show, and what qualifies a verdict."""
    found = [
        (key, text)
        for key, cell in grid.cells.items()
        for text in _cautions_of(grid, key, cell, key.variable in drifting)
    ]
    for text, who in _grouped(found, grid.cells):
        yield notes.attribute(who, text)
    caveats = [(show(k), x.caveat) for k, x in grid.verdicts.items() if x.caveat]
    for caveat, names in notes.group_names(caveats).items():
        yield f"{notes.join_words(names)}: {caveat}"


def _cautions_of(grid: Grid, key: CellKey, cell: Cell, drifting: bool) -> Iterator[str]:
    test = cell.description
    twin = grid.cells.get(key._replace(form=LEVELS))
    in_levels = key.form == LEVELS
    if in_levels or not twin or twin.results.dropped != cell.results.dropped:
        yield from test.omissions
    if in_levels or not twin or twin.description.data_notes != test.data_notes:
        yield from test.data_notes
    # Stationary differences, differenced again, always fail such a test's check.
    expected = not in_levels and cell.null == UNIT_ROOT and test.inference in RESAMPLED
    if test.failed_checks and not expected:
        yield f"the residuals show {test.failed_checks}; see the test's summary."
    if in_levels and drifting and not (test.has_trend or test.demeaned):
        yield "most of the series drift, which needs a trend: pass trend='ct'."


def _grouped(
    found: list[tuple[CellKey, str]], among: Collection[CellKey]
) -> Iterator[tuple[str, str]]:
    """Each text with the cells that it concerns; empty if it concerns all."""
    by_text: dict[str, list[CellKey]] = {}
    for key, text in found:
        by_text.setdefault(text, []).append(key)
    for text, keys in by_text.items():
        yield text, _name_cells(keys, among)


def _sample(results: PanelResults) -> str:
    periods = results.resid.index
    count = f"{results.n_entities:,} entities" if results.n_entities > 1 else "1 series"
    balanced = results.nobs == results.n_entities * len(periods)
    span = f"{show(periods[0])} to {show(periods[-1])}"
    return f"{count}, {span}{', unbalanced' * (not balanced)}"


def _name_cells(keys: list[CellKey], among: Collection[CellKey]) -> str:
    """Cells in few words: their tests are named only where others differ."""
    if set(keys) == {key for key in among if key.form == LEVELS}:
        return ""
    rows: dict[tuple[Any, str], list[str]] = {}
    for key in keys:
        rows.setdefault(key[:2], []).append(key.test)
    sizes, pairs = Counter(key[:2] for key in among), []
    for (variable, form), tests in rows.items():
        alike = form == LEVELS or rows.get((variable, LEVELS)) == tests
        name = show(variable) + ("" if alike else f" in {form}")
        whole = len(tests) == sizes[variable, form]
        pairs.append((name, "" if whole else f" ({', '.join(tests)})"))
    groups = notes.group_names(pairs).items()
    return "; ".join(notes.join_words(names) + tests for tests, names in groups)
