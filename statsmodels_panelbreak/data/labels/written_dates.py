"""Dates written as text, such as ``31/01/1960`` and ``01jan1960``."""

from __future__ import annotations

import calendar
import datetime as dt
import re

import pandas as pd

from . import timestamps
from .reading import Reading, match_all

_DAY_AND_MONTH = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})(?: 0?0:00(?::00)?)?")
_UNAMBIGUOUS = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?.*|(?=.*\d{4})(?=.*[a-z]{3}).*")


def read_text(texts: list[str]) -> Reading | None:
    """Read dates that have the year first or the month's name."""
    if not match_all(_UNAMBIGUOUS, texts):
        return None
    try:
        return timestamps.read_objects(texts)
    except ValueError:
        return None


def read_day_and_month(texts: list[str]) -> Reading | None:
    """Read dates with the year last, if they show whether the day comes first."""
    matches = match_all(_DAY_AND_MONTH, texts)
    if not matches:
        return None
    triples = [(int(m[1]), int(m[2]), int(m[3])) for m in matches]
    readings = {
        tuple(dt.date(y, m, d) for d, m, y in order)
        for order in (triples, [(b, a, y) for a, b, y in triples])
        if all(
            1 <= m <= 12 and 1 <= d <= calendar.monthrange(y, m)[1] for d, m, y in order
        )
    }
    if len(readings) == 1:
        return timestamps.read_index(pd.DatetimeIndex(list(readings.pop())))
    example = next((m[0] for m in matches if int(m[1]) != int(m[2])), matches[0][0])
    trouble = "could be swapped" if readings else "follow no single order"
    raise ValueError(
        f"The day and the month {trouble} in time labels such as {example!r}. "
        "Convert them with pd.to_datetime(..., dayfirst=True) or dayfirst=False."
    )
