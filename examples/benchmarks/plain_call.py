"""Time Hadri-Rao's plain call, each time in a new process, beside strucchange.

Needs R: on Debian, apt-get install r-cran-strucchange.
"""

import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import statsmodels_panelbreak as pb
from statsmodels_panelbreak.simulation import HadriRaoProcess

MODEL_3 = {"trend": "ct", "break_in": "both"}
G7 = ["CAN", "DEU", "FRA", "GBR", "ITA", "JPN", "USA"]
R_LOOP = """
suppressMessages(library(strucchange))
wide <- read.csv(commandArgs(trailingOnly = TRUE)[1])
date <- function(y) {
  y <- na.omit(y); t <- seq_along(y)
  breakpoints(breakpoints(y ~ t, h = 0.15, breaks = 1), breaks = 1)$breakpoints
}
seconds <- system.time(dates <- sapply(wide, date))
cat(seconds[["user.self"]] + seconds[["sys.self"]], dates)
"""


def fit(y, options):
    start = time.process_time()
    results = pb.HadriRaoTest(y, **MODEL_3 | options).fit(progress=False)
    seconds = time.process_time() - start
    assert results.inference == "robust"
    return seconds, results.breaks


def in_a_new_process(y, **options):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(fit, y, options).result()


def strucchange(wide):
    with tempfile.TemporaryDirectory() as folder:
        wide.to_csv(data := Path(folder, "wide.csv"), index=False)
        (script := Path(folder, "loop.R")).write_text(R_LOOP)
        seconds, *dates = subprocess.check_output(["Rscript", script, data]).split()
    return float(seconds), list(map(int, dates))


def main():
    pwt = pb.datasets.load_pwt()
    output = np.log(pwt.pivot(index="year", columns="iso", values="gdp_pc"))
    output = output.loc[:, output.count() >= 20]
    peer, dates = strucchange(output)
    print(f"strucchange dates {output.shape[1]} countries: {peer:.2f} s")
    for n_breaks, target in ((1, 3), ("bic", 1)):
        seconds, breaks = in_a_new_process(output, n_breaks=n_breaks)
        if n_breaks == 1:
            first = output.apply(lambda y: y.first_valid_index()).to_numpy()
            np.testing.assert_array_equal(breaks["date"] - first + 1, dates)
        print(
            f"n_breaks={n_breaks}: {seconds:.2f} s, {peer / seconds:.1f} times faster "
            f"(target {target})"
        )
    one, chosen = (in_a_new_process(output, break_in=x)[0] for x in ("both", "bic"))
    print(f"break_in='bic': {chosen / one:.1f} times one model's time (target 5)")
    print(f"The quickstart's fit: {in_a_new_process(output[G7])[0]:.2f} s")
    for n in (10_000, 40_000):
        y = HadriRaoProcess(n, 20, ar=0.5, factor=0.3, **MODEL_3)(0)
        print(f"{n:,} entities by 20 periods: {in_a_new_process(y)[0]:.1f} s")


if __name__ == "__main__":
    main()
