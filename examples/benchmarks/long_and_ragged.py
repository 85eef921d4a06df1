"""Time each default fit on long and on ragged panels, and a table of monthly series.

Every fit has a new process, so nothing is cached. The table is compared with version
0.1.0, which is taken from this repository's history.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import statsmodels_panelbreak as pb

RELEASE, ROOT = "2b6825f", Path(__file__).parents[2]
# A shared machine's speed drifts, so the cases take turns, and the best time counts.
ROUNDS = 3
# Entities, periods, and how much later each entity starts than the one before.
SHAPES = {
    "T=200": (20, 200, 0),
    "T=2,000": (20, 2000, 0),
    "balanced": (24, 240, 0),
    "ragged": (24, 240, 2),
}
OPTIONS = {
    "HadriTest": {},
    "HadriRaoTest": {"trend": "ct", "break_in": "both"},
    "HarrisTzavalisTest": {},
    "HarrisTzavalisBreakTest": {},
    "EmersonKaoTest": {},
    "NunesRodriguesTest": {"period": 4},
    "HEGYTest": {"period": 4},
    "KivietPhillips": {},
    "LevinLinChuTest": {},
    "ImPesaranShinTest": {},
    "FisherADFTest": {},
    "BreitungTest": {},
    "CIPSTest": {},
    "PANICTest": {},
    "PanelLMTest": {},
    "CrossDependenceTest": {},
    "PedroniTest": {},
    "KaoTest": {},
    "WesterlundTest": {},
    "WesterlundEdgertonTest": {},
    "DynamicOLS": {},
    "BaiPerronTest": {},
}
WITH_REGRESSOR = tuple(OPTIONS)[-6:]
NEVER_RAGGED = ("EmersonKaoTest", "PANICTest", "KivietPhillips")


def walks(seed, n_entities, n_periods, delay, period=1):
    steps = np.random.default_rng(seed).normal(size=(n_periods, n_entities))
    y = steps.reshape(-1, period, n_entities).cumsum(axis=0).reshape(steps.shape)
    started = np.arange(n_periods)[:, None] >= delay * np.arange(n_entities)
    return pd.DataFrame(y).where(started)


def default_fit(name, shape):
    options = OPTIONS[name]
    count = 1 + (name in WITH_REGRESSOR)
    data = [walks(j, *SHAPES[shape], options.get("period", 1)) for j in range(count)]
    if name == "BaiPerronTest":
        data = [x.diff().iloc[1:] for x in data]
    if name == "KivietPhillips":
        data = [data[0][0]]
    return lambda: getattr(pb, name)(*data, **options).fit()


def monthly_table():
    """51 series over 50 years, with a common factor and autocorrelated changes."""
    shocks = walks(0, 51, 601, 0).diff().add(walks(1, 1, 601, 0)[0].diff(), axis=0)
    y = shocks.iloc[1:].ewm(alpha=0.5).mean().cumsum()
    y.index = pd.period_range("1976-01", periods=600, freq="M")
    return partial(pb.integration_table, y.unstack().to_frame("y"), ["y"])


def in_new_process(*case, source=ROOT):
    command = [sys.executable, __file__, *case]
    settings = os.environ | {"PYTHONPATH": str(source), "OMP_NUM_THREADS": "1"}
    return float(subprocess.check_output(command, env=settings))


def row(name):
    shapes = list(SHAPES)[: 2 if name in NEVER_RAGGED else None]
    rounds = 1 if name == "BaiPerronTest" else ROUNDS
    times = [{x: in_new_process(name, x) for x in shapes} for _ in range(rounds)]
    best = pd.DataFrame(times).min().reindex(list(SHAPES))
    return {
        "Seconds, T = 200": best["T=200"],
        "Seconds, T = 2,000": best["T=2,000"],
        "Time for 10 T": best["T=2,000"] / best["T=200"],
        "Ragged over balanced": best["ragged"] / best["balanced"],
    }


def main():
    with tempfile.TemporaryDirectory() as old:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
        times = [
            [in_new_process("table", source=source) for source in (old, ROOT)]
            for _ in range(ROUNDS)
        ]
    before, now = np.min(times, axis=0)
    print(f"The table: {now:.1f} s, or {now / before:.2f} of 0.1.0's {before:.1f} s\n")
    table = pd.DataFrame({name: row(name) for name in OPTIONS}).T
    table = table.round(dict(zip(table, (2, 2, 1, 1), strict=True)))
    print(table.to_string())
    table.to_csv(ROOT / "docs/tables/long_and_ragged.csv")


if __name__ == "__main__":
    if case := sys.argv[1:]:
        work = monthly_table() if case == ["table"] else default_fit(*case)
        start = time.perf_counter()
        work()
        print(time.perf_counter() - start)
    else:
        main()
