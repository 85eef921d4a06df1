"""Time the Bai-Perron test beside strucchange, and as the panel grows.

Needs R: on Debian, apt-get install r-cran-strucchange.
"""

import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from timing import empty_caches

import statsmodels_panelbreak as pb

# A shared machine's speed drifts, so the two programs take turns.
ROUNDS = 3
PANELS = {
    "fixed effects": {},
    "time effects": {"time_effects": True},
    "cce": {"cce": True},
    "breaking, 99 draws": {"effects": "breaking"},
}


def regression(n_periods, n_entities):
    """A slope that changes twice."""
    x, errors = np.random.default_rng(0).normal(size=(2, n_periods, n_entities))
    slope = np.array([1, 2, 1.5])[3 * np.arange(n_periods) // n_periods]
    return slope[:, None] * x + errors, x


def cpu_seconds(data, repeats, options=(), **fit):
    """The best of some cold runs up to the table of breaks, and the last results."""
    seconds = []
    for _ in range(repeats):
        empty_caches()
        start = time.process_time()
        res = pb.BaiPerronTest(*data, **dict(options)).fit(progress=False, **fit)
        assert res.breaks is not None
        seconds.append(time.process_time() - start)
    return min(seconds), res


def beside_strucchange(data, path):
    command = ["Rscript", Path(__file__).with_suffix(".R"), path]
    run = subprocess.run(command, check=True, capture_output=True, text=True)
    theirs, *dates = map(float, run.stdout.split())
    limit, res = cpu_seconds(data, 11, inference="asymptotic")
    assert [date + 1 for date in res.partitions["dates"][2]] == dates
    default = cpu_seconds(data, 2)[0]
    return {
        "strucchange, seconds": theirs,
        "asymptotic, seconds": limit,
        "default, seconds": default,
        "strucchange / asymptotic (50 or more)": theirs / limit,
        "default / strucchange (1 or less)": default / theirs,
    }


def growth(options):
    # Only entities' breaking intercepts make a draw's cost grow with the panel.
    draws = {"n_resamples": 99} if options.get("effects") == "breaking" else {}
    small, large = regression(30, 1_000), regression(30, 10_000)
    few, many = (cpu_seconds(x, 2, options, **draws)[0] for x in (small, large))
    tracemalloc.start()
    cpu_seconds(large, 1, options, **draws)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {
        "seconds, 10,000 x 30": many,
        "time, 10 x N (12 or less)": many / few,
        "peak / input": peak / sum(x.nbytes for x in large),
    }


def main():
    if not shutil.which("Rscript"):
        sys.exit(__doc__)
    y, x = (column[:, 0] for column in regression(400, 1))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "series.csv")
        pd.DataFrame({"y": y, "x": x}).to_csv(path, index=False)
        rows = [beside_strucchange((y, x), path) for _ in range(ROUNDS)]
    print(pd.DataFrame(rows).median().round(4).to_string(), end="\n\n")
    table = pd.DataFrame({name: growth(options) for name, options in PANELS.items()})
    print(table.T.round(2).to_string())


if __name__ == "__main__":
    main()
