"""Remove the dummies of categories that left the sample with their rows."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .naming import list_labels
from .panel import Panel


def without_unused_dummies(panel: Panel, presample: int = 0) -> Panel:
    """Keep the dummies that vary beyond the constant and the dummies before them.

    That also covers a reference category that is gone, whose place another takes.
    """
    if panel.exog is None or not panel.dummies:
        return panel
    needed = np.arange(len(panel.time)) >= panel.start[:, None] + presample
    entity, period = np.nonzero(needed & ~np.isnan(panel.values))
    basis = [np.ones(len(entity)) / np.sqrt(max(len(entity), 1))]
    unused = []
    for name in panel.dummies:
        column = panel.exog[entity, panel.exog_names.index(name), period]
        size = np.linalg.norm(column)
        for known in basis:
            column -= known * (known @ column)
        if (left := np.linalg.norm(column)) > 1e-8 * size:
            basis.append(column / left)
        else:
            unused.append(name)
    if not unused:
        return panel
    kept = [j for j, name in enumerate(panel.exog_names) if name not in unused]
    note = f"Left out as redundant in the sample: the dummies {list_labels(unused)}."
    return replace(
        panel,
        exog=panel.exog[:, kept] if kept else None,
        exog_names=tuple(panel.exog_names[j] for j in kept),
        dummies=tuple(name for name in panel.dummies if name not in unused),
        notes=(*panel.notes, note),
    )
