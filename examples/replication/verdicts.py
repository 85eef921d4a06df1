"""How often integration_table gives each verdict to twins of real panels.

python examples/replication/verdicts.py          print the table
python examples/replication/verdicts.py --save   and remake the manual's copy
"""

import sys
import zlib
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
from real_panels import PANELS

import statsmodels_panelbreak as pb
from statsmodels_panelbreak.simulation import TwinProcess
from statsmodels_panelbreak.verdicts.verdict import VERDICTS

N_REPLICATIONS = 200
# One more than the draws is a multiple of 20, so that 5% is a possible p-value.
N_RESAMPLES = 59
TRUTHS = ("I(0)", "I(0) with breaks", "I(1)", "half I(0), half I(1)")
TABLE = Path(__file__).resolve().parents[2] / "docs" / "tables" / "verdicts.csv"


def twins(panel, truth):
    """A function from a generator to a wide frame of which the truth holds."""
    frame, model = PANELS[panel]
    if truth == "I(0) with breaks":
        return TwinProcess(pb.HadriRaoTest(frame, **model).fit("asymptotic"))
    results = pb.HadriTest(frame, trend=model["trend"]).fit("asymptotic")
    stationary, walks = TwinProcess(results), TwinProcess(results, "alternative")

    def mixed(rng):
        seed = rng.integers(2**31)  # both halves must flip the same periods
        twin = stationary(seed)
        twin.iloc[:, 1::2] = walks(seed).iloc[:, 1::2]
        return twin

    return {"I(0)": stationary, "I(1)": walks}.get(truth, mixed)


def shares(panel, truth, n_replications):
    """The share of twins that get each verdict."""
    rng = np.random.default_rng(zlib.crc32(f"{panel} {truth}".encode()))
    draw, counts = twins(panel, truth), Counter()
    for _ in range(n_replications):
        table = pb.integration_table(
            draw(rng).unstack().to_frame("y"),
            ["y"],
            n_resamples=N_RESAMPLES,
            rng=int(rng.integers(2**31)),
            progress=False,
            **PANELS[panel][1],
        )
        counts[table.verdicts["y"]] += 1
    return pd.Series({name: counts[name] / n_replications for name in VERDICTS})


def study(scale=1):
    """Percentages, with a row for each truth and panel."""
    count = max(round(N_REPLICATIONS * scale), 2)
    rows = {(t, panel): shares(panel, t, count) for t in TRUTHS for panel in PANELS}
    return (100 * pd.DataFrame(rows).T).round(1).rename_axis(["Truth", "Twins of"])


if __name__ == "__main__":
    percentages = study()
    print(percentages.to_string())
    if "--save" in sys.argv:
        percentages.to_csv(TABLE)
