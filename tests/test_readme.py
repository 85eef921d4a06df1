"""The README shows real output, and the manual's own figures."""

import doctest
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[1]
README = ROOT / "README.rst"


def test_its_examples_print_what_it_shows():
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    run = doctest.testfile(str(README), module_relative=False, optionflags=flags)
    assert run.attempted
    assert not run.failed


def test_its_sizes_sum_up_the_table_of_unseen_panels():
    table = pd.read_csv(ROOT / "docs/tables/unseen.csv", index_col=0)
    text = " ".join(README.read_text().split())
    for test, rates in table.items():
        ours, paper = (rates.filter(like=f": {how}") for how in ("default", "paper"))
        figures = ours.median(), ours.max(), paper.median(), paper.max()
        assert " ".join([test, *(f"{x:g}" for x in figures)]) in text
