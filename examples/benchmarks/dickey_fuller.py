"""Time the Dickey-Fuller panel tests beside plm, and as the panel grows.

Needs R: on Debian, apt-get install r-cran-plm.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scale import peak, seconds, walks
from timing import timed

import statsmodels_panelbreak as pb

PLM_TESTS = {"levinlin": pb.LevinLinChuTest, "ips": pb.ImPesaranShinTest}
OTHERS = [pb.FisherADFTest, pb.BreitungTest, pb.CIPSTest, pb.PANICTest]
# A shared machine's speed drifts, so the two programs take turns.
ROUNDS = 5


def run_plm(name, path):
    """Its seconds and its statistic."""
    command = ["Rscript", Path(__file__).with_suffix(".R"), path, name]
    run = subprocess.run(command, check=True, capture_output=True, text=True)
    return map(float, run.stdout.split())


def beside_plm(name, test, wide, path):
    theirs, statistic = run_plm(name, path)
    textbook, res = timed(lambda: test(wide).fit("asymptotic"), 21)
    np.testing.assert_allclose(res.statistic, statistic, atol=1e-8)
    # plm loads its tables before its clock starts. A cold run of ours reads them.
    loaded, _ = timed(lambda: test(wide).fit("asymptotic"), 21, cold=False)
    default = seconds(test, wide, 1)
    return {
        "test": test.__name__,
        "plm": theirs,
        "asymptotic": textbook,
        "tables loaded": loaded,
        "default": default,
        "plm / asymptotic (50 or more)": theirs / textbook,
        "plm / tables loaded": theirs / loaded,
        "default / plm (2 or less)": default / theirs,
    }


def growth(test):
    """With few draws, since their number only multiplies the time."""
    small, large = walks(10_000, 60), walks(100_000, 60)
    few, many = (seconds(test, y, 1, n_resamples=9) for y in (small, large))
    short, long = (peak(test, small, n_resamples=n) for n in (9, 39))
    return {
        "seconds, N=100,000": many,
        "time, 10 x N": many / few,
        "peak / input": peak(test, large, n_resamples=2) / large.nbytes,
        "peak, 39 / 9 draws": long / short,
    }


def main():
    if not shutil.which("Rscript"):
        sys.exit(__doc__)
    wide = pd.DataFrame(walks(200, 60))
    with tempfile.TemporaryDirectory() as folder:
        wide.to_csv(path := Path(folder, "wide.csv"), index=False)
        rows = [
            beside_plm(name, test, wide, path)
            for name, test in PLM_TESTS.items()
            for _ in range(ROUNDS)
        ]
    print(pd.DataFrame(rows).groupby("test").median().round(4).to_string(), end="\n\n")
    tests = [*PLM_TESTS.values(), *OTHERS]
    table = pd.DataFrame({test.__name__: growth(test) for test in tests})
    print(table.T.round(2).to_string())


if __name__ == "__main__":
    main()
