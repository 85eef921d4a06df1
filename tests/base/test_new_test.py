"""The manual's example of a new test has all that the base classes promise."""

import runpy
from pathlib import Path

import pytest
from support import long_frame

EXAMPLE = Path(__file__).parents[2] / "examples" / "new_test.py"


def test_the_smallest_test_is_complete(g7):
    test = runpy.run_path(str(EXAMPLE))["DriftTest"]
    res = test.from_formula("y", long_frame(g7), entity="unit", time="time").fit()
    steps = g7.diff().dropna().to_numpy()
    assert res.statistic == pytest.approx(steps.sum() / (steps**2).sum() ** 0.5)
    assert "The panel drifts." in " ".join(str(res.summary()).split())
    assert list(res.entities.index) == list(g7)
    assert res.plot().axes
    size, power = res.size_and_power(20)["rate"]
    assert size < 0.5 < power
