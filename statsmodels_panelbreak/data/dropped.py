"""Tell which periods and entities were left out, and why."""

from __future__ import annotations

from typing import Any

from .naming import list_labels
from .panel import Panel


def omission_notes(panel: Panel) -> list[str]:
    """What was cut, then each cause with its entities and one of them in full."""
    by_cause: dict[str, list[Any]] = {}
    for entity, fault in panel.dropped.items():
        by_cause.setdefault(fault.cause, []).append(entity)
    return [panel.cut_note] * bool(panel.cut_note) + [
        f"Left out by missing={panel.dropped_by!r}: {list_labels(entities)}. "
        f"{list_labels(entities[:1])} {panel.dropped[entities[0]]}."
        for entities in by_cause.values()
    ]
