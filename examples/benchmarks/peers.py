"""Time this package beside its peers, on the same data, once the answers agree.

Needs R: on Debian, apt-get install r-cran-plm r-cran-strucchange r-cran-uroot.
"""

import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.tsa.stattools import kpss
from timing import timed

from statsmodels_panelbreak import HadriRaoTest, HadriTest, HEGYTest
from statsmodels_panelbreak.simulation import HadriRaoProcess, SeasonalProcess

MODEL_3 = {"trend": "ct", "break_in": "both"}


def run_r(**frames):
    """Each R peer's seconds and answer."""
    with tempfile.TemporaryDirectory() as folder:
        for name, frame in frames.items():
            frame.to_csv(Path(folder, f"{name}.csv"), index=False)
        subprocess.run(
            ["Rscript", Path(__file__).with_name("peers.R"), folder], check=True
        )
        found = {path.stem: np.loadtxt(path) for path in Path(folder).glob("*.out")}
    return {name: (values[0], values[1:]) for name, values in found.items()}


def kpss_loop(long):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about its table of p-values
        return [kpss(y, "ct", nlags=0)[0] for _, y in long.groupby("unit")["y"]]


def main():
    if not shutil.which("Rscript"):
        sys.exit(__doc__)
    panel = HadriRaoProcess(10_000, 20, n_breaks=0, trend="ct")(0)
    long = panel.unstack().rename_axis(["unit", "time"]).reset_index(name="y")
    wide = HadriRaoProcess(100, 50, **MODEL_3)(0)
    monthly = SeasonalProcess(1, 240, period=12)(0)
    peers = run_r(long=long, wide=wide, monthly=monthly)
    peers["kpss"] = timed(lambda: kpss_loop(long), 1)

    def hadri(**options):
        names = {"entity": "unit", "time": "time"}
        model = HadriTest.from_formula("y", long, trend="ct", **names, **options)
        return model.fit("asymptotic")

    hadri_time, res = timed(hadri, 5)
    as_plm = hadri(moments="asymptotic", df_correction=False)
    np.testing.assert_allclose(as_plm.statistic, peers["plm"][1], rtol=1e-8)
    np.testing.assert_allclose(res.entities["statistic"], peers["kpss"][1], rtol=1e-8)

    dates_time, res = timed(lambda: HadriRaoTest(wide, **MODEL_3).fit("asymptotic"), 5)
    np.testing.assert_array_equal(res.breaks["date"], peers["strucchange"][1])

    hegy_time, res = timed(
        lambda: HEGYTest(monthly, period=12, lags=2).fit("bootstrap", 999), 5
    )
    ours = res.to_frame().filter(regex="^(t0|t_nyquist|F_)", axis=0)
    statistics, pvalues = peers["uroot"][1].reshape(2, -1)
    np.testing.assert_allclose(ours["statistic"], statistics, atol=1e-8)
    np.testing.assert_allclose(ours["pvalue"], pvalues, atol=0.1)  # each has 999 draws

    rows = [
        ("Hadri, N=10,000, T=20", "plm", hadri_time, 20),
        ("Hadri, N=10,000, T=20", "kpss", hadri_time, 50),
        ("Model 3's dates, N=100, T=50", "strucchange", dates_time, 200),
        ("HEGY bootstrap, 240 months", "uroot", hegy_time, 100),
    ]
    table = pd.DataFrame(rows, columns=["work", "peer", "our seconds", "target"])
    table.insert(2, "its seconds", [peers[name][0] for name in table["peer"]])
    table.insert(4, "ratio", (table["its seconds"] / table["our seconds"]).astype(int))
    print(table.round(4).to_string(index=False))


if __name__ == "__main__":
    main()
