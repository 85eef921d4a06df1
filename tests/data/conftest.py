import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def long(rng):
    """Four firms in time order, of which one starts late and one ends early."""
    spans = {
        "ash": (1990, 2020),
        "elm": (1994, 2020),
        "fir": (1990, 2016),
        "oak": (1990, 2020),
    }
    keys = [(firm, year) for firm, span in spans.items() for year in range(*span)]
    frame = pd.DataFrame(
        keys, columns=["firm", "year"], index=3 * np.arange(len(keys)) + 1
    )
    level = 20.0 * (2 + frame["firm"].factorize()[0])
    return frame.assign(
        y=level + rng.normal(size=len(frame)).cumsum(),
        x=5 + rng.normal(size=len(frame)),
    )
