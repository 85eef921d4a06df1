"""Real panels whose twins the size studies use.

Each entry is a wide frame, and the Hadri-Rao model that suits it.
"""

import numpy as np
from statsmodels.datasets import fertility, grunfeld, macrodata

import statsmodels_panelbreak as pb

RICH = "AUS AUT BEL CAN CHE DEU DNK ESP FIN FRA GBR GRC ITA JPN NLD NOR NZL PRT SWE"
LEVEL, BOTH = {"trend": "c"}, {"trend": "ct", "break_in": "both"}

_pwt = pb.datasets.load_pwt()
_prices = _pwt.pivot(index="year", columns="iso", values="price_level").loc[1973:]
_prices = _prices.loc[:, (_prices > 0).all()]
_rates = np.log(_prices.drop(columns="USA").div(_prices["USA"], axis=0))
_all_output = np.log(_pwt.pivot(index="year", columns="iso", values="gdp_pc"))
_output = _all_output.loc[1960:].dropna(axis=1)

PANELS = {
    "rich rates": (_rates[RICH.split()], LEVEL),
    "world rates": (_rates.iloc[:, ::3], LEVEL),
    "rich output": (_output[RICH.split()], BOTH),
    "short output": (_output.loc[1993:].iloc[:, ::2], BOTH),
    "growth": (_output.diff().dropna().iloc[:, ::2], LEVEL),
}


def other_panels():
    """Panels from other sources, or with other spans and models."""
    firms = grunfeld.load().data.pivot(index="year", columns="firm", values="invest")
    births = fertility.load().data.set_index("Country Code").loc[:, "1960":"2011"]
    births = births.dropna().T.rename(index=int)
    quarters = macrodata.load().data.drop(columns=["year", "quarter"])
    quarters = np.log(quarters[["realgdp", "realcons", "realinv", "realgovt", "m1"]])
    ragged = _all_output.loc[:, _all_output.count() >= 20].iloc[:, 1::5]
    return {
        "firms' investment": (np.log(firms), {"trend": "ct", "break_in": "level"}),
        "fertility": (np.log(births.iloc[:, ::6]), BOTH),
        "US quarters": (quarters, {"trend": "ct", "break_in": "slope"}),
        "unbalanced output": (ragged, BOTH),
        "inflation": (_prices.apply(np.log).diff().loc[1985:].iloc[:, 1::4], LEVEL),
    }
