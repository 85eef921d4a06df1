"""Nunes and Rodrigues (2009), Tables 4.1.A, 4.1.B and the size rows of 4.2."""

from pathlib import Path

import pandas as pd

from statsmodels_panelbreak import HEGYTest, NunesRodriguesTest
from statsmodels_panelbreak.simulation import SeasonalProcess

DIFFERENCES = """\
At the estimated date the paper swaps its rows F12 and F012; they are put back
here. The rest agrees within simulation error (at 5%, about 0.07 for a t and 0.13
for an F), except the limits of HEGY's F1 and of the F statistics that contain it:
F1's is printed as 7.0, and we find 6.6. The 'min' rows have a tenth of the draws,
and their sizes share one critical value's error, so can be a third off together."""

TESTS = {"LM": NunesRodriguesTest, "HEGY": HEGYTest}
LEVELS = ["1%", "5%", "10%"]


def published(name):
    path = Path(__file__).parent / f"published/nunes_rodrigues_{name}.csv"
    return pd.read_csv(path, dtype={"date": str})


def fit(test, y, date, count, n_jobs, inference="finite"):
    """``date`` is a share of the sample, a rule, or "none"."""
    options = {"n_breaks": int(date != "none")}
    if date == "min":
        options["break_method"], count = date, max(count // 10, 99)
    elif date[0].isdigit():
        options["break_dates"] = round(float(date) * len(y))
    model = test(y, period=4, max_lags=5, **options)
    return model.fit(inference, count, n_jobs=n_jobs, progress=False)


def critical_values(rows, count, n_jobs):
    test, n, date = rows.name
    y = SeasonalProcess(1, min(n, 200))(0)
    inference = "finite" if n < 1000 else "asymptotic"
    ours = fit(TESTS[test], y, date, count, n_jobs, inference).to_frame()[LEVELS]
    paper = rows.set_index("statistic")[LEVELS]
    return pd.concat({"published": paper, "ours": ours.loc[paper.index]}, axis=1)


def sizes(rows, count, n_jobs):
    at, change, date = rows.name
    # Entities are tested one by one, so a wide panel is a size study.
    samples = max(count // (10 if date == "min" else 4), 20)
    y = SeasonalProcess(samples, 100, slope_change=change, break_at=at)(1)
    entities = fit(NunesRodriguesTest, y, date, count, n_jobs).entities
    table = rows.set_index("statistic")[["published"]]
    return table.assign(
        ours=[100 * (entities[f"{s}_pvalue"] <= 0.05).mean() for s in table.index]
    )


def tables(scale, n_jobs):
    count = max(round(19_999 * scale), 199)
    first, second = published("4_1"), published("4_2")
    if scale < 0.1:
        first = first.query("T == 100 and date in ('0.5', 'ssr')")
        second = second.query("at == 0.5 and change == 1")
    grouped = first.groupby(["test", "T", "date"])[["statistic", *LEVELS]]
    table = grouped.apply(critical_values, count, n_jobs)
    yield (
        "Tables 4.1.A and 4.1.B: critical values (T=1000 is the limit)",
        table.round(2),
    )
    grouped = second.groupby(["at", "change", "date"])[["statistic", "published"]]
    yield (
        "Table 4.2: size of the LM tests (%)",
        grouped.apply(sizes, count, n_jobs).round(1),
    )
