"""Run a grid of size or power studies, and lay it out as a table."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from statsmodels_panelbreak import EmersonKaoTest
from statsmodels_panelbreak.simulation import rejection_rates


@dataclass
class Cell:
    """One study. ``target`` is the range, in percent, that its rate should be in."""

    test: Callable
    process: Callable
    options: dict = field(default_factory=dict)
    fit: dict = field(default_factory=dict)
    target: tuple[float, float] | None = None
    statistic: str | None = None


@dataclass
class Grid:
    """``make(**row, **column)`` gives each cell, or None to leave it empty."""

    make: Callable[..., Cell | None]
    rows: dict[str, dict]
    columns: dict[str, dict]
    n_replications: int

    def run(self, scale, n_jobs):
        """The table of percentages, and the cells that miss their targets."""
        count = max(round(self.n_replications * scale), 2)
        table = pd.DataFrame("", list(self.rows), list(self.columns))
        misses = []
        for row, by_row in self.rows.items():
            for column, by_column in self.columns.items():
                cell = self.make(**by_row, **by_column)
                if cell is None:
                    continue
                rate, error = measure(cell, count, f"{row} {column}", n_jobs)
                table.loc[row, column] = f"{rate:.1f}"
                if cell.target and not cell.target[0] <= rate <= cell.target[1]:
                    misses.append(
                        f"{row}, {column}: {rate:.1f} (s.e. {error:.1f}) is outside "
                        f"{cell.target[0]} to {cell.target[1]}"
                    )
        return table, misses


def measure(cell, count, name, n_jobs):
    """The rejection rate at 5% and its error."""
    # Users get one seed. A few draws that ignore the data need many, to average out.
    several = (
        cell.test is EmersonKaoTest
        and cell.options.get("errors") != "cluster"
        and cell.fit.get("n_resamples")
    )
    rates = rejection_rates(
        cell.test,
        cell.process,
        n_replications=count,
        fit_options=cell.fit if several else {"rng": 0, **cell.fit},
        rng=zlib.crc32(name.encode()),
        n_jobs=n_jobs,
        progress=False,
        **cell.options,
    ).set_index("statistic")
    headlines = rates.index.intersection(["Z", "mean_wald", "F_all"])
    row = rates.loc[cell.statistic or headlines[0]]
    return 100 * row["rate"], 100 * row["std_error"]
