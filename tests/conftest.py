import os

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

from statsmodels_panelbreak import datasets

matplotlib.use("Agg")
# Inherited by parallel workers, whose own threads would only fight for the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.stem.endswith("_size"):
            item.add_marker("study")


@pytest.fixture(scope="session")
def pwt():
    return datasets.load_pwt()


@pytest.fixture(scope="session")
def g7(pwt):
    """Log GDP per head, years by countries."""
    wide = pwt.pivot(index="year", columns="iso", values="gdp_pc")
    return np.log(wide[["CAN", "DEU", "FRA", "GBR", "ITA", "JPN", "USA"]])


@pytest.fixture
def rng():
    return np.random.default_rng(20)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")
