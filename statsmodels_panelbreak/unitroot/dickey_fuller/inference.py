"""Choose the null distribution of a Dickey-Fuller panel test."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.record import Inference
from ...numerics.resampling import Resampler
from . import null
from .record import DickeyFullerRecord

# With fewer periods, common signs have too few patterns to reject reliably.
FEWEST_FOR_BOOTSTRAP = 9


@dataclass(frozen=True, eq=False, kw_only=True)
class DickeyFullerInference(Inference):
    """An inference that also covers the single t-ratios.

    Attributes
    ----------
    own_pvalues : ndarray
        A p-value for each entity, and then for any factors.
    n_flips : int
        The number of bootstrap draws behind each; zero for the other kinds.
    """

    own_pvalues: np.ndarray
    n_flips: int = 0


def infer(
    record: DickeyFullerRecord, kind: str, resampler: Resampler
) -> DickeyFullerInference:
    """The statistics' distributions, of the kind asked for."""
    if kind == "asymptotic":
        return _textbook(record, resampler)
    longest = int(record.panel.lengths.max())
    too_short = longest < FEWEST_FOR_BOOTSTRAP
    shortage = (
        f"the bootstrap needs {FEWEST_FOR_BOOTSTRAP} periods, and no entity has more "
        f"than {longest}"
    )
    reason, notes, n_draws = "", [], resampler.count(null.N_DRAWS)
    if kind == "auto" and too_short:
        kind, reason = "finite", shortage
        notes.append(
            "The panel is too short for the bootstrap, so this p-value assumes "
            "independent entities with uncorrelated shocks of constant variance."
        )
    elif kind == "auto":
        reason = "the default, which allows for autocorrelation and common shocks"
    if kind == "finite":
        draws, how = null.gaussian_walks(record, resampler), "panels of Gaussian walks"
    elif too_short:
        raise ValueError(
            f"inference={kind!r} is not possible: {shortage}. Use 'finite' or "
            "'asymptotic'."
        )
    else:
        kind, draws = "bootstrap", null.bootstrap(record, resampler)
        how = "sign flips of autoregressive shocks, alike for all entities"
    return DickeyFullerInference(
        kind=kind,
        statistics=record.statistics,
        nulls=dict(draws.nulls),
        description=f"{n_draws:,} {how}",
        reason=reason,
        notes=tuple(notes),
        own_pvalues=draws.pvalues,
        n_flips=n_draws if kind == "bootstrap" else 0,
    )


def _textbook(
    record: DickeyFullerRecord, resampler: Resampler
) -> DickeyFullerInference:
    method, sample = record.method, record.sample
    return DickeyFullerInference(
        kind="asymptotic",
        statistics=record.statistics,
        nulls=method.textbook_nulls(sample),
        description="the paper's limit or table",
        notes=(
            "The paper's p-value ignores the choice of lags and other effects of a "
            "short sample, and often rejects far too readily. The default does not.",
        ),
        own_pvalues=method.textbook_pvalues(sample, record.observed.t[0], resampler),
    )
