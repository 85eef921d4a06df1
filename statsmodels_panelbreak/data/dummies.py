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
    columns = [panel.exog_names.index(name) for name in panel.dummies]
    x = np.ones((len(entity), len(columns) + 1))
    x[:, 1:] = panel.exog[entity[:, None], columns, period[:, None]]
    x /= np.maximum(np.abs(x).max(axis=0, initial=0), 1e-300)
    products = x.T @ x
    sizes, unused = products.diagonal().copy(), []
    # Sweep each column that adds something out of those that follow it.
    for j, name in enumerate(("", *panel.dummies)):
        if products[j, j] > 1e-10 * sizes[j]:
            products -= np.outer(products[j], products[j]) / products[j, j]
        elif j:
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
