"""Choose the null distribution of Harris and Tzavalis's Z."""

from __future__ import annotations

from ...base.record import Inference
from ...numerics.distributions import Null, Pearson, Simulated
from ...numerics.resampling import Resampler
from .null import ResampledDifferences, limit_of_minimum
from .record import HarrisTzavalisRecord

# With fewer differences, common signs have too few patterns to reject reliably.
_ENOUGH_FOR_COMMON_SIGNS = 8
# The least p-value is one over the number of distinct draws.
_PATTERNS_TO_REJECT = 20


def infer(record: HarrisTzavalisRecord, kind: str, resampler: Resampler) -> Inference:
    """The distribution of Z, of the kind asked for."""
    if kind == "auto":
        long = record.panel.lengths.max() - 1 >= _ENOUGH_FOR_COMMON_SIGNS
        kind = "bootstrap" if long and record.spec.terms.design.degree < 1 else "finite"
    if kind == "asymptotic":
        return _limit(record, resampler)
    return _resampled(record, kind, resampler)


def _limit(record: HarrisTzavalisRecord, resampler: Resampler) -> Inference:
    null: Null = Pearson(tail="left")
    how = "the standard normal limit"
    if record.spec.plan.estimated and record.spec.break_method == "min":
        null = Simulated(limit_of_minimum(record.sample, resampler), "left")
        how = "the minimum of the dates' correlated normal limits"
    return Inference(
        kind="asymptotic",
        statistics={"Z": record.z},
        nulls={"Z": null},
        description=how,
    )


def _resampled(
    record: HarrisTzavalisRecord, kind: str, resampler: Resampler
) -> Inference:
    scheme = ResampledDifferences(record.sample, record.spec.break_method)
    if common := kind == "bootstrap":
        draws = scheme.common(resampler)
        how = "shuffles" if scheme.shuffles else "sign flips"
        how += " of the differences, alike for all entities"
    else:
        draws = scheme.entity_signs(resampler, record.demeaned)
        how = "sign flips of each entity's differences"
    how += ", searching each again" * record.spec.plan.estimated
    notes: tuple[str, ...] = ()
    if (patterns := scheme.patterns(common)) < _PATTERNS_TO_REJECT:
        cure = "Use inference='finite'" if common else "More data are needed"
        notes = (
            f"There are only {patterns} distinct patterns, too few to reject "
            f"at 5% whatever the data. {cure}.",
        )
    return Inference(
        kind=kind,
        statistics={"Z": record.z},
        nulls={"Z": Simulated(draws, "left")},
        description=f"{len(draws):,} {how}",
        notes=notes,
    )
