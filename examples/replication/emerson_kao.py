"""Emerson and Kao (2000), Table 1."""

import pandas as pd

from statsmodels_panelbreak import EmersonKaoTest
from statsmodels_panelbreak.simulation import EmersonKaoProcess

DIFFERENCES = """\
The values agree within simulation error. The paper's fluctuation values with
stationary errors are Kolmogorov's, for a continuous path without trimming; a
path of 1,000 periods peaks about 2% lower."""

# The 1%, 5% and 10% points.
PUBLISHED = {
    ("stationary", "fluctuation"): [0.940, 0.784, 0.708],
    ("stationary", "sup_wald"): [4.317, 3.127, 2.640],
    ("stationary", "mean_wald"): [0.903, 0.584, 0.463],
    ("stationary", "exp_wald"): [0.443, 0.135, 0.025],
    ("integrated", "fluctuation"): [0.108, 0.083, 0.071],
    ("integrated", "sup_wald"): [0.059, 0.0367, 0.027],
    ("integrated", "mean_wald"): [0.018, 0.011, 0.008],
    ("integrated", "exp_wald"): [-0.344, -0.349, -0.351],
}


def tables(scale, n_jobs):
    levels, y = ["1%", "5%", "10%"], EmersonKaoProcess()(0)
    count = max(round(99_999 * scale), 999)
    ours = {
        errors: EmersonKaoTest(y, errors=errors)
        .fit("asymptotic", count, n_jobs=n_jobs, progress=False)
        .to_frame()[levels]
        for errors in ("stationary", "integrated")
    }
    paper = pd.DataFrame(PUBLISHED, levels).T
    both = pd.concat({"published": paper, "ours": pd.concat(ours)}, axis=1)
    yield "Table 1: asymptotic critical values", both.round(4)
