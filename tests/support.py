"""Slow, direct computations and other helpers that several test files use."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import binom

from statsmodels_panelbreak.simulation import rejection_rates

MODELS = [
    {"trend": "c", "break_in": "level"},
    {"trend": "ct", "break_in": "level"},
    {"trend": "ct", "break_in": "slope"},
    {"trend": "ct", "break_in": "both"},
]
# The chance that a size check fails a true size, at either end, and a size of 10%.
FALSE_ALARM, POWER = 0.001, 0.9
# rejection_rates gives each replication a seed of its own only in a study this small.
_OWN_SEEDS = 20


def reference(name):
    return pd.read_csv(Path(__file__).parent / "reference" / f"{name}.csv")


def design(n, dates, trend, break_in="level"):
    t = np.arange(1.0, n + 1)
    columns = [t**0, t][: len(trend)]
    for b in dates:
        columns += [1.0 * (t > b)] * (break_in != "slope")
        columns += [np.maximum(t - b, 0)] * (break_in != "level")
    return np.column_stack(columns)


def annihilator(x):
    return np.eye(len(x)) - x @ np.linalg.pinv(x)


def ssr(y, x):
    return float(((y - x @ np.linalg.lstsq(x, y, rcond=None)[0]) ** 2).sum())


def long_frame(wide):
    frame = wide.rename_axis(index="time", columns=None).reset_index()
    return frame.melt("time", var_name="unit", value_name="y").dropna()


def rates(test, process, n, fit=None, rng=0, **options):
    """Each statistic's rejection rate at 5%, over independent replications.

    Cells that will be pooled must share one Generator as ``rng``, or their samples
    would be alike.
    """
    fit, rng = fit or {}, np.random.default_rng(rng).spawn(1)[0]
    # A few draws make an exact test only if each sample has its own. The default's
    # many draws are cached by their seed.
    step, seed = (_OWN_SEEDS, {}) if "n_resamples" in fit else (n, {"rng": 0})
    tables = [
        rejection_rates(
            test,
            process,
            n_replications=min(step, n - done),
            fit_options=seed | fit,
            rng=rng,
            progress=False,
            **options,
        )
        for done in range(0, n, step)
    ]
    table = pd.concat(tables).set_index("statistic")
    counts = (table["rate"] * table["n_replications"]).round()
    return counts.groupby(level=0, sort=False).sum() / n


def rejected(pvalues):
    """The rejection rate at 5% of each column of p-values."""
    return (pd.DataFrame(pvalues) <= 0.05).mean()


def assert_size(found, n, low=0.05, high=0.05, each=None):
    """Rejection rates agree with a true size from ``low`` to ``high``.

    ``found`` is one cell's rates by statistic, or a list of cells, and ``n`` the
    independent replications in each. Each statistic's rejections, summed over the
    cells, must lie within the binomial's `FALSE_ALARM` quantiles. Each cell must also
    lie within 3.3 simulation errors of the range ``each``, by default the same range.
    ``n`` and the ends of ``each`` may be lists, by cell.

    A study that could pass a size of 10% is refused, and so is one that could pass 0%.
    ``low=0`` waives the latter, and then calls for a check of power.
    """
    cells = pd.DataFrame(found if isinstance(found, list) else [found])
    n = np.broadcast_to(n, len(cells))
    total = n.sum()
    least = binom.ppf(FALSE_ALARM, total, low) if low else 0
    most = binom.isf(FALSE_ALARM, total, high)
    if binom.sf(binom.isf(FALSE_ALARM, total, max(high, 0.05)), total, 0.1) < POWER:
        raise ValueError(f"{total} replications cannot tell 10% from {high:.1%}.")
    if low and not least:
        raise ValueError(f"{total} replications cannot tell 0% from {low:.1%}.")

    assert cells.size, "There are no rates."
    bottom, top = map(np.asarray, each or (low, high))
    slack = 3.3 * np.sqrt(top * (1 - top) / n)
    for name, rate in cells.items():
        inside = rate.between(bottom - slack, top + slack).to_numpy()
        assert inside.all(), f"Cells {np.flatnonzero(~inside)} are off:\n{cells}"
        count = round(rate @ n)
        assert least <= count <= most, (
            f"{name} rejects {count}/{total}, not {least:.0f} to {most:.0f}:\n{cells}"
        )
