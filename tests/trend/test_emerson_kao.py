import numpy as np
import pytest

from statsmodels_panelbreak import EmersonKaoTest
from statsmodels_panelbreak.simulation import EmersonKaoProcess

FEW = {"n_resamples": 99}


def slopes(y, x, order):
    """The slopes of a regression with an intercept, and their unscaled covariance."""
    z = np.vander(x, order + 1, increasing=True)[:, 1:]
    z = z - z.mean(axis=0)
    inverse = np.linalg.inv(z.T @ z)
    return inverse @ z.T @ y, inverse


def contrasts(y, k, order):
    x = np.arange(1, len(y) + 1) / len(y)
    (b1, v1), (b2, v2) = slopes(y[:k], x[:k], order), slopes(y[k:], x[k:], order)
    return b1 - b2, v1 + v2


def fluctuations(y):
    n = len(y)
    x = np.arange(1, n + 1) / n
    recursive = np.array([slopes(y[:k], x[:k], 1)[0][0] for k in range(2, n + 1)])
    return ((recursive - recursive[-1]).T * n**0.5 * x[1:] ** 3 / 6).T


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("errors", ["cluster", "integrated", "stationary"])
def test_direct_computation(order, errors, rng):
    n, count = 40, 6
    y = rng.normal(size=(n, count)).cumsum(axis=0)
    model = EmersonKaoTest(y, order=order, errors=errors, trim=0.2)
    res = model.fit(**FEW)
    t = np.arange(n)
    if errors == "integrated":
        steps = np.diff(y, axis=0)
        steps -= np.vander(t[1:], order) @ np.polyfit(t[1:], steps, order - 1)
        variance = n**2 * (steps**2).mean()
    else:
        resid = y - np.vander(t, order + 1) @ np.polyfit(t, y, order)
        a = (
            1.2
            * np.pi
            * (np.abs(t[:, None] - t) + np.eye(n))
            / (model._record.error_model.lags + 1)
        )
        weights = np.where(np.eye(n), 1, 3 * (np.sin(a) / a - np.cos(a)) / a**2)
        variance = np.trace(resid.T @ weights @ resid) / y.size
    wald = []
    for k in range(8, 33):
        gaps, covariance = contrasts(y, k, order)
        total = gaps.sum(axis=1)
        covariance = covariance * count * variance * (3 if order == 1 else 1)
        wald.append(
            total
            @ np.linalg.solve(
                gaps @ gaps.T if errors == "cluster" else covariance, total
            )
        )
    np.testing.assert_allclose(res.wald_path, wald, rtol=1e-6)
    assert res.wald_path.index[0] == 7
    wald = np.array(wald)
    expected = [wald.max(), 0.6 * wald.mean(), np.log(0.6 * np.exp(wald / 2).mean())]
    np.testing.assert_allclose(res.to_frame()["statistic"][1:], expected, rtol=1e-6)
    if order == 1:
        own = fluctuations(y)
        scale = (own**2).mean(axis=0).sum() if errors == "cluster" else count * variance
        np.testing.assert_allclose(
            res.fluctuation_path, own.sum(axis=1) / scale**0.5, atol=1e-9
        )


def test_reference_values(g7):
    found = EmersonKaoTest(g7, errors="cluster").fit().to_frame()["statistic"]
    assert list(found.index) == ["fluctuation", "sup_wald", "mean_wald", "exp_wald"]
    assert found[["sup_wald", "mean_wald"]].tolist() == pytest.approx(
        [5.962305, 3.293978]
    )


@pytest.mark.parametrize(
    ("order", "errors", "published"),
    [
        (1, "stationary", [0.784, 3.127, 0.584, 0.135]),
        (1, "integrated", [0.083, 0.0367, 0.011, -0.349]),
        (2, "stationary", [13.04, 3.04, 2.91]),
        (2, "integrated", [0.0645, 0.0244, -0.3378]),
    ],
)
def test_five_percent_points_of_the_limits(order, errors, published, g7):
    res = EmersonKaoTest(g7, order=order, errors=errors).fit("asymptotic", 7999)
    found, published = (
        res.to_frame()["5%"].to_numpy(copy=True)[-len(published) :],
        np.array(published),
    )
    found[-1] -= np.log(0.7)  # exp_wald's floor
    published[-1] -= np.log(0.7)
    np.testing.assert_allclose(
        found, published, rtol=0.12 if errors == "integrated" else 0.07
    )


def test_the_limits_follow_the_setting(g7):
    def critical(**options):
        return (
            EmersonKaoTest(g7, **options)
            .fit("asymptotic", 999)
            .to_frame()["5%"]["sup_wald"]
        )

    assert critical(errors="local", local_to_unity=0) == critical(errors="integrated")
    assert (
        critical(errors="local", local_to_unity=-10) < critical(errors="integrated") / 2
    )
    assert critical(errors="stationary", trim=0.45) < 0.7 * critical(
        errors="stationary"
    )


def test_the_date_and_changes_of_a_huge_break():
    process = EmersonKaoProcess(
        12, 60, slope=2, slope_change=-1e4, shift=3e4, break_at=0.25
    )
    for errors in ("cluster", "stationary", "integrated"):
        res = EmersonKaoTest(process(0), errors=errors).fit(**FEW)
        assert np.isfinite(res.to_frame()).all().all()
        row = res.breaks.iloc[0]
        assert (row["entity"], row["date"], row["first_new"]) == (None, 15, 16)
        found = row[["level_change", "slope_before", "slope_after"]].tolist()
        assert found == pytest.approx([3e4, 2, 2 - 1e4], abs=0.6)
    many = EmersonKaoProcess(3000, 20, slope_change=100)(0)
    assert (
        709
        < EmersonKaoTest(many).fit(**FEW).to_frame()["statistic"]["exp_wald"]
        < np.inf
    )


def test_one_series_with_a_clear_break():
    res = EmersonKaoTest(EmersonKaoProcess(1, 60, slope_change=0.5)(0)[0]).fit()
    assert (res.errors, res.inference) == ("stationary", "robust")
    assert res.pvalue < 0.01


def test_few_entities_cannot_reject_by_signs(g7):
    res = EmersonKaoTest(g7.iloc[:, :5], errors="cluster").fit()
    assert res.pvalue == 1 / 16
    assert any("too few sign patterns" in note for note in res.notes)


def test_an_unbalanced_panel_gets_the_shared_window(g7):
    y = g7.copy()
    y.loc[:1959, "DEU"] = y.loc[2011:, "ITA"] = np.nan
    with pytest.raises(ValueError, match=r"'DEU', 'ITA'.*1960 to 2010"):
        EmersonKaoTest(y)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"errors": "local"}, "local_to_unity=-5"),
        ({"local_to_unity": -5}, "go together"),
        ({"errors": "local", "local_to_unity": -100}, "from -68 to 10"),
        ({"order": 40}, "highest order that fits is 32"),
        ({"trim": 0.6}, "below 0.5"),
        ({"errors": "cluster", "order": 7}, "more entities"),
    ],
)
def test_bad_options(options, message, g7):
    with pytest.raises(ValueError, match=message):
        EmersonKaoTest(g7, **options)


def test_cluster_lists_its_only_inference(g7):
    with pytest.raises(ValueError, match="only inference='finite'"):
        EmersonKaoTest(g7, errors="cluster").fit("bootstrap")


@pytest.mark.parametrize(("factor", "errors"), [(0, "cluster"), (0.3, "integrated")])
def test_only_independent_entities_are_clustered(factor, errors):
    y = EmersonKaoProcess(20, 50, ar=0.5, factor=factor, slope_change=0.5)(0)
    model = EmersonKaoTest(y)
    res = model.fit(**FEW)
    assert (res.errors, res.inference) == (errors, "robust" if factor else "finite")
    assert model.fit("finite", **FEW).statistic == res.statistic
    assert res.pvalue <= 0.05


def test_the_robust_pvalue_is_the_mean_series_whatever_the_scaling(g7):
    fits = [
        EmersonKaoTest(g7, errors=errors).fit("robust", **FEW).to_frame()
        for errors in ("cluster", "stationary")
    ]
    assert fits[0].loc["mean_wald_robust", "statistic"] == pytest.approx(
        fits[1].loc["mean_wald", "statistic"]
    )
    assert fits[0].loc["mean_wald", "pvalue"] == fits[1].loc["mean_wald", "pvalue"]


def test_a_walk_in_noise_gets_a_warning_whose_cure_works():
    process = EmersonKaoProcess(1, 50, ar=1, ma=-0.7)
    fits = [(y, EmersonKaoTest(y).fit(**FEW)) for y in map(process, range(20))]
    misled = [(y, res) for y, res in fits if res.pvalue <= 0.05]
    assert misled
    for y, res in misled:
        assert "errors='integrated' with inference='bootstrap'" in " ".join(res.notes)
        cured = EmersonKaoTest(y, errors="integrated").fit("bootstrap", **FEW)
        assert cured.pvalue > 0.05
