"""The constructor and the fit that the Dickey-Fuller panel tests share."""

from __future__ import annotations

from typing import Any, ClassVar, TypeVar

from ...base import options
from ...base.model import read
from ...base.study import Call
from ...data import checks
from ...numerics.designs import TRENDS
from ...numerics.resampling import Resampler
from ...t_ratios.lags import LagPlan
from ...t_ratios.model import TRatioTest
from .inference import infer
from .record import DickeyFullerRecord, analyse
from .results import DickeyFullerResults
from .statistic import PanelStatistic

R = TypeVar("R", bound=DickeyFullerResults)


class DickeyFullerTest(TRatioTest[R]):
    """A test that combines the entities' augmented Dickey-Fuller regressions."""

    _trends: ClassVar[tuple[str, ...]] = tuple(TRENDS)
    _results: type[R]
    _record: DickeyFullerRecord

    def __init__(
        self,
        endog: Any,
        *,
        trend: str = "c",
        lags: Any = "aic",
        max_lags: int | None = None,
        demean: bool = False,
        seasonal: bool | None = None,
        period: int | None = None,
        missing: str = "raise",
    ) -> None:
        self._set_seasons(seasonal, period)
        self.trend = options.choice("trend", trend, self._trends)
        self.demean = options.flag("demean", demean)
        plan = LagPlan.checked(lags, max_lags)
        self.lags, self.max_lags = plan.lags, plan.max_lags
        method, panel = self._method(plan), read(endog, None, missing)
        needed = plan.periods_needed(panel, method.shape)
        panel = checks.check_lengths(panel, needed, missing)
        self._record = self._load(panel, analyse, missing, method=method)

    def _method(self, plan: LagPlan) -> PanelStatistic:
        """The statistic that this model's options define."""
        raise NotImplementedError

    def _fit(self, kind: str, resampler: Resampler, call: Call) -> R:
        record = self._record
        return self._results(self, record, infer(record, kind, resampler), call)
