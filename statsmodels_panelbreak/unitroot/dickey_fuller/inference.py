"""The null distribution of a Dickey-Fuller panel test."""

from __future__ import annotations

from ...numerics.resampling import Resampler
from ...t_ratios.inference import TRatioInference, simulate
from .record import DickeyFullerRecord


def infer(
    record: DickeyFullerRecord, kind: str, resampler: Resampler
) -> TRatioInference:
    """The statistics' distributions, of the kind asked for."""
    if kind != "asymptotic":
        return simulate(record, kind, resampler)
    method, sample = record.method, record.sample
    return TRatioInference(
        kind=kind,
        statistics=record.statistics,
        nulls=method.textbook_nulls(sample),
        description="the paper's limit or table",
        notes=(
            "The paper's p-value ignores the choice of lags and other effects of a "
            "short sample, and often rejects far too readily. The default does not.",
        ),
        own_pvalues=method.textbook_pvalues(sample, record.observed.t[0], resampler),
    )
