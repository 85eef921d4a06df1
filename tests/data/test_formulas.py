import numpy as np
import pandas as pd
import pytest
from reading import assert_same, at, model, notes, shuffled


def test_the_callers_lag_comes_first_but_a_number_does_not(long):
    def lag(series):
        return series.shift(2)

    diff = 3
    assert_same(model("lag(y)", long), model("y.shift(2)", long))
    assert_same(model("diff(y, diff)", long), model(f"y.diff({diff})", long))
    assert lag(long.y).isna().sum() == 2


@pytest.mark.parametrize("name", ["Q", "C", "I", "np", "lag", "diff", "center", "abs"])
def test_a_column_hides_no_function(name, long):
    formula = "diff(np.log(abs(`{0}`))) ~ I(center(lag({0})) ** 2) + C(year > 2000)"
    renamed = long.rename(columns={"y": name})
    assert_same(model(formula.format(name), renamed), model(formula.format("y"), long))


@pytest.mark.parametrize(
    "right",
    [
        "x + x**2",
        "(x)**3",
        "x*x",
        "x:z:x",
        "x - z",
        "1 - x",
        "x + (z - 1)",
        "2 * x",
        "x^2",
    ],
)
def test_nothing_on_the_right_is_discarded(right, long):
    with pytest.raises(ValueError, match=r"I\("):
        model(f"y ~ {right}", long.assign(z=np.sin(long.index)))


@pytest.mark.parametrize(
    ("right", "names"),
    [
        ("(x + z)**2", ["x", "z", "x:z"]),
        ("x*z - x:z", ["x", "z"]),
        ("x + z - z + 1", ["x"]),
        ("I(x - 1e-3) + np.power(z, 2)", ["I(x - 1e-3)", "np.power(z, 2)"]),
        ("I(~(x > 5))", ["I( ~(x > 5))[T.True]"]),
        ("C(x > 5, Sum)", ["C(x > 5, Sum)[S.False]"]),
        ("bs(x, df=3)", [f"bs(x, df=3)[{j}]" for j in range(3)]),
    ],
)
def test_patsys_own_operators_still_work(right, names, long):
    assert model(f"y ~ {right}", long.assign(z=np.sin(long.index))).exog_names == names


def test_a_ratio_on_the_right_is_explained(long):
    assert "write I(x / z)" in notes(
        model("y ~ x / z", long.assign(z=np.sin(long.index)))
    )


@pytest.mark.parametrize("name", ["a~b", "a-b", "GDP (%)", "it's #1", " y ", "yield"])
def test_any_name_can_be_written(name, long):
    frame = long.rename(columns={"y": name})
    for formula in (name, f"`{name}` ~ 1", f"I(Q({name!r})) ~ 1"):
        assert_same(model(formula, frame), model("y", long))


def test_the_callers_data_align(long):
    frame = shuffled(long)
    prices, array = long.x, frame.x.to_numpy()
    keyed, changes = long.set_index(["year", "firm"]).x, long.groupby("firm").x.diff()
    late = frame.year > 1995
    for code in ("prices", "long.x", "long['x']", "array", "keyed", "np.abs(prices)"):
        for pattern in ("y ~ {}", "y - {}", "y ~ diff({})", "{}.cumsum()"):
            found = model(pattern.format(code), frame, subset=late)
            assert_same(found, model(pattern.format("x"), frame[late]))
    for code in ("changes", "changes.dropna()", "frame.groupby('firm').x.diff()"):
        assert_same(model(f"y - {code}", frame), model("y - diff(x)", long))
    assert len(prices) == len(array) == len(keyed) == len(changes)


def test_the_callers_tables_are_not_aligned(long):
    oil = long[long.firm == "oak"].set_index("year").x

    def look_up(labels, table):
        return table.loc[labels].to_numpy()

    expected = model("y ~ x", long.assign(x=look_up(long.year, oil)))
    for code in ("oil", "year.map(oil)", "oil.loc[year]", "look_up(year, oil)"):
        assert_same(model(f"y ~ {code}", shuffled(long)), expected)
    assert_same(model("y / oil.loc[2000]", long), model(f"y / {oil[2000]}", long))


def test_a_repeated_index_aligns_only_with_itself(long):
    frame = long.set_axis(long.groupby("firm").cumcount())
    assert_same(
        model("y ~ frame.x", frame, subset=frame.year > 1995),
        model("y ~ x", frame[frame.year > 1995]),
    )
    with pytest.raises(ValueError, match="does not fit"):
        model("y ~ frame.x", shuffled(frame))


def test_categories(long):
    words = pd.Series(np.array(["left", "right", "green"])[long.year % 3], long.index)
    frame = long.assign(party=words)
    expected = model("y ~ party", frame[frame.firm != "oak"])
    for hole in (None, "", " "):
        for dtype in (object, "string"):
            holed = frame.assign(
                party=words.mask(at(long, "oak", 2000), hole).astype(dtype)
            )
            for term in ("party", "C(party)"):
                with pytest.raises(ValueError, match=r"'oak' has no finite .* at 2000"):
                    model(f"y ~ {term}", holed)
                assert_same(model(f"y ~ {term}", holed, missing="drop"), expected)
    unused = frame.assign(
        party=pd.Categorical(words, ["a", "green", "left", "right", "z"])
    )
    assert_same(model("y ~ party", unused), model("y ~ party", frame))
    lagged = frame.assign(party=frame.groupby("firm").party.shift()).dropna()
    assert_same(model("y ~ lag(party)", shuffled(unused)), model("y ~ party", lagged))


@pytest.mark.parametrize("lone", ["a reference", "zzz"])
def test_a_category_leaves_with_its_entity(lone, long):
    frame = long.assign(party=np.where(long.year % 2, "left", "right"))
    frame.loc[at(long, "oak", 1999), "party"] = lone
    found = model("y ~ party", frame[~at(long, "oak", 2005)], missing="drop")
    expected = model("y ~ party", frame[frame.firm != "oak"])
    assert found.fit("asymptotic").statistic == pytest.approx(
        expected.fit("asymptotic").statistic
    )


def test_a_comparison_with_a_missing_value_is_missing(long):
    frame = long.assign(x=long.x.mask(at(long, "oak", 2000)))
    for code in ("I(x > 5)", "np.where(x > 5, 1, 0)", "x.gt(5).astype(int)"):
        with pytest.raises(ValueError, match=r"'oak' has no finite .* at 2000"):
            model(f"y ~ {code}", frame)
    expected = model("y ~ I(x.fillna(0) > 5)", frame)
    assert_same(model("y ~ I(x.notna() & (x > 5))", frame), expected)


def test_dummies_are_limited(long, rng):
    for term in ("firm", "C(firm)"):
        with pytest.raises(ValueError, match=r"firm.* own constant"):
            model(f"y ~ x + {term}", long)
    wide = pd.DataFrame(rng.normal(size=(4000, 10)))
    frame = wide.stack().rename_axis(["firm", "year"]).to_frame("y")
    for term in ("C(firm):year", "C(y)"):
        with pytest.raises(ValueError, match="The limit is 500 dummies"):
            model(f"y ~ {term}", frame)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize(
    "code", ["diff(y)", "diff(np.log(z))", "np.log(p) - np.log(x)"]
)
def test_what_is_left_of_rounding_is_not_tested(code, dtype, long):
    oak, t = long.firm == "oak", long.year - 1990
    frame = long.assign(
        y=long.y.mask(oak, 330.3 + 0.1 * t),
        z=long.y.mask(oak, 900 * 1.002**t),
        p=long.y.mask(oak, 1.0001 * long.x),
    ).astype(dict.fromkeys("yzpx", dtype))
    with pytest.raises(ValueError, match=r"'oak' is (constant|fitted exactly)"):
        model(code, frame)
    assert model(code, frame, missing="drop").endog.shape[1] == 3


def test_a_column_of_truth_values_is_a_number_and_a_condition(long):
    frame = long.assign(late=long.year > 2005, high=long.x > 5)
    for written, meant in [
        ("y ~ I(late & ~high)", "y ~ I((year > 2005) & (x <= 5))"),
        ("y ~ I(late - high)", "y ~ I(1 * (year > 2005) - (x > 5))"),
        ("y.where(late, x)", "np.where(year > 2005, y, x)"),
        ("y / y[late].mean()", "y / y[year > 2005].mean()"),
    ]:
        assert_same(model(written, frame), model(meant, frame))


def test_the_regressor_that_lacks_a_value_is_the_one_named(long):
    frame = long.assign(z=np.sin(long.index), party=np.where(long.year % 2, "a", "b"))
    for name in ("x", "z", "party"):
        holed = frame.assign(**{name: frame[name].mask(at(frame, "oak", 2000))})
        with pytest.raises(ValueError, match=f"'oak' .* regressor '{name}.* at 2000"):
            model("y ~ x + party + z", holed)


def test_a_condition_that_never_holds_is_not_discarded(long):
    with pytest.raises(ValueError, match="never changes"):
        model("y ~ x + I(year > 2500)", long)
