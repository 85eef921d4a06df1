"""Ask whether growth slowed in the rich countries, when, and if that is all.

Usage: python growth_slowdowns.py [folder], by default ./output.
Writes an HTML page and three figures.
"""

import sys
from pathlib import Path

import statsmodels_panelbreak as pb

COUNTRIES = "AUS AUT BEL CAN CHE DEU DNK ESP FIN FRA GBR ITA JPN NLD NOR PRT SWE USA"

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "output")
folder.mkdir(parents=True, exist_ok=True)

pwt = pb.datasets.load_pwt()
rich = pwt[pwt["iso"].isin(COUNTRIES.split())]
data = {"formula": "np.log(gdp_pc)", "data": rich, "entity": "country", "time": "year"}

# Did the common trend change?
common = pb.EmersonKaoTest.from_formula(**data).fit()

# Is output stationary around one trend, or around each country's broken trend?
straight = pb.HadriTest.from_formula(**data, trend="ct").fit()
broken = pb.HadriRaoTest.from_formula(**data, trend="ct", break_in="both").fit()

table = pb.summary_table(
    {"Common trend": common, "No break": straight, "Own breaks": broken},
    title="GDP per head in 18 rich countries, 1950 to 2017",
)
print(table, common.summary(), sep="\n\n")

figures = {
    "growth_series.png": broken.plot(),
    "growth_breaks.png": broken.plot("breaks"),
    "growth_path.png": common.plot("path"),
}
page = ['<!DOCTYPE html><meta charset="utf-8"><title>Growth slowdowns</title>']
page += [table.as_html(), common.summary().as_html()]
for name, figure in figures.items():
    figure.savefig(folder / name, dpi=110)
    page.append(f'<p><img src="{name}" alt=""></p>')
(folder / "growth.html").write_text("\n".join(page), encoding="utf-8")
print(f"\nThe page and figures are in {folder}")
