"""What the two Harris-Tzavalis tests share."""

from __future__ import annotations

import math
from itertools import combinations
from typing import Any

import numpy as np

from ..base.breaks import BreakMixin
from ..base.model import PanelTest
from ..base.results import Inference
from ..data import checks
from ..data.panel import Panel
from ..numerics.distributions import Null, Pearson, Simulated
from ..numerics.resampling import Resampler
from .entities import own_statistics
from .null import Resampling, limit_of_minimum
from .regression import Terms
from .results import HarrisTzavalisResults
from .sample import Sample

# Regimes are counted in differences. A later one loses its first to the impulse.
MARGINS = (2, 3)
MAX_DATE_SETS, _MAX_SEARCH_CELLS = 200_000, 200_000_000
# With fewer differences, common signs have too few patterns to reject reliably.
_ENOUGH_FOR_COMMON_SIGNS = 8


class HarrisTzavalisBase(BreakMixin, PanelTest[HarrisTzavalisResults]):
    """The pooled autoregressive coefficient, less its bias under a unit root."""

    break_method = "ssr"
    null_break = True

    def _build(self, endog: Any, missing: str) -> None:
        panel, search = self._read(endog, None, missing), self._search
        self._terms = Terms.absorbing(search.design, self.null_break)
        if self._estimated:
            self._check_room(len(panel.time) - 1, "differences")
        count = (
            search.n_breaks if self._estimated else len(self._common_dates(panel, 1))
        )
        size = search.design.degree + 1 + count * self._terms.per_break
        differences = max(size + 1 + bool(count), 2, 2 + 3 * count)
        self._settle(
            checks.check_lengths(panel, differences + 1, self.missing), self._analyse
        )

    def _analyse(self, panel: Panel) -> Panel:
        self._sample = sample = Sample(panel, self._terms, self._date_sets(panel))
        self._chosen = int(sample.observed.best(self.break_method)[0])
        self._dates = sample.dates[self._chosen]
        self._own = own_statistics(panel, sample, self._dates)
        return self._refuse_exact(panel, self._own["spread"])

    def _date_sets(self, panel: Panel) -> np.ndarray:
        """Every admissible choice of dates, earliest first."""
        if not self._estimated:
            return self._common_dates(panel, 1)[None]
        search, length = self._search, len(panel.time) - 1
        count, gap = search.n_breaks, search.shortest(length)
        self._check_room(length, "differences")
        candidates = search.candidates(length)
        free = candidates[: len(candidates) - (count - 1) * (gap - 1)]
        total = math.comb(len(free), count)
        if not total:
            raise ValueError(
                f"trim={self.trim} leaves no room for a break in {length} differences."
            )
        if total > MAX_DATE_SETS or total * length > _MAX_SEARCH_CELLS:
            raise ValueError(
                f"n_breaks={count} means trying {total:,} sets of dates in {length:,} "
                "differences, which is too many. Lower n_breaks, raise trim, or pass "
                "break_dates."
            )
        return np.array(list(combinations(free, count))) + (gap - 1) * np.arange(count)

    def _best_inference(self) -> str:
        long = self._panel.lengths.max() - 1 >= _ENOUGH_FOR_COMMON_SIGNS
        return "bootstrap" if long and self._search.design.degree < 1 else "finite"

    def _fit(self, inference: str, resampler: Resampler) -> HarrisTzavalisResults:
        null: Null
        notes: tuple[str, ...] = ()
        if inference != "asymptotic":
            scheme, common = (
                Resampling(self._sample, self.break_method),
                inference == "bootstrap",
            )
            if common:
                draws = scheme.common(resampler)
                kind = "shuffles" if scheme.shuffles else "sign flips"
                kind += " of the differences, alike for all entities"
            else:
                draws = scheme.own_signs(resampler, self.demean)
                kind = "sign flips of each entity's differences"
            null = Simulated(draws, "left")
            how = f"{len(draws):,} {kind}" + ", searching each again" * self._estimated
            if (patterns := scheme.patterns(common)) < 20:
                cure = "Use inference='finite'" if common else "More data are needed"
                notes = (
                    f"There are only {patterns} distinct patterns, too few to reject "
                    f"at 5% whatever the data. {cure}.",
                )
        elif self._estimated and self.break_method == "min":
            null = Simulated(limit_of_minimum(self._sample, resampler), "left")
            how = "the minimum of the dates' correlated normal limits"
        else:
            null, how = Pearson(tail="left"), "the standard normal limit"
        return HarrisTzavalisResults(
            self, Inference(inference, {"Z": null}, how, notes)
        )
