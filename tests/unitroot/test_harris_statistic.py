from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter
from support import MODELS, annihilator, design

from statsmodels_panelbreak import (
    HarrisTzavalisBreakTest,
    HarrisTzavalisTest,
    ignored_shift_limit,
)
from statsmodels_panelbreak.simulation import HarrisTzavalisProcess


def projector(n, dates, trend, break_in="level", null_break=True):
    x = design(n, dates, trend, "level" if break_in == "level" else "both")
    if null_break and break_in != "slope":
        x = np.column_stack([x, *(np.arange(1, n + 1) == b + 1 for b in dates)])
    return annihilator(x)


def quadratic_form(q, bias):
    c = np.tri(len(q), k=-1)
    return (c.T @ q + q @ c) / 2 - bias * c.T @ q @ c


def direct(wide, dates, **model):
    """Z and the sum of squares, from dense matrices."""
    series, qs = [], []
    for _, column in wide.items():
        y = column.dropna()
        series.append(y.to_numpy())
        qs.append(projector(len(y) - 1, np.array(dates) - y.index[0], **model))
    pairs = list(zip(series, qs, strict=True))
    rho = sum(y[:-1] @ q @ y[1:] for y, q in pairs) / sum(
        y[:-1] @ q @ y[:-1] for y, q in pairs
    )
    lagged = [q @ np.tri(len(q), k=-1) for q in qs]
    d = sum((p**2).sum() for p in lagged)
    bias = sum(map(np.trace, lagged)) / d
    variance = 2 * sum((quadratic_form(q, bias) ** 2).sum() for q in qs) / d**2
    ssr = sum(((q @ (y[1:] - rho * y[:-1])) ** 2).sum() for y, q in pairs)
    return (rho - 1 - bias) / variance**0.5, ssr


@pytest.mark.parametrize("t", [3, 5, 10, 25, 200])
def test_closed_forms_without_a_break(t, rng):
    y = rng.normal(size=(t + 1, 3))
    expected = {
        "n": (0, 2 / (t * (t - 1))),
        "c": (
            -3 / (t + 1),
            3 * (17 * t**2 - 20 * t + 17) / (5 * (t - 1) * (t + 1) ** 3),
        ),
        "ct": (
            -15 / (2 * (t + 2)),
            15 * (193 * t**2 - 728 * t + 1147) / (112 * (t + 2) ** 3 * (t - 2)),
        ),
    }
    for trend, moments in expected.items():
        res = HarrisTzavalisTest(y, trend=trend).fit("asymptotic")
        assert (res.bias, res.variance) == pytest.approx(moments)


@pytest.mark.parametrize("t", [5, 10, 17, 50])
def test_theorems_3_and_4(t, rng):
    y = rng.normal(size=(t + 1, 2))
    coefficients = [
        [40, -120, 204, -208, 162, -78, 17],
        [120, -624, 1056, -1176, 702, -180],
        [636, -1920, 3144, -2400, 753],
        [1072, -3408, 3768, -1552],
        [1158, -2634, 1539],
        [642, -420],
        [-293],
    ]
    for b in range(2, t - 2):
        share = b / t
        base = (1 + 2 * share**2 - 2 * share) * t**2 + (2 * share - 2) * t - 1
        top = np.polyval([np.polyval(row, share) for row in coefficients], t)
        res = HarrisTzavalisBreakTest(y, break_dates=b).fit("asymptotic")
        assert res.bias == pytest.approx(-3 * (t - 3) / base)
        assert res.variance == pytest.approx(3 * top / (5 * base**4))


def test_reference_values(g7):
    plain = HarrisTzavalisTest(g7).fit()
    assert (plain.rho, plain.statistic) == pytest.approx((0.97323487, 0.98598296))
    shifted = HarrisTzavalisBreakTest(g7, break_dates=1973).fit()
    assert (shifted.rho, shifted.statistic) == pytest.approx((0.98478878, 2.59103455))


def test_no_deterministic_terms_keep_the_first_value(g7):
    y = g7.to_numpy()
    expected = (y[1:] * y[:-1]).sum() / (y[:-1] ** 2).sum()
    assert HarrisTzavalisTest(g7, trend="n").fit().rho == pytest.approx(expected)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("null_break", [True, False])
@pytest.mark.parametrize("count", [1, 2])
def test_paths_and_choices_with_unequal_spans(model, null_break, count, rng):
    wide = pd.DataFrame(rng.normal(size=(19, 4)).cumsum(axis=0))
    wide.iloc[:5, 0] = wide.iloc[-4:, 1] = np.nan
    sets = [d for d in combinations(range(2, 16), count) if np.all(np.diff(d) >= 3)]
    options = model | {"null_break": null_break}
    expected = np.array([direct(wide, dates, **options) for dates in sets])
    for column, method in enumerate(("min", "ssr")):
        test = HarrisTzavalisBreakTest(
            wide, n_breaks=count, break_method=method, **options
        )
        res = test.fit(n_resamples=1)
        np.testing.assert_allclose(res.path[["Z", "ssr"]], expected, atol=1e-8)
        best = expected[:, column].argmin()
        assert tuple(res.breaks["date"]) == sets[best]
        assert res.statistic == pytest.approx(expected[best, 0])
        assert (res.resid**2).sum().sum() == pytest.approx(expected[best, 1])


@pytest.mark.parametrize("model", MODELS)
def test_breaks_under_the_null_are_absorbed_and_measured(model, rng):
    walks = rng.normal(size=(30, 40)).cumsum(axis=0)
    x = design(30, [12], **model)
    sizes = rng.normal(size=(x.shape[1], 40)) * 100
    plain = HarrisTzavalisBreakTest(walks, break_dates=11, **model).fit()
    broken = HarrisTzavalisBreakTest(walks + x @ sizes, break_dates=11, **model).fit()
    assert broken.statistic == pytest.approx(plain.statistic)
    assert broken.pvalue == pytest.approx(plain.pvalue, abs=3.3 * (0.5 / 1999) ** 0.5)
    changes = (broken.entities - plain.entities).filter(like="change")
    np.testing.assert_allclose(changes.T, sizes[len(model["trend"]) :], atol=1e-6)


def test_the_limit_of_the_minimum(rng):
    res = HarrisTzavalisBreakTest(rng.normal(size=(9, 5)), break_method="min").fit(
        "asymptotic"
    )
    forms = []
    for b in res.path.index:
        q = projector(8, [b], "c")
        p = q @ np.tri(8, k=-1)
        a = quadratic_form(q, np.trace(p) / (p**2).sum()).ravel()
        forms.append(a / np.linalg.norm(a))
    normal = stats.multivariate_normal(cov=np.inner(forms, forms), seed=0)
    above = normal.cdf(np.full(len(forms), -res.critical_values["5%"]))
    assert above == pytest.approx(0.95, abs=0.003)


def test_common_signs_see_the_entities_only_through_their_cross_products():
    model = HarrisTzavalisBreakTest(HarrisTzavalisProcess(5000, 12)(0))
    assert [group.condensed.shape for group in model._record.sample.groups] == [
        (12, 12)
    ]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((0, 10, 5, 1), 0.096491),
        ((0.5, 24, 12, 9), 0.911548),
        ((0.8, 10, 3, 1), 0.854219),
    ],
)
def test_ignored_shift(arguments, expected, rng):
    assert ignored_shift_limit(*arguments) == pytest.approx(expected, abs=1e-6)
    rho, t, b, ratio = arguments
    shocks = rng.normal(size=(t + 61, 20_000))
    shocks[61 + b :] += ratio**0.5
    y = lfilter([1], [1, -rho], shocks, axis=0)[60:]
    assert HarrisTzavalisTest(y).fit("asymptotic").rho == pytest.approx(
        expected, abs=0.008
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"break_dates": 1951}, "too near.*1952 to 2014"),
        ({"break_dates": 2030}, "not a period.*1952 to 2014"),
        ({"break_dates": {"CAN": 1973}}, "common to all"),
        ({"n_breaks": 6}, "at most 5"),
        ({"n_breaks": 5, "trim": 0}, "too many"),
        ({"trend": "n"}, "'c', 'ct'"),
    ],
)
def test_bad_options(options, message, g7):
    with pytest.raises(ValueError, match=message):
        HarrisTzavalisBreakTest(g7, **options)


def test_demeaning_one_entity_is_refused(g7):
    with pytest.raises(ValueError, match="at least two entities"):
        HarrisTzavalisTest(g7["USA"], demean=True)


def test_too_few_patterns_are_said(rng):
    model = HarrisTzavalisTest(rng.normal(size=(5, 50)))
    res = model.fit("bootstrap")
    assert res.pvalue >= 1 / 8
    assert [note for note in res.notes if "too few" in note] == [
        "There are only 8 distinct patterns, too few to reject at 5% whatever the "
        "data. Use inference='finite'."
    ]
    assert model.fit().inference == "finite"
    assert model.fit().pvalue < 0.01
