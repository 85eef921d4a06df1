import warnings

import kiviet_phillips
import numpy as np
import pytest
from statsmodels.tools.sm_exceptions import ValueWarning
from support import design

from statsmodels_panelbreak import unit_root_moments
from statsmodels_panelbreak.bias import moments as module

ONES = np.ones(20)


def test_tables_1_to_6():
    table = kiviet_phillips.compare()
    simulated = table["formula"] == "simulated"
    gap = (table["ours"] - table["published"]).abs()
    assert (simulated.sum(), (~simulated).sum()) == (126, 546)
    assert gap[simulated].max() < 0.001
    assert (gap <= 0.51 * 10.0 ** -table["decimals"])[~simulated].all()


@pytest.mark.parametrize(
    ("x", "beta", "expected"),
    [
        (ONES, 0.5, (-0.07722713, 0.01972825)),
        (design(20, [], "ct"), [1, 0.1], (-0.17804305, 0.06023625)),
    ],
)
def test_exact_reference_values(x, beta, expected):
    found = unit_root_moments(x, np.multiply(beta, 3), sigma=3, y0=7)
    assert (found.bias, found.mse) == pytest.approx(expected, abs=1e-8)
    assert found.variance == pytest.approx(found.mse - found.bias**2)


@pytest.mark.parametrize(
    ("n", "g0", "g1"),
    [
        (20, -0.233673, -1.195560),
        (40, -0.125069, -1.274724),
        (80, -0.064805, -1.319706),
    ],
)
def test_small_drift(n, g0, g1):
    found = unit_root_moments(np.ones(n), 0.03, method="small-drift")
    assert (found.g0, found.g1) == pytest.approx((g0, g1), abs=1e-6)
    assert found.bias == pytest.approx(g0 - g1 * 0.03**2, abs=1e-6)
    exact, still = (unit_root_moments(np.ones(n), beta) for beta in (0.03, 0))
    assert still.bias == pytest.approx(g0, abs=1e-6)
    assert found.mse - still.mse == pytest.approx(exact.mse - still.mse, rel=0.03)


def test_the_corollaries_are_limits():
    n, beta = 20_000, 0.7
    full, leading = (
        unit_root_moments(np.ones(n), beta, method="large-T", order=k) for k in (2, 1)
    )
    assert leading.bias * n**2 == pytest.approx(-6 / beta**2, rel=1e-3)
    second = (full.bias + 6 / (beta * n) ** 2) * n**3
    assert second == pytest.approx(18 / beta**2 - 84 / 5 / beta**4, rel=1e-2)
    first = 12 / beta**2 / n**3
    assert (full.mse - first) * n**4 == pytest.approx(336 / 5 / beta**4, rel=1e-2)
    assert (full.variance - first) * n**4 == pytest.approx(156 / 5 / beta**4, rel=1e-2)


def test_the_whole_vector_against_simulation(rng):
    x, beta, sigma, y0 = (
        np.c_[np.ones(30), rng.normal(size=30)],
        np.array([3.0, 1]),
        2.0,
        40,
    )
    y = (
        y0
        + np.c_[
            np.zeros(200_000),
            (x @ beta + sigma * rng.normal(size=(200_000, 30))).cumsum(1),
        ]
    )
    z = np.concatenate([y[:, :-1, None], np.broadcast_to(x, (len(y), 30, 2))], axis=2)
    errors = np.linalg.solve(z.swapaxes(1, 2) @ z, z.swapaxes(1, 2) @ y[:, 1:, None])[
        ..., 0
    ] - [1, *beta]
    found = unit_root_moments(x, beta, sigma, y0, method="large-T")
    np.testing.assert_allclose(
        found.params_bias, errors.mean(axis=0), rtol=0.12, atol=5e-4
    )
    np.testing.assert_allclose(np.diag(found.params_cov), errors.var(axis=0), rtol=0.03)
    assert unit_root_moments(x, beta, sigma).bias == pytest.approx(
        errors[:, 0].mean(), rel=0.03
    )


@pytest.mark.parametrize("beta", [5, 1e3, 1e6])
def test_the_integral_survives_a_huge_drift(beta):
    exact, expansion = (
        unit_root_moments(ONES, beta, method=m) for m in ("exact", "large-T")
    )
    assert exact.bias == pytest.approx(expansion.bias, rel=2e-3, abs=0)
    assert exact.mse == pytest.approx(expansion.mse, rel=2e-3, abs=0)


def test_long_series_use_the_expansion_only_where_it_is_as_good(monkeypatch):
    quick = unit_root_moments(np.ones(600), 0.6)
    monkeypatch.setattr(module, "_LONG", 1000)
    slow = unit_root_moments(np.ones(600), 0.6)
    assert (quick.method, slow.method) == ("large-T", "exact")
    assert quick.bias == pytest.approx(slow.bias, rel=1e-3)
    with pytest.raises(ValueError, match="limited to 250,000"):
        unit_root_moments(np.ones(250_001), 0)


@pytest.mark.parametrize(
    ("method", "bad", "good"),
    [("large-T", 0.5, 2), ("small-sigma", 0.5, 2), ("small-drift", 0.5, 0.1)],
)
def test_an_unreliable_expansion_warns(method, bad, good):
    with pytest.warns(ValueWarning, match="unreliable.*exact"):
        found = unit_root_moments(ONES, bad, method=method)
    assert not found.reliable
    assert "unreliable" in str(found.summary())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert unit_root_moments(ONES, good, method=method).reliable


@pytest.mark.parametrize(
    ("arguments", "method", "message"),
    [
        ((ONES, 0), "large-T", "does not exist.*'exact'"),
        ((design(20, [], "ct"), [1, 0]), "small-sigma", "does not exist.*'exact'"),
        ((np.arange(20), 1), "exact", "constant"),
        ((np.c_[ONES, ONES], [1, 1]), "exact", "collinear"),
        ((ONES, [1, 1]), "exact", "2 values"),
        ((ONES, 1, 0), "exact", "positive"),
        ((ONES[:3], 1), "exact", "at least 5"),
        ((np.r_[ONES, np.nan], 1), "exact", "row 20"),
    ],
)
def test_bad_input(arguments, method, message):
    with pytest.raises(ValueError, match=message):
        unit_root_moments(*arguments, method=method)


@pytest.mark.parametrize("n_periods", [7, 60])
def test_the_exact_bias_equals_an_integral_with_dense_matrices(rng, n_periods):
    x = np.column_stack([np.ones(n_periods), rng.normal(size=n_periods)])
    beta, identity = np.array([0.3, -0.8]), np.eye(n_periods)
    g = (identity - x @ np.linalg.pinv(x)) @ np.tri(n_periods, k=-1)
    mean = x @ beta

    def integrand(t):
        w = np.linalg.inv(identity + 2 * t * g.T @ g)
        moved = w @ mean - mean
        density = np.sqrt(np.linalg.det(w)) * np.exp(mean @ moved / 2)
        return density * (np.trace(g @ w) + moved @ g @ (moved + mean))

    points = np.exp(np.arange(-30, 12, 0.1))
    expected = 0.1 * sum(t * integrand(t) for t in points)
    assert unit_root_moments(x, beta).bias == pytest.approx(expected, rel=1e-6)
