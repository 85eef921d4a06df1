"""The null distribution of the Emerson-Kao statistics."""

from __future__ import annotations

from ..base.record import Inference
from ..numerics.distributions import Simulated
from ..numerics.resampling import FOR_COMPARISON, Resampler
from .paths import NAMES
from .record import ENOUGH_TO_CLUSTER, TrendRecord

# Five entities have 16 sign patterns, so their least p-value is above 5%.
_ENOUGH_TO_REJECT = 6


def infer(record: TrendRecord, kind: str, resampler: Resampler) -> Inference:
    """Simulate the statistics under the record's kind of errors."""
    count, model = len(record.panel), record.error_model
    if kind == "auto":
        few = count < ENOUGH_TO_CLUSTER
        kind = "bootstrap" if few and record.errors == "stationary" else "finite"
    notes: tuple[str, ...] = ()
    if record.clustered:
        if kind != "finite":
            raise ValueError(
                f"errors='cluster' has only inference='finite', not {kind!r}. "
                "errors='stationary', 'integrated' and 'local' have 'asymptotic', "
                "'finite' and 'bootstrap'."
            )
        if count < _ENOUGH_TO_REJECT:
            notes = (
                f"{count} entities have too few sign patterns to reject "
                "at 5%. Use errors='stationary' or 'integrated'.",
            )
        draws, how = record.clustered.flipped(resampler), "sign flips of whole entities"
    elif kind == "asymptotic":
        draws, how = model.limit(resampler), "draws from the limit"
    elif kind == "finite":
        draws = model.pooled(resampler)
        how = "panels of independent entities that share one error process"
    else:
        draws = model.sieve(resampler)
        how = "draws from an autoregression fitted to the mean series"
    return Inference(
        kind=kind,
        statistics=record.statistics,
        nulls={name: Simulated(x) for name, x in zip(NAMES, draws.T, strict=True)},
        description=f"{len(draws):,} {how}",
        notes=notes,
    )


def paper_pvalue(record: TrendRecord) -> float:
    """The limit's p-value for ``mean_wald``, scaled by the paper's pooled variance."""
    model, trend, at = record.error_model, record.trend, NAMES.index("mean_wald")
    statistics = trend.summarise(*trend.scaled(model.total, model.variances.mean()))
    return float(Simulated(model.limit(FOR_COMPARISON)[:, at]).pvalue(statistics[at]))
