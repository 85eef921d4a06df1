"""The public seasonal unit-root tests."""

from __future__ import annotations

from typing import Any

from ..base import options
from ..numerics.designs import TRENDS
from .model import SeasonalBase


class NunesRodriguesTest(SeasonalBase):
    """LM tests for unit roots at the zero and seasonal frequencies, with a trend break.

    Parameters
    ----------
    endog : Series, DataFrame or array_like
        One series, periods by entities, or a Series indexed by (entity, time).
    period : int, optional
        The number of seasons. By default it is read from the time labels.
    n_breaks : {1, 0, "pretest"}
        Whether the trend's slope may change once. ``"pretest"`` allows it where
        a 5% test finds a change.
    break_dates : label, mapping or Series, optional
        The last period on the old slope, for all entities or by entity. By
        default it is estimated.
    break_method : {"ssr", "min"}
        Take the least-squares date, or for each statistic the date least
        favourable to the null.
    lags : int or {"t-stat", "aic", "bic", "maic"}
        The lags of the seasonal difference, or the rule that chooses them.
    max_lags : int, optional
        The most lags that a rule may choose. The default grows with the period
        and the length.
    trim : float
        The least share of the periods on each side of an estimated date.
    missing : {"raise", "drop"}
        What to do with an entity that cannot be tested.

    See Also
    --------
    HEGYTest : The same hypotheses, from a regression in levels.

    Notes
    -----
    ``t0`` tests the zero frequency, ``t_nyquist`` the highest if the period is
    even, and ``F_k`` (with ``t_alpha_k`` and ``t_beta_k``) k cycles a year.
    ``F_seasonal`` tests all but zero, and ``F_all``, the headline, all. Several
    entities are tested one by one, and combined by Fisher's method.

    References
    ----------
    Nunes and Rodrigues (2009).

    Examples
    --------
    >>> import numpy as np
    >>> from statsmodels_panelbreak import NunesRodriguesTest
    >>> walk = np.random.default_rng(1).normal(size=120).cumsum()
    >>> res = NunesRodriguesTest(walk, period=4, lags=0).fit()
    >>> res.differencing_filter.tolist()
    [1.0, -1.0]
    """

    _lm = True

    def __init__(
        self,
        endog: Any,
        *,
        period: int | None = None,
        n_breaks: int | str = 1,
        break_dates: Any = None,
        break_method: str = "ssr",
        lags: int | str = "t-stat",
        max_lags: int | None = None,
        trim: float = 0.1,
        missing: str = "raise",
    ) -> None:
        self._set_lags(lags, max_lags)
        panel = self._read(endog, None, missing)
        self._build(panel, period, 1, break_dates, n_breaks, break_method, trim)


class HEGYTest(SeasonalBase):
    """HEGY tests for unit roots at the zero and seasonal frequencies.

    Parameters
    ----------
    endog : Series, DataFrame or array_like
        One series, periods by entities, or a Series indexed by (entity, time).
    trend : {"ct", "c", "n"}
        A constant and a trend, a constant, or neither. A break needs ``"ct"``.
    seasonal : bool
        Whether each season has its own mean. Those means include a constant.
    n_breaks : {0, 1, "pretest"}
        Whether the trend's slope may change once.
    period, break_dates, break_method, lags, max_lags, trim, missing
        As in `NunesRodriguesTest`.

    Notes
    -----
    The statistics are named as in `NunesRodriguesTest`. Without a break they equal
    those of R's ``uroot::hegy.test``. With one, the series is first regressed on
    the seasonal means and the broken trend. The p-values are simulated at the
    series' own length, with its rules for the date and the lags.

    References
    ----------
    Hylleberg, Engle, Granger and Yoo (1990), as set out and extended to a break by
    Nunes and Rodrigues (2009).

    Examples
    --------
    >>> import numpy as np
    >>> from statsmodels.datasets import elec_equip
    >>> from statsmodels_panelbreak import HEGYTest
    >>> res = HEGYTest(np.log(elec_equip.load().data), lags=2).fit()
    >>> res.period, bool(res.to_frame().loc["t0", "pvalue"] > 0.05)
    (12, True)
    """

    _lm = False

    def __init__(
        self,
        endog: Any,
        *,
        period: int | None = None,
        trend: str = "ct",
        seasonal: bool = True,
        n_breaks: int | str = 0,
        break_dates: Any = None,
        break_method: str = "ssr",
        lags: int | str = "t-stat",
        max_lags: int | None = None,
        trim: float = 0.1,
        missing: str = "raise",
    ) -> None:
        self.trend = options.choice("trend", trend, TRENDS)
        self.seasonal = options.flag("seasonal", seasonal)
        if trend != "ct" and (n_breaks != 0 or break_dates is not None):
            raise ValueError(
                "A break here is a change in slope, so it needs trend='ct'."
            )
        self._set_lags(lags, max_lags)
        degree = max(TRENDS[trend], 0 if seasonal else -1)
        panel = self._read(endog, None, missing)
        self._build(panel, period, degree, break_dates, n_breaks, break_method, trim)
