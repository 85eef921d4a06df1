"""Tell which entities were left out, and why."""

from __future__ import annotations

import re
from typing import Any

from .naming import list_labels
from .panel import Panel

# A reason says what is wrong, and then where: "is constant from 1950 to 2017".
_DETAILS = re.compile(r"(:|,| from | at | for |\d).*", re.DOTALL)


def dropped_notes(panel: Panel) -> list[str]:
    """A note for each kind of reason, with its entities and one of them in full."""
    by_kind: dict[str, list[Any]] = {}
    for entity, reason in panel.dropped.items():
        by_kind.setdefault(_DETAILS.sub("", reason), []).append(entity)
    return [
        f"Left out by missing={panel.dropped_by!r}: {list_labels(entities)}. "
        f"{list_labels(entities[:1])} {panel.dropped[entities[0]]}."
        for entities in by_kind.values()
    ]
