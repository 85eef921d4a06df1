"""Kiviet and Phillips (2003), Tables 1 to 6, and a study of the correction."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from statsmodels_panelbreak import KivietPhillips, unit_root_moments
from statsmodels_panelbreak.simulation import KivietPhillipsProcess

DIFFERENCES = """\
The approximations agree to the printed digits. The simulated rows differ from
our exact integral by the paper's simulation error. The rows of (2.19) are left
out, for they rest on a sign slip in (2.18)."""


def corollary(moment, order, n, beta):
    """Equations (3.3), (3.6) and (3.7), to the order that a row names."""
    if moment == "bias":
        terms = [-6 / (beta * n) ** 2, 18 / beta**2 / n**3, -84 / 5 / beta**4 / n**3]
        return sum(terms[: {"T^-2": 1, "sigma^2": 2, "T^-3": 3}[order]])
    second = (336 if moment == "mse" else 156) / 5 / (beta * n) ** 4
    return 12 / beta**2 / n**3 + second * (order == "T^-4")


def ours(row):
    if row.formula in ("3.3", "3.6", "3.7"):
        return corollary(row.moment, row.order, row.T, row.beta)
    columns = 1 if row.table <= 3 else 2
    x = np.vander(np.arange(1, row.T + 1), columns, increasing=True)
    method = "exact" if row.formula == "simulated" else "large-T"
    leading = row.formula == "3.2" or (row.formula, row.moment) == ("3.5", "var")
    found = unit_root_moments(
        x,
        [row.beta, 0.1][:columns],
        method="small-sigma" if row.order == "sigma^2" else method,
        order=1 if leading else 2,
    )
    if not row.formula.startswith("4"):
        return getattr(found, {"var": "variance"}.get(row.moment, row.moment))
    vectors = {
        "bias": found.params_bias,
        "var": found.params_cov.diagonal(),
        "mse": found.params_mse.diagonal(),
    }
    return vectors[row.moment][row.coefficient]


def compare():
    wide = pd.read_csv(
        Path(__file__).parent / "published/kiviet_phillips.csv", dtype=str
    )
    table = wide.melt(wide.columns[:6], var_name="beta", value_name="published")
    table["decimals"] = table["published"].str.split(".").str[1].str.len()
    whole = dict.fromkeys(["table", "T", "coefficient"], int)
    table = table.astype(whole | {"beta": float, "published": float})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the tables show expansions failing, too
        return table.assign(ours=[ours(row) for row in table.itertuples()])


def tables(scale, n_jobs):
    index = ["table", "moment", "coefficient", "formula", "order"]
    both = compare().fillna("").set_index([*index, "beta"])[["published", "ours"]]
    yield "Tables 1 to 6", both.stack().unstack("beta").round(4)


def correction(scale):
    """Bias and RMSE before and after, and standard errors over the true spread."""
    rng, rows = np.random.default_rng(2003), {}
    for n in (20, 40):
        for drift in (0, 0.2, 0.5, 1):
            process = KivietPhillipsProcess(1, n + 1, drift=drift)
            fits = [
                KivietPhillips(process(rng)).fit(n_resamples=200, rng=rng)
                for _ in range(max(round(3000 * scale), 3))
            ]
            ols, corrected, bse = (
                np.array([getattr(res, name) for res in fits])
                for name in ("params_ols", "params", "bse")
            )
            for j, name in enumerate(("root", "constant")):
                errors = np.array([ols[:, j], corrected[:, j]]) - (1, drift)[j]
                rows[f"{name}, T={n}, drift {drift}"] = [
                    *errors.mean(axis=1),
                    *np.sqrt((errors**2).mean(axis=1)),
                    bse[:, j].mean() / errors[1].std(),
                ]
    columns = ["OLS bias", "our bias", "OLS RMSE", "our RMSE", "bse / spread"]
    table = pd.DataFrame.from_dict(rows, "index", columns=columns).round(3)
    return table.sort_index(
        key=lambda names: ~names.str.startswith("root"), kind="stable"
    )
