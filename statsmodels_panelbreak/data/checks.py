"""Find the entities that cannot be tested."""

from __future__ import annotations

import numpy as np

from .panel import Panel, list_labels


def check_values(panel: Panel, missing: str, presample: int = 0) -> Panel:
    """Refuse or drop entities with gaps or values that are not finite.

    Regressors may be missing in an entity's first ``presample`` periods.
    """
    faulty = np.zeros(len(panel), dtype=bool)
    faulty[list(panel.faults)] = True
    panel = panel.exclude(faulty, panel.faults.__getitem__, missing)
    count = (~np.isnan(panel.values)).sum(axis=1)
    broken = np.isinf(panel.values).any(axis=1) | (count < panel.lengths)
    panel = panel.exclude(broken, lambda row: _explain(panel, row), missing)
    if panel.exog is None:
        return panel
    needed = np.arange(len(panel.time)) >= panel.start[:, None] + presample
    holes = ~np.isfinite(panel.exog) & (needed & ~np.isnan(panel.values))[:, None]

    def reason(row: int) -> str:
        period, column = np.argwhere(holes[row].T)[0]
        cure = ""
        if period == panel.start[row] + presample:
            cure = ", where it starts: if that is a lag, leave out the first rows"
        return (
            f"has no finite value of the regressor {panel.exog_names[column]!r} at "
            f"{panel.time.name(period)}{cure}"
        )

    return panel.exclude(holes.any(axis=(1, 2)), reason, missing)


def _explain(panel: Panel, row: int) -> str:
    series = panel.values[row]
    if np.isnan(series).all():
        return "has no observations"
    at = panel.start[row] + np.isfinite(series[panel.start[row] :]).argmin()
    if np.isinf(series[at]):
        return f"has an infinite value at {panel.time.name(at)}"
    return (
        f"has a gap: {panel.time.name(at)} is missing inside its span, "
        f"{panel.span(row)}"
    )


def check_lengths(panel: Panel, minimum: int | np.ndarray, missing: str) -> Panel:
    """Refuse or drop entities that are too short."""
    needed = np.broadcast_to(minimum, len(panel))
    lengths = panel.lengths

    def reason(row: int) -> str:
        return (
            f"is too short: it has {lengths[row]} periods ({panel.span(row)}), and "
            f"this specification needs at least {needed[row]}"
        )

    return panel.exclude(lengths < needed, reason, missing)


def check_variation(panel: Panel, missing: str, when: str = "") -> Panel:
    """Refuse or drop entities that never change."""
    low, high = panel.extremes
    constant = panel.is_rounding(high / panel.scale - low / panel.scale)
    return panel.exclude(
        constant, lambda row: f"is constant from {panel.span(row)}{when}", missing
    )


def check_balanced(panel: Panel) -> None:
    """Refuse a panel whose entities do not all have every period."""
    if panel.balanced:
        return
    short = panel.entities[panel.lengths < len(panel.time)]
    first, last = panel.start.max(), panel.stop.min() - 1
    shared = "They share no period, so leave some entities out."
    if first <= last:
        shared = (
            f"The longest window that all share is {panel.time.between(first, last)}. "
            "Keep that window, or leave those entities out."
        )
    raise ValueError(
        f"This test needs a balanced panel, but {list_labels(short, 10)} lack some of "
        f"{panel.time.between(0, -1)}. {shared}"
    )
