"""What the checks for seasons and episodes add to the fit of a calm annual panel."""

import numpy as np
from timing import timed

import statsmodels_panelbreak as pb

TESTS = [
    pb.ImPesaranShinTest,
    pb.PanelLMTest,
    pb.HarrisTzavalisBreakTest,
    pb.HadriTest,
    pb.HadriRaoTest,
]


def seconds(test, y, keep_episodes):
    def work():
        test(y, seasonal=False if keep_episodes else None).fit(
            keep_episodes=keep_episodes
        )

    return timed(work, repeats=5, cold=False)[0]


def main():
    rng = np.random.default_rng(0)
    for shape in ((40, 20), (60, 200)):
        y = rng.normal(size=shape).cumsum(axis=0)
        for test in TESTS:
            ratio = seconds(test, y, False) / seconds(test, y, True)
            print(f"{test.__name__}, T and N of {shape}: {ratio:.2f} (target 1.2)")


if __name__ == "__main__":
    main()
