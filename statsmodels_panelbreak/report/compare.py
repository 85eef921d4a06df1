"""Set several results side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from .escape import Number
from .summary import Report, Table

_STARS = "Significance: *** 1%, ** 5%, * 10%."


def stars(pvalue: float) -> str:
    """One star for each of the 10%, 5% and 1% levels that a p-value meets."""
    return "*" * sum(pvalue <= level for level in (0.1, 0.05, 0.01))


class Column(NamedTuple):
    """What one result shows in the table: cells by row, and any failed checks."""

    cells: dict[str, str]
    failed_checks: str = ""


class Comparison(Report):
    """A summary with a column per result, as `summary_table` returns it."""

    def to_frame(self) -> pd.DataFrame:
        """The table with its numbers in full, as for ``to_excel``.

        Returns
        -------
        DataFrame
            A column per result.
        """
        header, *rows = self.tables[0].lines
        cells = [
            [cell.value if isinstance(cell, Number) else cell for cell in row[1:]]
            for row in rows
        ]
        index = [row[0] for row in rows]
        return pd.DataFrame(cells, index=index, columns=header[1:], dtype=object)


def summary_table(
    results: Sequence[Any] | Mapping[Any, Any],
    *,
    names: Sequence[Any] | None = None,
    title: str = "Comparison of results",
) -> Comparison:
    """Set several results side by side, as statsmodels' ``summary_col`` does.

    Parameters
    ----------
    results : list or dict of results
        Fitted tests or estimators of this package. A dict's keys head the columns.
    names : list of str, optional
        The columns' headings. The default numbers them.
    title : str
        The table's title.

    Returns
    -------
    Comparison
        A statsmodels ``Summary`` with ``as_text``, ``as_html``, ``as_latex``,
        ``as_csv`` and ``to_frame``.

    Examples
    --------
    >>> import numpy as np
    >>> from statsmodels_panelbreak import HadriTest, summary_table
    >>> noise = np.random.default_rng(1).normal(size=(30, 8))
    >>> table = summary_table(
    ...     {"noise": HadriTest(noise).fit(), "walks": HadriTest(noise.cumsum(0)).fit()}
    ... )
    >>> table.to_frame().loc["Significance"].tolist()
    ['', '***']
    """
    if isinstance(results, Mapping):
        names = list(results) if names is None else names
        results = list(results.values())
    results = [results] if hasattr(results, "_column") else list(results)
    if not results:
        raise ValueError("summary_table needs at least one result.")
    for result in results:
        if not hasattr(result, "_column"):
            raise TypeError(
                "summary_table takes what this package's fit() methods return, not "
                f"{type(result).__name__}."
            )
    if names is None:
        names = [f"({number})" for number in range(1, len(results) + 1)]
    if len(names) != len(results):
        raise ValueError(f"There are {len(names)} names for {len(results)} results.")
    # Every result has this method, but it is of no use to users.
    columns: list[Column] = [result._column() for result in results]  # noqa: SLF001
    labels = list(dict.fromkeys(label for column in columns for label in column.cells))
    rows = [
        [label, *(column.cells.get(label, "") for column in columns)]
        for label in labels
    ]
    notes = [_STARS] if "Significance" in labels else []
    for name, column in zip(names, columns, strict=True):
        if failed := column.failed_checks:
            notes.append(f"{name}: the residuals show {failed}; see its summary.")
    return Comparison(title, [Table(rows, ["", *map(str, names)])], notes=notes)
