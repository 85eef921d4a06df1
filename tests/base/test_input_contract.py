"""What every class promises about the data that it is given."""

import numpy as np
import pandas as pd
import polars
import pytest
import regressions
from reading import assert_same, at, shuffled

import statsmodels_panelbreak as pb

CLASSES = {
    pb.HadriTest: {},
    pb.HadriRaoTest: {},
    pb.HarrisTzavalisTest: {},
    pb.HarrisTzavalisBreakTest: {},
    pb.LevinLinChuTest: {},
    pb.ImPesaranShinTest: {},
    pb.FisherADFTest: {},
    pb.BreitungTest: {},
    pb.CIPSTest: {},
    pb.PANICTest: {},
    pb.PanelLMTest: {},
    pb.EmersonKaoTest: {},
    pb.NunesRodriguesTest: {"period": 4, "lags": 0},
    pb.HEGYTest: {"period": 4, "lags": 0},
    pb.BaiPerronTest: {"effects": "pooled"},
    regressions.Pedroni: {},
    pb.CrossDependenceTest: {},
    pb.KivietPhillips: {},
}


class Case:
    """A class, with a frame that it can test: one series, if it takes no panel."""

    def __init__(self, cls, rng):
        self.cls, self.is_panel = cls, cls is not pb.KivietPhillips
        firms = ["oak", "pine", "teak", "yew"] if self.is_panel else ["oak"]
        index = pd.MultiIndex.from_product(
            [firms, range(1960, 2020)], names=["firm", "year"]
        )
        walks = 60 + rng.normal(size=(2, len(firms), 60)).cumsum(axis=2)
        self.long = pd.DataFrame(
            walks.reshape(2, -1).T, index, ["y", "x"]
        ).reset_index()
        self.wide = self.long.pivot(index="year", columns="firm", values="y")

    def __call__(self, data, **options):
        return self.cls(data, **CLASSES[self.cls] | options)

    def formula(self, formula, frame, **options):
        options = {"entity": "firm", "time": "year", "eval_env": 1} | options
        return self.cls.from_formula(formula, frame, **CLASSES[self.cls] | options)


@pytest.fixture(params=CLASSES, ids=lambda cls: cls.__name__)
def case(request, rng):
    return Case(request.param, rng)


@pytest.fixture(params=list(CLASSES)[:-1], ids=lambda cls: cls.__name__)
def panel_case(request, rng):
    return Case(request.param, rng)


def fit(model):
    return model.fit(n_resamples=19)


def assert_same_results(found, expected):
    assert_same(found, expected)
    np.testing.assert_allclose(fit(found).to_frame(), fit(expected).to_frame())


def test_the_left_side_is_arithmetic(case):
    made = case.long.assign(y=np.log(case.long.y) - np.log(case.long.x))
    found = case.formula("np.log(y) - np.log(x) ~ 1", case.long)
    assert_same_results(found, case.formula("y", made))
    assert found.endog_names == "np.log(y) - np.log(x)"


@pytest.mark.parametrize("code", ["diff(y)", "y.diff()", "y - lag(y)", "prices.diff()"])
def test_differences_stay_within_the_entity(case, code):
    prices = case.long.y
    found = case.formula(code, shuffled(case.long), missing="drop")
    assert_same_results(found, case(case.wide.diff().iloc[1:]))
    assert any("trimmed" in note for note in fit(found).notes)
    assert prices.notna().all()


def test_polars_is_read_and_guarded(case):
    assert_same(case.formula("y", polars.from_pandas(case.long)), case(case.wide))
    with pytest.raises(ValueError, match="'jahr' holds periods"):
        case(polars.from_pandas(case.wide.rename_axis("jahr").reset_index()))


@pytest.mark.parametrize("absent", [True, False])
def test_the_longest_run_of_one_series_or_of_all(case, absent):
    wide = (
        case.wide.drop(1970)
        if absent
        else case.wide.drop(1970).reindex(case.wide.index)
    )
    with pytest.raises(ValueError, match=r"1970.*missing='longest'"):
        case(wide)
    # These statistics are about several entities, or need their mean.
    several = case.cls.__name__.startswith(("Harris", "CIPS", "Cross"))
    few = wide[["oak", "pine"]] if several else wide["oak"]
    for data in (few, wide.unstack(), wide):
        found = case(data, missing="longest")
        assert found.endog.shape[0] == 49
        assert any("'oak' keeps 1971 to 2019" in note for note in fit(found).notes)
    assert_same_results(found, case(case.wide.loc[1971:]))


def test_the_latest_of_equal_runs_is_kept(case):
    wide = case.wide.loc[1961:].drop(1990)
    assert_same(case(wide, missing="longest"), case(wide.loc[1991:]))


def test_one_entitys_longest_run(panel_case):
    case = panel_case
    holed = case.long[~at(case.long, "oak", 1970)]
    if case.cls in (pb.EmersonKaoTest, pb.PANICTest):
        with pytest.raises(ValueError, match="1971 to 2019"):
            case.formula("y", holed, missing="longest")
    else:
        kept = case.long.query("firm != 'oak' or year > 1970")
        found = case.formula("y", holed, missing="longest")
        assert_same_results(found, case.formula("y", kept))
        assert fit(found).dropped == []


def test_a_summary_gives_every_kind_of_reason(panel_case):
    wide = panel_case.wide
    faulty = wide.assign(
        a=wide.oak.drop(1980),
        b=wide.oak.drop(1990),
        c=1.5,
        d=np.nan,
        e=wide.oak * np.inf,
    )
    results = fit(panel_case(faulty, missing="drop"))
    assert sorted(results.dropped) == list("abcde")
    text = " ".join(str(results.summary()).split())
    for reason in (
        "'a', 'b'. 'a' has a gap",
        "is constant",
        "no observations",
        "infinite",
    ):
        assert reason in text


def test_single_precision_hides_no_constant_growth(case):
    line = 3.3 + 0.1 * (case.long.year - 1960)
    frame = case.long.assign(y=case.long.y.mask(case.long.firm == "oak", line))
    with pytest.raises(ValueError, match=r"'oak' is (constant|fitted exactly)"):
        case.formula("diff(y)", frame.astype({"y": "float32"}))


def test_single_precision_hides_no_straight_line(case):
    wide = case.wide.assign(oak=3.3 + 0.1 * np.arange(60)).astype("float32")
    takes_trend = case.cls not in (
        pb.EmersonKaoTest,
        pb.NunesRodriguesTest,
        pb.PanelLMTest,
    )
    if case.cls is pb.BaiPerronTest:  # its trend is a regressor
        with pytest.raises(ValueError, match="'oak' is fitted exactly"):
            case(wide["oak"], exog=np.arange(60))
        return
    with pytest.raises(ValueError, match="'oak' is fitted exactly"):
        case(wide, **({"trend": "ct"} if takes_trend else {}))


def test_results_share_nothing_with_the_caller(case):
    wide, stacked = case.wide.copy(), case.wide.unstack()
    before = wide.copy(deep=True).rename_axis(index="year", columns="firm")
    for data in (wide, stacked):
        model = case(data)
        results = fit(model)
        tables = [results.resid, results.fittedvalues, results.predict()]
        for table in tables + ([results.entities] if case.is_panel else []):
            for axis in table.axes:
                axis.name = "renamed"
        assert not np.shares_memory(model.endog, data.to_numpy())
    pd.testing.assert_frame_equal(wide, before)
    assert stacked.index.names == ["firm", "year"]
    results = fit(case(wide))
    wide.index.name = wide.columns.name = "renamed"
    wide.iloc[:] = 0
    pd.testing.assert_frame_equal(
        pd.DataFrame(results.resid), pd.DataFrame(fit(case(before)).resid)
    )
