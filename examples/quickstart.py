"""Ask whether GDP per head in the G7 is stationary around broken trends."""

from statsmodels_panelbreak import HadriRaoTest, datasets

pwt = datasets.load_pwt()
g7 = pwt[pwt["iso"].isin(["CAN", "DEU", "FRA", "GBR", "ITA", "JPN", "USA"])]

model = HadriRaoTest.from_formula(
    "np.log(gdp_pc) ~ 1",
    g7,
    entity="iso",
    time="year",
    trend="ct",
    break_in="both",
)
results = model.fit()
print(results.summary())
