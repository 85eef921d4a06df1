import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from support import annihilator, design, long_frame

from statsmodels_panelbreak import HadriRaoTest, HadriTest, HarrisTzavalisTest


@pytest.fixture
def wide(rng):
    return pd.DataFrame(rng.normal(size=(20, 4)), range(1990, 2010), list("abcd"))


def z(data, formula="y", **options):
    options = {"entity": "unit", "time": "time"} | options
    return HadriTest.from_formula(formula, data, **options).fit().statistic


def test_every_form_of_input_agrees(wide):
    long = long_frame(wide)
    indexed = long.set_index(["unit", "time"])
    expected = HadriTest(wide).fit().statistic
    found = [
        HadriTest(wide.to_numpy()).fit().statistic,
        HadriTest(wide.to_numpy().tolist()).fit().statistic,
        HadriTest(indexed["y"]).fit().statistic,
        HadriTest(indexed).fit().statistic,
        z(long),
        z(long, "y ~ 1"),
        z(indexed, entity=None, time=None),
        z(indexed.swaplevel(), entity=None),
        z(long.set_index("time"), time=None),
    ]
    assert found == pytest.approx([expected] * len(found))


def test_one_series(wide):
    long = long_frame(wide)
    expected = HadriTest(wide["a"]).fit().statistic
    assert z(long, subset=long["unit"] == "a", entity=None) == pytest.approx(expected)
    with pytest.raises(ValueError, match="pass entity="):
        z(long, entity=None)


MESSES = {
    "nullable": lambda f: f.convert_dtypes(),
    "arrow": lambda f: f.convert_dtypes(dtype_backend="pyarrow"),
    "text": lambda f: f.astype(str),
    "padded text": lambda f: f.assign(y=" " + f["y"].astype(str)),
    "objects": lambda f: f.astype(object),
    "unused categories": lambda f: f.assign(
        unit=pd.Categorical(f["unit"], list("zabcd")),
        time=pd.Categorical(f["time"], range(1900, 2020)),
    ),
    "empty rows": lambda f: f.reindex(range(-3, 90)),
    "repeated index": lambda f: f.set_axis([0] * len(f)),
    "mixed entity types": lambda f: f.assign(
        unit=f["unit"].astype(object).replace("a", 1)
    ),
    "tiny": lambda f: f.assign(y=f["y"] * 1e-200),
    "huge": lambda f: f.assign(y=f["y"] * 1e250),
}


@pytest.mark.parametrize("mess", MESSES)
def test_messy_frames_give_the_clean_result_and_stay_unchanged(mess, wide):
    messy = MESSES[mess](long_frame(wide))
    before = messy.copy()
    assert z(messy) == pytest.approx(HadriTest(wide).fit().statistic)
    pd.testing.assert_frame_equal(messy, before)


def test_empty_rows_are_noted_and_leave_whole_labels_whole(wide):
    long = long_frame(wide).reindex(range(82))
    res = HadriTest.from_formula("y", long, entity="unit", time="time").fit()
    assert "2 wholly empty rows were ignored." in res.notes
    assert res.resid.index.dtype.kind == "i"


@pytest.mark.parametrize("kind", ["csv", "excel", "stata"])
def test_frames_from_files(kind, wide):
    long = long_frame(wide.set_axis(pd.date_range("1990", periods=20, freq="QS")))
    long["unit"] = long["unit"].astype("category")
    buffer = io.BytesIO()
    if kind == "stata":
        long.to_stata(buffer, convert_dates={"time": "tq"}, write_index=False)
    else:
        getattr(long, f"to_{kind}")(buffer, index=False)
    back = getattr(pd, f"read_{kind}")(io.BytesIO(buffer.getvalue()))
    assert z(back) == pytest.approx(HadriTest(wide).fit().statistic)


@pytest.mark.parametrize(
    "formula", ["GDP per head", "`GDP per head` ~ 1", "I(Q('GDP per head'))"]
)
def test_names_with_spaces(formula, wide):
    long = long_frame(wide)
    assert z(long.rename(columns={"y": "GDP per head"}), formula) == z(long)


def test_formula_sees_the_callers_names(wide):
    def twice(x):
        return 2 * x

    model = HadriTest.from_formula(
        "twice(y)", long_frame(wide), entity="unit", time="time"
    )
    np.testing.assert_allclose(model.endog, twice(wide))


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ time - 1", "intercept"),
        ("C(y) ~ 1", "one numeric variable"),
        ("gdp ~ 1", "gdp.*columns are"),
        ("unit ~ 1", "holds the text 'a'"),
        ("y ~ I(0 * y + 2)", "'a' has no variation in the regressor"),
    ],
)
def test_bad_formulas(formula, message, wide):
    with pytest.raises(ValueError, match=message):
        z(long_frame(wide), formula)


def test_other_tests_refuse_regressors(wide):
    with pytest.raises(ValueError, match="trend="):
        HarrisTzavalisTest.from_formula(
            "y ~ time", long_frame(wide), entity="unit", time="time"
        )


@pytest.mark.parametrize(
    ("cell", "cure"), [("1,5", "decimal=','"), ("..", "na_values")]
)
def test_text_errors_point_to_the_cell(cell, cure, wide):
    wide = wide.astype(object)
    wide.loc[1995, "c"] = cell
    with pytest.raises(ValueError, match=f"'c'.*1995.*{cure}"):
        HadriTest(wide)
    long = long_frame(wide).assign(other=np.arange(80.0) ** 2)
    for formula in ("np.exp(y)", "other ~ y"):
        with pytest.raises(ValueError, match=f"^'y' holds .*'c' at 1995.*{cure}"):
            z(long, formula)


def test_a_formula_that_loses_a_value(pwt, wide):
    options = {"entity": "iso", "time": "year"}
    with pytest.raises(
        ValueError, match=r"'BMU' has NaN .* at \d{4}, from price_level = -"
    ):
        HadriTest.from_formula("np.log(price_level)", pwt, **options)
    res = HadriTest.from_formula(
        "np.log(price_level)", pwt, missing="drop", **options
    ).fit()
    assert (res.dropped, res.n_entities) == (["BMU"], 181)
    wide = wide.abs()
    wide.loc[1990, "b"] = -1
    with pytest.raises(ValueError, match=r"'b' has NaN .* at 1990"):
        z(long_frame(wide), "np.log(y)")


FAULTS = {
    "gap: 1995": lambda s: s.mask(s.index == 1995),
    "infinite value at 1990": lambda s: s.mask(s.index == 1990, np.inf),
    "constant from 1990 to 2009": lambda s: 0 * s + 0.1,
    "too short.*at least 4": lambda s: s.mask(s.index > 1992),
    "no observations": lambda s: s * np.nan,
    "fitted exactly": lambda s: 0 * s + 0.1 * s.index + 1e3,
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("demean", [False, True])
def test_an_untestable_entity_is_named_or_dropped(fault, demean, wide):
    if demean and fault == "fitted exactly":  # the others must cancel in the mean
        wide = wide.drop(columns="d").assign(c=-wide["a"])
    expected = wide.drop(columns="b")
    wide["b"] = FAULTS[fault](wide["b"])
    with pytest.raises(ValueError, match=f"'b' .*{fault}"):
        HadriTest(wide, trend="ct", demean=demean)
    res = HadriTest(wide, trend="ct", demean=demean, missing="drop").fit()
    assert res.dropped == ["b"]
    clean = HadriTest(expected, trend="ct", demean=demean).fit()
    assert res.statistic == pytest.approx(clean.statistic)
    assert "'b'" in str(res.summary())


def test_duplicates(wide):
    long = long_frame(wide)
    with pytest.raises(ValueError, match="duplicate rows for entity 'b' at 1993"):
        z(pd.concat([long, long.iloc[[23]]]))
    with pytest.raises(ValueError, match="duplicate rows for period 1991"):
        HadriTest(wide.iloc[[0, 1, 1, 2, 3]])
    with pytest.raises(ValueError, match="duplicate columns for entity 'a'"):
        HadriTest(wide[["a", "b", "a"]])


def test_a_row_with_data_but_no_label(wide):
    long = long_frame(wide)
    with pytest.raises(ValueError, match=r"entity label is missing.* 7"):
        z(long.assign(unit=long["unit"].mask(long.index == 7)))


def test_misshapen_frames(g7):
    for name in ("year", "Jahr"):
        with pytest.raises(ValueError, match=rf"set_index\('{name}'\)"):
            HadriTest(g7.rename_axis(name).reset_index())
    for frame in (g7.T, g7.T.reset_index(drop=True), g7.T.rename(columns=str)):
        with pytest.raises(ValueError, match="transposed"):
            HadriTest(frame)
    with pytest.raises(ValueError, match="from_formula"):
        HadriTest(long_frame(g7))
    with pytest.raises(ValueError, match="swaplevel"):
        HadriTest(long_frame(g7).set_index(["time", "unit"])["y"])


def test_a_timestamp_on_every_row_is_refused_before_memory_is_taken(rng):
    n = 200_000
    stamps = pd.date_range("2020", periods=n, freq="s")
    frame = pd.DataFrame(
        {"unit": np.arange(n) // 20, "time": stamps, "y": rng.random(n)}
    )
    tracemalloc.start()
    with pytest.raises(ValueError, match="differs on every"):
        z(frame)
    with pytest.raises(ValueError, match="past the limit"):
        z(frame.assign(time=stamps.floor("2s")))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6


@pytest.mark.parametrize(
    "data", ["y ~ 1", None, {"a": [1, 2]}, np.ones((9, 2), complex)]
)
def test_bad_types(data):
    with pytest.raises(TypeError):
        HadriTest(data)


def test_the_model_keeps_its_own_copy(rng):
    values = np.asfortranarray(rng.normal(size=(20, 3)))
    assert not np.shares_memory(HadriTest(values).endog, values)


def test_every_form_of_regressor(wide, rng):
    x = pd.DataFrame(rng.normal(size=wide.shape), wide.index, wide.columns)
    wide.loc[:1992, "a"] = np.nan
    long = long_frame(wide).merge(long_frame(x).rename(columns={"y": "x"}))
    indexed = long.set_index(["unit", "time"])
    models = [
        HadriTest(wide, x.iloc[::-1, ::-1]),
        HadriTest(wide, x.to_numpy()),
        HadriTest(wide, x.to_numpy()[..., None]),
        HadriTest(indexed["y"], indexed["x"].iloc[::-1]),
        HadriTest(indexed["y"], indexed["x"].to_numpy()),
        HadriTest.from_formula("y ~ x", long, entity="unit", time="time"),
    ]
    expected = (
        annihilator(np.c_[design(17, [], "c"), x.loc[1993:, "a"]]) @ wide["a"].dropna()
    )
    for model in models:
        np.testing.assert_allclose(model.fit().resid["a"].dropna(), expected)
    common = HadriRaoTest(wide, x["a"].rename("oil"), break_dates=2000)
    assert common.exog_names == ["oil"]
    x.loc[2001, "c"] = np.nan
    with pytest.raises(ValueError, match=r"'c' has no finite value .* at 2001"):
        HadriTest(wide, x)


def test_forgetting_entity_and_time(pwt):
    with pytest.raises(ValueError, match="Pass time='year', and entity="):
        HadriTest.from_formula("gdp_pc", pwt)


def test_a_short_panel_the_wrong_way_round(rng):
    wide = pd.DataFrame(rng.normal(size=(4, 30))).rename_axis(
        index="wave", columns="firm"
    )
    with pytest.raises(ValueError, match="swaplevel"):
        HadriTest(wide.T.unstack())
    with pytest.raises(ValueError, match="transposed"):
        HadriTest(wide.T)


def test_entity_codes_may_resemble_years(rng):
    wide = pd.DataFrame(rng.normal(size=(9, 5)), columns=[1901, 1902, 1950, 2001, 2050])
    assert HadriTest(wide).fit().n_entities == 5


@pytest.mark.parametrize(
    "index", [range(20), [*range(199001, 199013), *range(199101, 199109)]]
)
def test_a_leftover_index_column(index, wide):
    frame = pd.read_csv(io.StringIO(wide.set_axis(index).to_csv()))
    with pytest.raises(ValueError, match="'Unnamed: 0' holds periods"):
        HadriTest(frame)


def test_stray_spaces_do_not_split_an_entity(wide):
    long = long_frame(wide)
    long.loc[10:19, "unit"] = "a\xa0"
    with pytest.raises(ValueError, match="differ only in their spaces"):
        z(long)


def test_columns_with_levels(wide):
    one, two = (pd.concat(dict.fromkeys(names, wide), axis=1) for names in ("y", "yx"))
    assert list(HadriTest(one).fit().entities.index) == list(wide)
    with pytest.raises(ValueError, match=r"frame\['y'\]"):
        HadriTest(two)


def test_regressors_align_by_period_not_by_spelling(wide, rng):
    x = pd.Series(rng.normal(size=20), wide.index)
    dated = x.set_axis(pd.period_range("1990", periods=20, freq="Y"))
    assert HadriTest(wide, dated).fit().statistic == HadriTest(wide, x).fit().statistic
    monthly = pd.Series(
        rng.normal(size=240), pd.date_range("1990", periods=240, freq="MS")
    )
    with pytest.raises(ValueError, match="differ in frequency"):
        HadriTest(wide.set_axis(monthly.index[::12]), monthly)
    with pytest.raises(ValueError, match="under other names"):
        HadriTest(wide, wide.add_prefix("x_") ** 2)
