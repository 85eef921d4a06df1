"""Carrion-i-Silvestre, del Barrio-Castro and Lopez-Bazo (2001), Tables 1 to 4."""

from pathlib import Path

import numpy as np
import pandas as pd
from grids import Cell, measure
from sizes import FEW, PAPER
from sizes_default import theorem_five

from statsmodels_panelbreak import HarrisTzavalisBreakTest, HarrisTzavalisTest
from statsmodels_panelbreak.simulation import HarrisTzavalisProcess

DIFFERENCES = """\
Table 2 agrees within simulation error, but for thinner tails at T=5 and N of 10
or less, where half the sample is not a whole period. Table 1 is much closer to a
shift added to a stationary series than to the gradual shift that the paper writes
down, though neither matches every cell.
Tables 3 and 4 report power near one under the gradual shift. We find almost
none in short panels, even with Theorem 5's too-lenient critical value: such a
shift is a long drift, which looks like a unit root."""

QUANTILES = [0.01, 0.05, 0.1, 0.5, 0.9, 0.95, 0.99]


def published(name):
    return pd.read_csv(Path(__file__).parent / f"published/harris_tzavalis_{name}.csv")


def null_quantiles(n, t, count):
    process, rng = HarrisTzavalisProcess(n, t + 1), np.random.default_rng([n, t])
    # The label of y_0 is 1, and the break is halfway through the differences.
    z = [
        HarrisTzavalisBreakTest(process(rng), break_dates=t // 2 + 1)
        .fit(**PAPER)
        .statistic
        for _ in range(count)
    ]
    return [*np.quantile(z, QUANTILES), np.mean(np.array(z) < -1.645)]


def power(row, test, gradual, fit, count, n_jobs):
    process = HarrisTzavalisProcess(
        row.N, row.T + 1, rho=row.rho, shift=row.theta, gradual=gradual
    )
    return measure(Cell(test, process, fit=fit), count, str(row), n_jobs)[0] / 100


def tables(scale, n_jobs):
    step, count = (1 if scale >= 0.1 else 12), max(round(300 * scale), 5)
    rows = published("1")[::step]
    for name, gradual in (("ours, added", False), ("ours, gradual", True)):
        rows[name] = [
            power(row, HarrisTzavalisTest, gradual, PAPER, count, n_jobs)
            for row in rows.itertuples()
        ]
    yield "Table 1: power of the test that ignores the shift", rows.round(2)

    paper = published("2")[::step].set_index(["T", "N"])
    found = [null_quantiles(n, t, max(round(3000 * scale), 20)) for t, n in paper.index]
    ours = pd.DataFrame(found, paper.index, paper.columns)
    both = pd.concat({"published": paper, "ours": ours}).reorder_levels([1, 2, 0])
    yield (
        "Table 2: quantiles of Z at a known date, and its size",
        both.sort_index().round(2),
    )

    rows = published("3")[::step]
    for name, test, gradual, fit in (
        ("Theorem 5, gradual", theorem_five, True, PAPER),
        ("default, gradual", HarrisTzavalisBreakTest, True, FEW),
        ("default, added", HarrisTzavalisBreakTest, False, FEW),
    ):
        rows[name] = [
            power(row, test, gradual, fit, count // 3, n_jobs)
            for row in rows.itertuples()
        ]
    yield "Tables 3 and 4: power with a break halfway", rows.round(2)
