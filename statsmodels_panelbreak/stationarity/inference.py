"""Score the entities, and choose the null distribution of Hadri's Z."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..base.record import Inference
from ..numerics.distributions import Null, Pearson, Simulated
from ..numerics.resampling import Resampler
from .bootstrap import rotated_z
from .cumulants import exact_cumulants, reference_cumulants, simulated_cumulants
from .ratio import RatioOptions
from .record import HadriRecord
from .scores import Scores, autoregressive_scores, plain_scores


@dataclass(frozen=True, eq=False, kw_only=True)
class HadriInference(Inference):
    """Adds the entities' scores, and the distribution of each one's value."""

    scores: Scores
    entity_nulls: Pearson


def infer(record: HadriRecord, kind: str, resampler: Resampler) -> HadriInference:
    """Z, and its distribution of the kind asked for."""
    kind = "finite" if kind == "auto" else kind
    options, scores = record.spec.ratio, _score(record, resampler)
    if kind != "asymptotic" and options.needs_calibration:
        # In a bootstrap, n_resamples counts the rotations.
        count = resampler.n_resamples if kind == "finite" else None
        cumulants = simulated_cumulants(record, replace(resampler, n_resamples=count))
        entity_nulls = scores.entity_nulls(cumulants)
    elif options.serial == "ar":
        entity_nulls = Pearson(scores.mean, scores.sd, 0.0)
    else:
        entity_nulls = scores.entity_nulls(exact_cumulants(record.measures))

    null: Null
    if kind == "asymptotic":
        null, how = Pearson(), "the standard normal limit"
    elif kind == "finite":
        null = scores.panel_null(entity_nulls, record.demeaned)
        source = "simulated" if options.needs_calibration else "exact"
        how = f"Pearson type III, from Z's {source} cumulants{_allowed_for(options)}"
    else:
        draws = rotated_z(record, scores, entity_nulls, resampler)
        null = Simulated(draws)
        how = f"{len(draws):,} common rotations of the residuals{_allowed_for(options)}"
    return HadriInference(
        kind=kind,
        statistics={"Z": scores.z},
        nulls={"Z": null},
        description=how,
        scores=scores,
        entity_nulls=entity_nulls,
    )


def _score(record: HadriRecord, resampler: Resampler) -> Scores:
    spec, panel = record.spec, record.panel
    if spec.ratio.serial == "ar":
        fitted = reference_cumulants(record, resampler)
        return autoregressive_scores(record.measures, fitted)
    return plain_scores(
        record.measures,
        panel.lengths,
        spec.plan.search.design if spec.moments == "asymptotic" else None,
        spec.df_correction,
        panel.scale if spec.variance == "pooled" else None,
    )


def _allowed_for(options: RatioOptions) -> str:
    parts = ["the search for dates"] * options.estimated
    if options.serial != "none":
        parts.append(
            "autocorrelation" if options.serial == "ar" else "the kernel's noise"
        )
    return ", allowing for " + " and ".join(parts) if parts else ""
