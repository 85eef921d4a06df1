"""Hadri, Larsson and Rao, Tables 1 to 4."""

from functools import partial
from pathlib import Path

import pandas as pd
from grids import measure
from sizes import PAPER, hadri

DIFFERENCES = """\
The paper draws each entity's date and break once per cell and does not print
them, so cells agree only loosely. Its exact-moment sizes for known dates reach
13%, in part because it prints, and may have used, wrong variances. With
asymptotic moments the two over-reject alike. 'default' is our own p-value."""

TITLES = {
    1: "Table 1: size, known dates",
    2: "Table 2: size, estimated dates",
    3: "Table 3: power at a variance ratio of 0.03, known dates",
    4: "Table 4: power at a variance ratio of 0.03, estimated dates",
}


def rerun(row, count, n_jobs):
    cell = partial(
        hadri,
        row.N,
        row.model,
        row.T,
        known=row.table in (1, 3),
        data={"walk_variance": 0.03 * (row.table > 2)},
        options={"moments": row.moments},
    )
    cells = [cell(fit=PAPER), cell()]
    return [measure(each, count, str(row), n_jobs)[0] for each in cells]


def tables(scale, n_jobs):
    published = pd.read_csv(Path(__file__).parent / "published/hadri.csv")
    if scale < 0.1:
        published = published.query("N == 25 and T == 10")
    count = max(round(250 * scale), 10)
    for number, rows in published.groupby("table"):
        found = [rerun(row, count, n_jobs) for row in rows.itertuples()]
        table = rows.drop(columns="table").set_index(["model", "moments", "T", "N"])
        table[["ours", "default"]] = found
        yield f"{TITLES[number]} (%)", table.round(1)
