"""What the models of the tests that combine t-ratios have in common."""

from __future__ import annotations

from typing import Any, TypeVar

from ..base.fit import PanelTest
from .record import TRatioRecord
from .results import TRatioResults

R = TypeVar("R", bound=TRatioResults)


class TRatioTest(PanelTest[R]):
    """A test of unit roots whose lags can be made to reach a year."""

    _null_has_unit_root = True
    _record: TRatioRecord

    def _yearly_lags(self) -> tuple[int, dict[str, Any]]:
        record = self._record
        free = {"lags": record.lag_plan.criterion or "aic", "max_lags": None}
        return record.most_lags, free
