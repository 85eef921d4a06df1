"""Ask whether real exchange rates revert, as purchasing power parity says.

Usage: python purchasing_power_parity.py [folder], by default ./output.
Writes a LaTeX table and two figures.
"""

import sys
from pathlib import Path

import numpy as np

import statsmodels_panelbreak as pb

COUNTRIES = (
    "AUS AUT BEL CAN CHE DEU DNK ESP FIN FRA GBR IRL ITA JPN NLD NOR NZL PRT SWE"
)

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "output")
folder.mkdir(parents=True, exist_ok=True)

# The log real exchange rate against the dollar, since currencies began to float.
pwt = pb.datasets.load_pwt().query("year >= 1973")
prices = pwt.pivot(index="year", columns="iso", values="price_level")
rates = np.log(prices[COUNTRIES.split()].div(prices["USA"], axis=0))
rates = rates.unstack().rename("real exchange rate")

# The two families have opposite nulls, so parity predicts that one rejects and
# the other does not.
results = {
    "Unit root": pb.HarrisTzavalisTest(rates).fit(),
    "with a shift": pb.HarrisTzavalisBreakTest(rates).fit(),
    "Stationary": pb.HadriTest(rates).fit(),
    "with shifts": pb.HadriRaoTest(rates).fit(),
}

table = pb.summary_table(results, title="Real exchange rates, 1973 to 2017")
print(table)
(folder / "parity.tex").write_text(table.as_latex(), encoding="utf-8")
results["with shifts"].plot().savefig(folder / "parity_series.png", dpi=150)
results["Unit root"].plot("null").savefig(folder / "parity_null.png", dpi=150)
print(f"\nThe table and figures are in {folder}")
