"""No figure moves unnoticed. If one should move, run ``tests/frozen_outputs.py``."""

import json

import pytest
from frozen_outputs import CASES, FILE, TESTS

import statsmodels_panelbreak as pb

FROZEN = json.loads(FILE.read_text())


def test_every_class_and_case_is_frozen():
    assert list(FROZEN) == list(CASES)
    tested = {test.__name__ for test, _, _ in TESTS}
    assert tested == {name for name in pb.__all__ if name.endswith("Test")}


@pytest.mark.parametrize("case", CASES)
def test_figures_are_unchanged(case):
    found = CASES[case]()
    assert list(found) == list(FROZEN[case])
    # Hadri's calibrations are fitted in single precision, so numpy's version shows.
    relative, absolute = (1e-4, 1e-4) if case.startswith("Hadri") else (1e-5, 1e-7)
    for item, frozen in FROZEN[case].items():
        if not isinstance(frozen, str):
            frozen = pytest.approx(frozen, relative, absolute, nan_ok=True)
        assert found[item] == frozen, item
