"""Make the tutorial's export and its figure from the Penn World Table.

python docs/tutorial/make_files.py

The layout is that of the World Bank's DataBank. The figures are the Penn World
Table's, rounded, with one aggregate added and one of Greece's values removed.
"""

import csv
from pathlib import Path

import numpy as np

import statsmodels_panelbreak as pb

RICH = "AUS AUT BEL CAN CHE DEU DNK ESP FIN FRA GBR GRC IRL ITA JPN NLD NOR NZL PRT SWE"
COUNTRIES = RICH.split()
YEARS = range(1960, 2018)
FOOTER = [
    "Data from database: Penn World Table 9.1, Feenstra, Inklaar and Timmer (2015)",
    "Licence: CC BY 4.0. Rounded, with an aggregate added and one value removed",
]
FOLDER = Path(__file__).parent

pwt = pb.datasets.load_pwt().query("year in @YEARS")
names = {**dict(zip(pwt["iso"], pwt["country"], strict=True)), "AVG": "Group average"}
output = pwt.pivot(index="year", columns="iso", values="gdp_pc")[COUNTRIES].round()
prices = pwt.pivot(index="year", columns="iso", values="price_level")
prices = prices[COUNTRIES].div(prices["USA"], axis=0).loc[1973:].reindex(YEARS)
prices.loc[1975, "GRC"] = np.nan
series = {
    ("GDP per capita (constant 2011 US$)", "GDP.PC"): output,
    ("Price level (United States = 1)", "PRICE.LEVEL"): prices,
}

header = ["Country Name", "Country Code", "Series Name", "Series Code"]
rows = [header + [f"{year} [YR{year}]" for year in YEARS]]
for code in [*COUNTRIES, "AVG"]:
    for labels, wide in series.items():
        values = wide[code] if code in wide else wide.mean(axis=1)
        cells = [".." if np.isnan(value) else f"{value:.5g}" for value in values]
        rows.append([names[code], code, *labels, *cells])
rows += [[text] + [""] * (len(rows[0]) - 1) for text in ["", "", "", *FOOTER]]
with (FOLDER / "export.csv").open("w", newline="", encoding="utf-8") as file:
    csv.writer(file, lineterminator="\n").writerows(rows)

logs = np.log(output.rename(columns=names)).unstack().rename("GDP per head")
results = pb.HadriRaoTest(logs, trend="ct", break_in="both").fit()
figure = results.plot(entities=["Italy", "Japan", "Sweden", "Canada"])
figure.savefig(FOLDER / "trends.png", dpi=100)
