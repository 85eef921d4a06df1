"""Catch entities that keep the same rhythm, each on its own dates."""

from __future__ import annotations

import numpy as np

from ..naming import list_labels
from ..panel import Panel

_DAYS_IN = {"month": 30.4, "day": 1, "second": 1 / 86_400}
# By the least number of days between an entity's own dates: the cause and the cure.
_CAUSES = (
    (
        350,
        "years end on different dates, as fiscal years do",
        "Label each row by its fiscal year, for example with .dt.year",
    ),
    (
        80,
        "quarters end on different dates, as fiscal quarters do",
        "Label each row by its quarter, with .dt.to_period('Q')",
    ),
    (
        27,
        "months are dated on different days",
        "Label each row by its month, with .dt.to_period('M')",
    ),
    (
        6,
        "weeks are dated on different days",
        "Label each row by its week, with .dt.to_period('W')",
    ),
    (
        0.9,
        "days are stamped at different times, as in different time zones",
        "Label each row by its date in its own time zone, with .date()",
    ),
)


def refuse_staggered(panel: Panel) -> None:
    """Refuse a calendar that is finer than every entity's own."""
    keys, unit, _ = panel.time.reading
    if unit not in _DAYS_IN or len(panel) < 2:
        return
    present = ~np.isnan(panel.values)
    count = present.sum(axis=1)
    joined = present[:, 1:] & present[:, :-1] & panel.time.follows[1:]
    if present.all() or np.any((count > 2) & (joined.sum(axis=1) > 0.6 * count)):
        return
    entity, period = np.nonzero(present)
    own_steps = np.diff(keys[period])[np.diff(entity) == 0]
    if not len(own_steps) or np.median(own_steps) < 1.5 * panel.time.step:
        return
    days = np.median(own_steps) * _DAYS_IN[unit]
    first = int(count.argmax())
    others = present & ~present[first]
    # Within the first entity's span, so that the dates are truly its neighbours'.
    others[:, : panel.start[first]] = others[:, panel.stop[first] :] = False
    if not others.any():
        return
    at, other = np.argwhere(others.T)[0]
    before = np.flatnonzero(present[first, :at])[-1]
    examples = ", and ".join(
        f"{list_labels([panel.entities[row]])} has {panel.time.name(position)}"
        for row, position in ((first, before), (other, at))
    )
    for least, cause, cure in _CAUSES:
        if days >= least:
            raise ValueError(f"The entities' {cause}: {examples}. {cure}.")
