"""Formulas drawn from a grammar equal the columns that groupby makes by hand."""

import numpy as np
import pandas as pd
import pytest
from reading import assert_same, model, shuffled

from statsmodels_panelbreak.data.formula import within

N_FORMULAS = 120
INDEXES = {
    "row numbers": lambda f: f,
    "renumbered": lambda f: f.reset_index(drop=True),
    "text": lambda f: f.set_axis("row " + f.index.astype(str)),
    "all equal": lambda f: f.set_axis([0] * len(f)),
    "entity": lambda f: f.set_index("firm"),
    "time": lambda f: f.set_index("year"),
    "entity and time": lambda f: f.set_index(["firm", "year"]),
    "time and entity": lambda f: f.set_index(["year", "firm"]),
}
# Each leaf, and the same in plain numbers.
LEAVES = {
    "y": "y",
    "x": "x",
    "(x + score)": "x + score",
    "(2 * text)": "2 * x",
    "nullable": "y",
    "(y * high)": "y * high + 0.0",
    "(y + np.where(code == '06', x, y))": "y + y.mask(code == '06', x)",
    "(x + score.groupby(year).rank())": "x + score.groupby(year).rank()",
}
# Steps that pandas takes on the whole column, where {a} and {b} are smaller formulas.
WHOLE = [
    "({a} + {b})",
    "({a} * np.cos({b}))",
    "np.log1p({a}.abs())",
    "np.maximum({a}, {b})",
    "({a} - {a}.mean())",
    "({a} / {b}.std())",
    "{a}.clip(upper={a}.quantile(0.9))",
    "{a}.where(high, {b})",
    "{a}.map(np.arctan)",
    "({a} - {b}.groupby(year).transform('median'))",
    "({a} - {b}.groupby([region, year]).transform('mean'))",
    "({a} - {b}.groupby(firm).transform('min'))",
    "({a} - {b}[year == 2000].mean())",
    "standardized({a})",
    "{a}.groupby(firm).cumsum()",
    "{a}.groupby(firm).transform(smoothed)",
    "{a}.groupby([firm, year // 10]).cumsum()",
]
# Steps that are taken for each entity, in time order.
ORDERED = [
    "lag({a}, 2)",
    "diff({a})",
    "{a}.shift(-1)",
    "({a}.abs() + 1).pct_change()",
    "{a}.cumsum()",
    "({a} - {a}.cummax())",
    "np.cumsum({a})",
    "{a}.rolling(3, center=True).mean()",
    "{a}.rolling(3, win_type='triang').mean()",
    "{a}.ewm(span=4).mean()",
    "({a} - {a}.iloc[0])",
    "smoothed({a})",
]
# Steps that may be refused, with the same meaning as in WHOLE if they are not.
DOUBTFUL = [
    "({a} + score.groupby(year).rank(method='first'))",
    "{a}.groupby(region).cumsum()",
]


def standardized(values):
    return (values - values.mean()) / values.std()


def smoothed(values):
    return (values + values.shift()) / 2


FUNCTIONS = {"np": np, "standardized": standardized, "smoothed": smoothed}
FUNCTIONS |= {"lag": pd.Series.shift, "diff": pd.Series.diff}


def random_frame(rng):
    """An unbalanced panel, sorted by entity and time."""
    keys = [
        (firm, year)
        for firm in range(rng.integers(4, 7))
        for year in range(1985 + rng.integers(5), 2012 + rng.integers(5))
    ]
    firm, year = np.transpose(keys)
    x, y = rng.normal(size=(2, len(keys)))
    return pd.DataFrame(
        {
            "firm": np.array(list("abcdef"))[firm],
            "year": year,
            "region": firm % 2,
            "code": [f"{number + 5:02d}" for number in firm],
            "x": x,
            "y": y.cumsum(),
            "score": rng.integers(0, 9, len(keys)),
            "high": rng.random(len(keys)) < 0.7,
            "text": list(map(str, x)),
            "nullable": pd.array(y.cumsum(), dtype="Float64"),
        }
    )


def random_formula(rng, frame, depth):
    """Some nested steps, and their column as made by hand."""
    if depth == 0:
        code = rng.choice(list(LEAVES))
        return code, eval(LEAVES[code], {}, frame)
    steps = [WHOLE, ORDERED, DOUBTFUL][rng.choice(3, p=[0.5, 0.48, 0.02])]
    step = rng.choice(steps)
    (a, first), (b, second) = (random_formula(rng, frame, n) for n in (depth - 1, 0))

    def by_hand(values):
        names = {"a": values, "b": second} | dict(frame.items())
        return eval(step.format(a="a", b="b"), FUNCTIONS, names)

    if steps is ORDERED:
        # An entity starts at its first value, but a shift may move that value earlier.
        own = first if step.startswith(("lag", "{a}.shift")) else first.dropna()
        made = own.groupby(frame.firm).transform(by_hand)
        return step.format(a=a), made.reindex(frame.index)
    return step.format(a=a, b=b), by_hand(first)


def outcome(seed):
    """Whether a random formula is accepted. If it is, it must be right."""
    rng = np.random.default_rng(seed)
    frame = random_frame(rng)
    code, made = random_formula(rng, frame, rng.integers(1, 4))
    index = list(INDEXES.values())[seed % len(INDEXES)]
    try:
        found = model(code, index(shuffled(frame, seed)))
    except ValueError:
        return False
    expected = model("made", frame.assign(made=made))
    np.testing.assert_allclose(found.endog, expected.endog, atol=1e-9, err_msg=code)
    return True


def test_a_random_formula_equals_groupby_or_is_refused():
    assert np.mean([outcome(seed) for seed in range(N_FORMULAS)]) >= 0.9


def random_window(rng):
    size = rng.integers(2, 5)
    options = rng.choice(["", ", 1", ", min_periods=2", ", center=True"])
    return rng.choice(
        [
            f"rolling({size}{options})",
            f"rolling(window={size + 1}, min_periods=2, center=True)",
            f"expanding({size})",
        ]
    )


def quick_steps(rng):
    """Every method and option that is computed for all entities at once."""
    yield from (f"{name}()" for name in sorted(within.RUNNING))
    for name in ("mean", "sum", "std", "var", "min", "max", "median"):
        yield f"{random_window(rng)}.{name}()"
    for name in ("mean", "sum", "std", "var"):
        decay = rng.choice(["span=3", "com=2", "alpha=0.3", "halflife=2", "2"])
        adjust = name == "sum" or rng.random() < 0.5
        yield f"ewm({decay}, adjust={adjust}, min_periods={rng.integers(3)}).{name}()"
    for call in ("shift({})", "diff({})", "pct_change({}, fill_method=None)"):
        yield call.format(rng.choice([-2, -1, 1, 3]))


@pytest.mark.parametrize("seed", range(3))
def test_the_quick_ways_equal_the_plain_one(seed):
    rng = np.random.default_rng(seed)
    frame = shuffled(random_frame(rng), seed)
    holes = frame.index[(frame.year == 1992) & (frame.firm < "c")]
    absent = frame.drop(holes.max())
    empty = absent.assign(x=absent.x.drop(holes.min()))
    for step in quick_steps(rng):
        # A shift has a value at an empty cell, where a user's function is not called.
        frame = absent if step.startswith(("shift", "diff", "pct")) else empty
        # A lambda hides the method, so it is called for one entity after another.
        codes = f"y + x.{step}", f"y + x.pipe(lambda s: s.{step})"
        assert_same(*(model(code, frame, missing="longest") for code in codes))
    dated = absent.assign(year=pd.to_datetime(absent.year.astype(str)))
    codes = "x.rolling('800D').sum()", "x.pipe(lambda s: s.rolling(3, 1).sum())"
    dated = dated.set_index("year")
    assert_same(*(model(code, dated, missing="longest") for code in codes))
