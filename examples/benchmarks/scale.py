"""How time and memory grow with the entities and the draws."""

import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
from timing import empty_caches, timed

import statsmodels_panelbreak as pb

MODEL_3 = {"trend": "ct", "break_in": "both"}
TESTS = {
    "HadriTest": pb.HadriTest,
    "HadriRaoTest, model 3": partial(pb.HadriRaoTest, **MODEL_3),
    "HarrisTzavalisTest": pb.HarrisTzavalisTest,
    "HarrisTzavalisBreakTest": pb.HarrisTzavalisBreakTest,
    "EmersonKaoTest": pb.EmersonKaoTest,
    "NunesRodriguesTest": partial(pb.NunesRodriguesTest, period=4, max_lags=4),
    "HEGYTest": partial(pb.HEGYTest, period=4, max_lags=4),
}


def walks(n_entities, n_periods, period=1):
    steps = np.random.default_rng(0).normal(size=(n_periods, n_entities))
    return steps.reshape(-1, period, n_entities).cumsum(axis=0).reshape(steps.shape)


def null_data(test, n_entities, n_periods):
    """Random walks, one for each season if the test has seasons."""
    return walks(n_entities, n_periods, getattr(test, "keywords", {}).get("period", 1))


def seconds(test, y, repeats=3, **fit):
    return timed(lambda: test(y).fit(progress=False, **fit), repeats)[0]


def peak(test, y, **fit):
    """The most bytes allocated at once, beyond the input."""
    empty_caches()
    tracemalloc.start()
    test(y).fit(progress=False, **fit)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def growth(test):
    few, many = (seconds(test, null_data(test, n, 40), 1) for n in (1000, 10_000))
    small, large = (
        peak(test, null_data(test, 20, 40), n_resamples=n) for n in (2000, 6000)
    )
    return {
        "seconds, N=10,000": many,
        "time, 10 x N": many / few,
        "bytes per extra draw": (large - small) / 4000,
    }


def main():
    print(
        pd.DataFrame({name: growth(test) for name, test in TESTS.items()})
        .T.round(2)
        .to_string()
    )
    million = walks(1_000_000, 20)
    for name, test in TESTS.items():
        fit = {"inference": "asymptotic", "n_resamples": 999}
        if test is pb.EmersonKaoTest:
            test = partial(test, errors="stationary")
        if "period" in getattr(test, "keywords", {}):
            test = partial(test, max_lags=1)
        ratio = peak(test, million, **fit) / million.nbytes
        print(f"{name}, a million by 20: {ratio:.1f} x the input")

    for period, t in ((12, 480), (52, 520)):
        test, y = partial(pb.NunesRodriguesTest, period=period), walks(1, t)
        cold = seconds(test, y, 1)
        print(
            f"Default LM, S={period}, T={t}: {cold:.1f} s, {peak(test, y) / 1e6:.0f} MB"
        )


if __name__ == "__main__":
    main()
