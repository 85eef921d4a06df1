"""Duplicate rows are refused, with the column that tells them apart."""

import numpy as np
import pandas as pd
import pytest
from reading import assert_same, model

from statsmodels_panelbreak import HadriTest


@pytest.mark.parametrize("index", [[], ["unit"], ["firm", "year", "unit"]])
def test_the_column_that_tells_duplicates_apart_is_named(index, long):
    change = long.assign(y=long.x, unit="PCH", source="b")
    frame = pd.concat([long.assign(unit="EUR", source="a"), change], ignore_index=True)
    frame = frame.drop(columns="source").assign(flag=np.arange(len(frame)) % 7 == 0)
    frame = frame.set_index(index) if index else frame
    for code in ("y", "diff(y)"):
        with pytest.raises(
            ValueError, match=r"in 'unit' \('EUR', 'PCH'\)\."
        ) as refusal:
            model(code, frame)
        assert "aggregate" not in str(refusal.value)
        cure = str(refusal.value).partition("subset=")[2].partition(". ")[0]
        assert_same(model(code, frame, subset=eval(cure)), model(code, long))


def test_several_columns_may_tell_duplicates_apart(long):
    kinds = [(unit, item) for unit in ("EUR", "USD") for item in (1, 2)]
    frame = pd.concat(
        long.assign(y=long.y + at, unit=unit, item=item)
        for at, (unit, item) in enumerate(kinds)
    )
    with pytest.raises(ValueError, match=r"'unit' .* and 'item'") as refusal:
        model("y", frame)
    cure = str(refusal.value).partition("subset=")[2].partition(". ")[0]
    assert_same(model("y", frame, subset=eval(cure)), model("y", long))
    with pytest.raises(ValueError, match=r"differ in 'firm'.*pass entity="):
        HadriTest.from_formula("y", long, time="year")


def test_the_column_may_be_part_of_the_entity(long):
    frame = pd.concat([long.assign(sex="f"), long.assign(sex="m", y=long.x)])
    with pytest.raises(ValueError, match=r"in 'sex'.*put it in that label"):
        model("y", frame)
    found = model("y", frame.assign(firm=frame.firm + " " + frame.sex)).endog
    np.testing.assert_array_equal(found[:, ::2], model("y", long).endog)
    np.testing.assert_array_equal(found[:, 1::2], model("x", long).endog)


def test_a_measurement_does_not_tell_duplicates_apart(long, rng):
    frame = long.assign(score=rng.integers(0, 12, len(long)))
    revised = frame.iloc[:2].assign(y=1.5, score=99)
    with pytest.raises(ValueError, match="Remove or aggregate"):
        model("y", pd.concat([frame, revised]))
