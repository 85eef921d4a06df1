"""Time the tests of cointegration beside Im, Pesaran and Shin's, and as N grows."""

from functools import partial

import numpy as np
import pandas as pd
from scale import peak, seconds

import statsmodels_panelbreak as pb

TESTS = {
    "Pedroni": pb.PedroniTest,
    "Kao": pb.KaoTest,
    "Westerlund": pb.WesterlundTest,
    "Westerlund-Edgerton": pb.WesterlundEdgertonTest,
    "the same, both": partial(pb.WesterlundEdgertonTest, break_in="both"),
}
# A shared machine's speed drifts, so the tests take turns.
ROUNDS = 3


def walks(n_entities):
    """A response and a regressor, each 50 periods by entities."""
    return np.random.default_rng(0).normal(size=(2, 50, n_entities)).cumsum(axis=1)


def on_pair(test):
    return lambda pair: test(*pair)


def growth(test):
    """With few draws, since their number only multiplies the time."""
    small, large = walks(2_000), walks(20_000)
    few, many = (seconds(test, pair, 1, n_resamples=9) for pair in (small, large))
    short, long = (peak(test, small, n_resamples=n) for n in (9, 39))
    return {
        "time, 10 x N": many / few,
        "peak / input": peak(test, large, n_resamples=2) / large.nbytes,
        "peak, 39 / 9 draws": long / short,
    }


def main():
    tests = {name: on_pair(test) for name, test in TESTS.items()}
    grown = pd.DataFrame({name: growth(test) for name, test in tests.items()}).T
    tests["Im-Pesaran-Shin"] = lambda pair: pb.ImPesaranShinTest(pair[0])
    rounds = [
        {name: seconds(test, walks(50), 1) for name, test in tests.items()}
        for _ in range(ROUNDS)
    ]
    table = pd.DataFrame({"seconds": pd.DataFrame(rounds).min()})
    table["ratio (10 or less)"] = table["seconds"] / table["seconds"].iloc[-1]
    print(table.join(grown).round(2).to_string(na_rep=""))


if __name__ == "__main__":
    main()
