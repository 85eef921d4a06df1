"""Seeded random panels: how a frame is arranged and labelled changes nothing."""

import re

import numpy as np
import pandas as pd
import pytest
from reading import assert_same, model, shuffled

from statsmodels_panelbreak import HadriTest

SEEDS = range(40)
NAMES = ["Q", "C", "I", "np", "lag", "diff", "land", "année", "a b", "x-1", "T", "値"]
LABELLINGS = [
    lambda n: np.arange(n) * 5 + 1700,
    lambda n: [f"wave {k + 1}" for k in range(n)],
    lambda n: pd.period_range("1995Q3", periods=n, freq="Q").astype(str),
    lambda n: pd.period_range("1995-07", periods=n, freq="M").strftime("%b %Y"),
    lambda n: pd.date_range("1999-11-30", periods=n, freq="91D"),
    lambda n: pd.bdate_range("2020-02-20", periods=n, tz="Asia/Tokyo"),
    lambda n: pd.date_range("2020-11-02", periods=n, freq="7D").strftime("%G-W%V"),
    lambda n: [f"{y}-{y + 2}" for y in range(1900, 1900 + 3 * n, 3)],
    lambda n: pd.interval_range(1950, periods=n),
    lambda n: pd.Categorical.from_codes(
        range(n), [f"{9 - k}th" for k in range(n)], True
    ),
]
# Each step as a formula writes it, and as pandas does it to one entity's series.
STEPS = [
    ("diff({})", lambda x: x.diff()),
    ("lag({}, 2)", lambda x: x.shift(2)),
    ("{}.shift(-1)", lambda x: x.shift(-1)),
    ("{}.diff(2)", lambda x: x.diff(2)),
    ("{}.cumsum()", lambda x: x.cumsum()),
    ("np.cumsum({})", lambda x: x.cumsum()),
    ("{}.rolling(3).mean()", lambda x: x.rolling(3).mean()),
    ("{}.rolling(2).sum().abs()", lambda x: x.rolling(2).sum().abs()),
    ("{}.pipe(lambda s: s + s.shift() / 2)", lambda x: x + x.shift() / 2),
    ("np.sin({})", np.sin),
]


def random_panel(rng):
    """An unbalanced panel in time order, with periods numbered from zero."""
    parts = []
    for firm in range(rng.integers(2, 7)):
        years = np.arange(rng.integers(0, 6) * (firm > 0), 30 + rng.integers(0, 6))
        y, x = rng.normal(size=(2, len(years)))
        parts.append(
            pd.DataFrame({"firm": firm, "year": years, "y": y.cumsum(), "x": x})
        )
    return pd.concat(parts, ignore_index=True)


def random_expression(rng, frame, column):
    """Some nested steps, and the column that groupby makes of them."""
    code, values = column, frame[column]
    for at in rng.integers(len(STEPS), size=rng.integers(1, 4)):
        pattern, step = STEPS[at]
        code = pattern.format(code)
        values = values.groupby(frame["firm"]).transform(step)
        if rng.random() < 0.3:
            code, values = f"({code} - {column}.mean())", values - frame[column].mean()
    return code, values


@pytest.mark.parametrize("seed", SEEDS)
def test_an_order_dependent_formula_equals_groupby(seed):
    rng = np.random.default_rng(seed)
    frame = random_panel(rng)
    (left, y), (right, x) = (random_expression(rng, frame, name) for name in "yx")
    expected = model("y ~ x", frame.assign(y=y, x=x).dropna())
    assert_same(model(f"{left} ~ I({right})", shuffled(frame, seed)), expected)


@pytest.mark.parametrize("seed", SEEDS)
def test_shuffling_renaming_and_relabelling_change_nothing(seed):
    rng = np.random.default_rng(seed)
    frame = random_panel(rng)
    left, right = (random_expression(rng, frame, name)[0] for name in "yx")
    expected = model(f"{left} ~ I({right})", frame)
    labels = pd.Index(LABELLINGS[seed % len(LABELLINGS)](frame["year"].max() + 1))
    names = dict(zip(frame, rng.choice(NAMES, 4, replace=False).tolist(), strict=True))
    changed = frame.assign(year=labels.take(frame["year"])).rename(columns=names)
    changed = shuffled(changed, seed).iloc[:, rng.permutation(4)]
    formula = f"{left} ~ I({right})"
    for old in "yx":
        formula = re.sub(rf"(?<![\w`]){old}(?![\w-])", f"`{names[old]}`", formula)
    keys = {"entity": names["firm"], "time": names["year"]}
    assert_same(model(formula, changed, **keys), expected)
    indexed = changed.set_index(list(keys.values()))
    assert_same(HadriTest.from_formula(formula, indexed), expected)

    wide = frame.pivot(index="year", columns="firm", values="y")
    relabelled = shuffled(wide.set_axis(labels).add_prefix("id "), seed)
    assert_same(HadriTest(relabelled), HadriTest(wide))
    assert_same(HadriTest(indexed[names["y"]]), HadriTest(wide))


def longest_run(series):
    """The latest of a series' longest runs, found the slow way."""
    best, run = [], []
    for period, value in series.items():
        run = [*run, period] if np.isfinite(value) else []
        best = run if len(run) >= len(best) else best
    return series.where(series.index.isin(best))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_longest_runs_equal_a_direct_search(seed):
    rng = np.random.default_rng(seed)
    wide = pd.DataFrame(rng.normal(size=(35, 5)))
    for column in wide.columns[1:]:
        wide.loc[rng.integers(35, size=3), column] = rng.choice([np.nan, np.inf])
    assert_same(HadriTest(wide, missing="longest"), HadriTest(wide.apply(longest_run)))
