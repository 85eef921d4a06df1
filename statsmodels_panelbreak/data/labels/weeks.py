"""Week codes, such as ``2020-W53``, ``2020w1`` and ``202001``."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..naming import show
from .reading import SEPARATOR, YEAR, Reading, match_all

_WEEK = r"(?:w|wk|week)[-_ ]?(?P<week>\d\d?)"
_FORMS = [
    re.compile(rf"{YEAR}{SEPARATOR}{_WEEK}"),
    re.compile(rf"{_WEEK}[-_/:., ]+{YEAR}"),
]
_UNMARKED = re.compile(rf"{YEAR}[-_/:](?P<week>\d\d?)")
_STATA = re.compile(r"\d{4}w[1-9]\d?")
_EPOCH = dt.date(1970, 1, 1)


def _weeks_in(year: int) -> int:
    return dt.date(year, 12, 28).isocalendar().week


def monday(year: int, week: int) -> int:
    """The first day of an ISO week, counted from 1970."""
    return (dt.date.fromisocalendar(year, week, 1) - _EPOCH).days


def read_text(texts: list[str]) -> Reading | None:
    """Read labels that all name a year and a week."""
    for pattern in (*_FORMS, _UNMARKED):
        if matches := match_all(pattern, texts):
            year = np.array([int(m["year"]) for m in matches])
            week = np.array([int(m["week"]) for m in matches])
            if pattern is not _UNMARKED or are_likely(week):
                return read_numbers(year, week, texts)
    return None


def are_likely(parts: np.ndarray) -> bool:
    """Whether numbers that follow a year are too many to be its months."""
    return 52 in parts or len(np.unique(parts[(parts > 12) & (parts <= 53)])) > 1


def read_numbers(year: np.ndarray, week: np.ndarray, labels: Sequence[Any]) -> Reading:
    """Read weeks by the ISO calendar if any is the 53rd, and else at 52 a year."""
    for at in np.flatnonzero((week < 1) | (week > 52)).tolist():
        last = _weeks_in(int(year[at]))
        if not 1 <= week[at] <= last:
            raise ValueError(
                f"The time label {show(labels[at])!r} is no week: the ISO weeks of "
                f"{year[at]} run from 1 to {last}. Remove its rows if it stands for "
                "an unknown week. If the weeks follow another calendar, label each "
                "by the date of its first day."
            )
    if week.max() <= 52:
        return Reading(year * 52 + week, "week")
    return Reading(np.array(list(map(monday, year, week))), "day", 7)


def skipped_week_note(labels: pd.Index, keys: np.ndarray) -> str | None:
    """Tell where years of 52 weeks pass over a 53rd ISO week."""
    ends = [at for at in np.flatnonzero(keys[:-1] % 52 == 0) if keys[at] > 52]
    for at in ends:
        year, after = int(keys[at]) // 52 - 1, show(labels[at + 1])
        # Stata's years always have 52.
        if _weeks_in(year) == 53 and not _STATA.fullmatch(after):
            return (
                f"{after} is taken to follow {show(labels[at])}. If these are ISO "
                f"weeks, {year}-W53 lies between them and is missing for all entities."
            )
    return None
