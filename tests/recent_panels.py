"""Panels with seasons, or with a crash and its rebound."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import statsmodels_panelbreak as pb

UNIT_ROOT_TESTS = [
    pb.ImPesaranShinTest,
    pb.LevinLinChuTest,
    pb.FisherADFTest,
    pb.BreitungTest,
    pb.CIPSTest,
    pb.PANICTest,
    pb.PanelLMTest,
    pb.HarrisTzavalisTest,
    pb.HarrisTzavalisBreakTest,
]
CUTTING_TESTS = [*UNIT_ROOT_TESTS, pb.HadriTest, pb.HadriRaoTest]
SEASONAL_TESTS = [*CUTTING_TESTS, pb.EmersonKaoTest]


def series(rng, n_periods, n_entities, root=1.0, freq="Q", yearly=(1,)):
    """Autoregressions that end in 2022, with a common factor and any yearly filter."""
    shocks = rng.normal(size=(n_periods + 40, n_entities + 1))
    shocks = lfilter([1], yearly, shocks[:, 1:] + 0.6 * shocks[:, :1], axis=0)
    values = lfilter([1], [1, -root], shocks, axis=0)[40:]
    index = pd.period_range(end="2022-12-31", periods=n_periods, freq=freq)
    return pd.DataFrame(values, index, [f"unit {i}" for i in range(n_entities)])


def with_means(rng, frame, period, size=3.0):
    """Plus a wave over the year, with each entity's own height."""
    wave = np.sin(2 * np.pi * np.arange(len(frame)) / period + 1)
    return frame + size * np.outer(wave, rng.uniform(0.5, 1.5, frame.shape[1]))


def with_crash(rng, frame, first, size=30.0):
    """Less a fall at this position, which halves in each of the next periods."""
    since = np.arange(len(frame)) - first % len(frame)
    fall = np.where(since >= 0, 0.5 ** since.clip(0), 0)
    return frame - size * np.outer(fall, rng.uniform(0.5, 1.5, frame.shape[1]))


def words(results):
    return " ".join(str(results.summary()).split())
