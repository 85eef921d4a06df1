"""What every kind of time label is read into."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

YEAR, SEPARATOR = r"(?P<year>\d{4})", r"[-_/:. ]*"


class Reading(NamedTuple):
    """Time labels as numbers that sort and subtract.

    ``unit`` is ``"number"``, ``"month"`` or ``"day"`` (both since 1970),
    ``"second"``, ``"week"`` for years of 52, or ``"rank"`` for labels that have
    only an order. ``width`` is how many units one label covers.
    """

    keys: np.ndarray
    unit: str
    width: int = 1

    @property
    def is_calendar(self) -> bool:
        """Whether the labels are dates or likely years, not mere counts."""
        if self.unit in ("number", "month"):
            years = self.keys if self.unit == "number" else 1970 + self.keys / 12
            return bool(np.all((years >= 1800) & (years <= 2100)))
        return self.unit != "rank"


def from_parts(year: Any, part: Any, per_year: int) -> Reading:
    """Read years with their half, quarter or month, which is counted from one."""
    width = 12 // per_year
    keys = (np.asarray(year) - 1970) * 12 + (np.asarray(part) - 1) * width
    return Reading(keys.astype(np.int64), "month", width)


def from_quarters_or_months(year: np.ndarray, part: np.ndarray) -> Reading:
    """Read parts that may be either: years that end at 4 have quarters."""
    return from_parts(year, part, 4 if part.max() == 4 and np.ptp(year) else 12)


def match_all(pattern: re.Pattern[str], texts: list[str]) -> list[re.Match[str]]:
    """Each text's match, whatever its case; nothing unless all of them match."""
    matches = []
    for text in texts:
        if not (match := pattern.fullmatch(text.lower())):
            return []
        matches.append(match)
    return matches
