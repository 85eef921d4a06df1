"""The fits whose figures are frozen. Run this file to remake ``frozen_outputs.json``.

A commit that changes that file says why each figure moved.
"""

import json
import warnings
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.datasets import elec_equip, macrodata
from statsmodels.tools.sm_exceptions import ValueWarning

import statsmodels_panelbreak as pb

FILE = Path(__file__).parent / "reference" / "frozen_outputs.json"
KINDS = ("auto", "robust", "bootstrap", "finite", "asymptotic")
N_RESAMPLES = 99
RICH = "AUS AUT BEL CAN DEU DNK ESP FIN FRA GBR ITA JPN".split()  # noqa: SIM905
RAGGED = ["CZE", "FRA", "GRC", "HUN", "JPN", "KOR", "POL", "USA"]
BOTH = {"trend": "ct", "break_in": "both"}


@cache
def panels():
    pwt = pb.datasets.load_pwt()
    gdp, prices = (
        np.log(pwt.query("iso != 'BMU'").pivot(index="year", columns="iso", values=x))
        for x in ("gdp_pc", "price_level")
    )
    macro = macrodata.load_pandas().data.tail(80)
    macro.index = pd.period_range(end="2009Q3", periods=80, freq="Q")
    return {
        "output": gdp.loc[1978:, RICH],
        "growth": gdp.diff().loc[1961:2000, RICH],
        "rates": prices[RICH].sub(prices["USA"], axis=0).loc[1978:],
        "short": prices.loc[2008:].dropna(axis=1).iloc[:, :40],
        "ragged": gdp.loc[1962:, RAGGED],
        "prices": prices[RAGGED],
        "japan": gdp.loc[1968:, "JPN"],
        "quarters": np.log(macro[["realgdp", "realcons", "realinv", "m1"]]),
        "months": np.log(elec_equip.load_pandas().data.iloc[:120, 0]),
    }


TESTS = [
    (pb.HadriTest, "rates", {}),
    (pb.HadriTest, "growth", {"demean": True, "variance": "pooled"}),
    (pb.HadriTest, "ragged", {"trend": "ct", "moments": "asymptotic"}),
    (pb.HadriTest, "rates", {"serial": "ar", "lags": "bic"}),
    (pb.HadriTest, "japan", {"trend": "ct", "serial": "bartlett", "lags": 3}),
    (pb.HadriTest, "growth", {"serial": "qs", "df_correction": True}),
    (pb.HadriTest, "growth", {"exog": "growth in prices"}),
    (pb.HadriTest, "quarters", {"trend": "ct"}),
    (pb.HadriRaoTest, "rates", {}),
    (pb.HadriRaoTest, "output", BOTH),
    (pb.HadriRaoTest, "output", {"trend": "ct", "break_in": "slope"}),
    (pb.HadriRaoTest, "output", {"trend": "ct", "break_dates": 2008}),
    (pb.HadriRaoTest, "growth", {"n_breaks": "bic"}),
    (pb.HadriRaoTest, "rates", {"serial": "ar"}),
    (pb.HadriRaoTest, "ragged", BOTH),
    (pb.HadriRaoTest, "months", {"trend": "ct"}),
    (pb.HarrisTzavalisTest, "short", {}),
    (pb.HarrisTzavalisTest, "ragged", {"trend": "ct", "lags": 1}),
    (pb.HarrisTzavalisTest, "growth", {"trend": "n", "demean": True}),
    (pb.HarrisTzavalisTest, "quarters", {"trend": "ct"}),
    (pb.HarrisTzavalisBreakTest, "short", {}),
    (pb.HarrisTzavalisBreakTest, "output", BOTH),
    (pb.HarrisTzavalisBreakTest, "rates", {"break_method": "min", "null_break": False}),
    (pb.HarrisTzavalisBreakTest, "rates", {"break_dates": [1985, 2002]}),
    (pb.LevinLinChuTest, "rates", {}),
    (pb.LevinLinChuTest, "ragged", {"trend": "ct", "lags": 1}),
    (pb.ImPesaranShinTest, "rates", {"demean": True}),
    (pb.ImPesaranShinTest, "ragged", {"trend": "ct", "lags": "maic"}),
    (pb.ImPesaranShinTest, "quarters", {"trend": "ct"}),
    (pb.FisherADFTest, "rates", {"lags": "bic", "max_lags": 2}),
    (pb.FisherADFTest, "months", {"trend": "ct"}),
    (pb.BreitungTest, "rates", {"trend": "n"}),
    (pb.BreitungTest, "output", {"trend": "ct"}),
    (pb.CIPSTest, "rates", {}),
    (pb.CIPSTest, "ragged", {"trend": "ct"}),
    (pb.PANICTest, "rates", {}),
    (pb.PANICTest, "output", {"trend": "ct", "n_factors": 2}),
    (pb.PanelLMTest, "rates", {}),
    (pb.PanelLMTest, "ragged", {"break_in": "both"}),
    (pb.PanelLMTest, "output", {"n_breaks": 2, "lags": 1, "demean": True}),
    (pb.PanelLMTest, "output", {"break_in": "both", "break_dates": 2007}),
    (pb.PanelLMTest, "japan", {"break_method": "min", "lags": 1}),
    (pb.PanelLMTest, "quarters", {}),
    (pb.EmersonKaoTest, "output", {}),
    (pb.EmersonKaoTest, "output", {"errors": "cluster", "order": 2}),
    (pb.EmersonKaoTest, "growth", {"errors": "stationary"}),
    (pb.EmersonKaoTest, "japan", {"errors": "local", "local_to_unity": -5}),
    (pb.EmersonKaoTest, "months", {}),
    (pb.HadriRaoTest, "output", {"trend": "ct", "break_in": "bic", "serial": "spc-qs"}),
    (pb.ImPesaranShinTest, "rates", {"fourier": 1, "lags": "t-stat"}),
    (pb.CrossDependenceTest, "ragged", {"trend": "ct"}),
    (pb.HEGYTest, "quarters", {}),
    (pb.HEGYTest, "months", {"lags": 1, "n_breaks": 1}),
    (pb.NunesRodriguesTest, "quarters", {"n_breaks": "pretest", "lags": "aic"}),
    (pb.NunesRodriguesTest, "japan", {"period": 2, "break_method": "min", "lags": 0}),
    (pb.BaiPerronTest, "japan", {"max_breaks": 3}),
    (pb.BaiPerronTest, "growth", {"effects": "breaking", "n_breaks": "bic"}),
    (pb.BaiPerronTest, "growth", {"exog": "growth in prices", "time_effects": True}),
    (pb.BaiPerronTest, "growth", {"exog": "growth in prices", "break_dates": 1973}),
    (pb.PedroniTest, "rates", {"exog": "output"}),
    (pb.KaoTest, "rates", {"exog": "output", "demean": True}),
    (pb.WesterlundTest, "ragged", {"exog": "prices", "leads": 1}),
    (pb.WesterlundEdgertonTest, "rates", {"exog": "output", "break_in": "both"}),
]


def build(test, data, options):
    if options.get("exog") in panels():
        options = options | {"exog": panels()[options["exog"]]}
    elif "exog" in options:
        pwt = pb.datasets.load_pwt().query(f"iso in {RICH}")
        prices = pwt.pivot(index="year", columns="iso", values="price_level")
        options = options | {"exog": np.log(prices).diff().loc[1961:2000]}
    return test(panels()[data], **options)


def figures_of_test(test, data, options):
    model, found = build(test, data, options), {}
    for kind in KINDS:
        try:
            results = model.fit(kind, n_resamples=N_RESAMPLES)
        except ValueError:
            found[kind] = "refused"
            continue
        entities = results.entities.filter(["statistic", "pvalue", "lags"])
        found[kind] = results.inference
        found[f"{kind}, dates"] = " ".join(map(str, results.breaks["date"]))
        found[f"{kind}, entities' means"] = entities.mean().tolist()
        for name, row in results.to_frame().iterrows():
            found[f"{kind}, {name}"] = row.tolist()
    return found


def figures_of_estimator():
    found = {}
    for method in ("exact", "large-T", "small-sigma", "small-drift"):
        model = pb.KivietPhillips(panels()["japan"], trend="ct")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ValueWarning)  # each suits other data
            results = model.fit(method, n_resamples=N_RESAMPLES)
        found[method] = [*results.params, *results.bse]
    return found


def figures_of_slopes():
    model = build(pb.DynamicOLS, "rates", {"exog": "output", "break_dates": 1998})
    return {name: x.tolist() for name, x in model.fit().to_frame().items()}


def figures_of_table():
    data = pb.datasets.load_pwt().query(f"iso in {RICH} and year > 1977")
    frame = pb.integration_table(
        data, "np.log(gdp_pc)", entity="iso", time="year", trend="ct", n_resamples=99
    ).to_frame()
    return {
        "statistics": frame["statistic"].tolist(),
        "pvalues": frame["pvalue"].tolist(),
        "verdict": frame["verdict"].iloc[0],
    }


def figures_of_twins(test):
    results = test(panels()["rates"]).fit("asymptotic")
    return {
        f"{hypothesis}, {shocks}": twins(0).iloc[-1, :3].tolist()
        for hypothesis in ("null", "alternative")
        for shocks in ("signs", "normal")
        for twins in [pb.simulation.TwinProcess(results, hypothesis, shocks=shocks)]
    }


def name_of(test, data, options):
    arguments = [data, *(f"{name}={value}" for name, value in options.items())]
    return f"{test.__name__}({', '.join(arguments)})"


CASES = {name_of(*case): partial(figures_of_test, *case) for case in TESTS} | {
    "KivietPhillips": figures_of_estimator,
    "DynamicOLS": figures_of_slopes,
    "integration_table": figures_of_table,
    "TwinProcess(HadriRaoTest)": partial(figures_of_twins, pb.HadriRaoTest),
    "TwinProcess(PanelLMTest)": partial(figures_of_twins, pb.PanelLMTest),
}


def as_line(item, value):
    """One line for each item, so that a diff shows what moved."""
    if isinstance(value, list):
        value = [float(f"{x:.9g}") for x in value]
    return f"  {json.dumps(item)}: {json.dumps(value)}"


if __name__ == "__main__":
    blocks = (
        f"{json.dumps(name)}: {{\n"
        + ",\n".join(as_line(*pair) for pair in figures().items())
        + "\n}"
        for name, figures in CASES.items()
    )
    FILE.write_text("{\n" + ",\n".join(blocks) + "\n}\n")
