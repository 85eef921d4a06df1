"""Ordered categories, whose order may be their owner's or merely the alphabet's."""

from __future__ import annotations

import re
from itertools import takewhile

import numpy as np
import pandas as pd

from ..naming import list_labels
from .reading import Reading, match_all

# Sorted text is in time order if it is a letter, or a year and then a letter or number.
_LETTERED = re.compile(r"(\d{4}[-_/:. ]*)?([a-z]|i{2,3}|iv)|\d{4}\D{0,2}\d{1,4}")
_COUNTED = re.compile(r"(\d+)(\D+)")


def _texts(labels: pd.CategoricalIndex) -> list[str]:
    return [str(label) for label in labels.remove_unused_categories().categories]


def is_alphabetical(labels: pd.CategoricalIndex) -> bool:
    """Whether the order is that of sorted text, as Stata's ``encode`` leaves it."""
    texts = _texts(labels)
    return texts in (sorted(texts), sorted(texts, key=str.casefold))


def _is_lettered(labels: pd.CategoricalIndex) -> bool:
    texts = [str(label) for label in labels.categories]
    # All the labels share what the first and the last of them do.
    pairs = zip(min(texts), max(texts), strict=False)
    shared = takewhile(lambda pair: pair[0] == pair[1] and not pair[0].isdigit(), pairs)
    start = len(list(shared))
    rests = [text[start:] for text in texts]
    if counts := match_all(_COUNTED, rests):  # as in "01 visit", "02 visit"
        numbers = [int(m[1]) for m in counts]
        if len({m[2] for m in counts}) == 1:
            return bool(np.all(np.diff(numbers) == 1))
    padded = len(set(map(len, rests))) == 1 or not rests[0][-1:].isdigit()
    return padded and bool(match_all(_LETTERED, rests))


def _agree(labels: pd.CategoricalIndex, reading: Reading) -> bool:
    return bool(np.all(np.diff(reading.keys[np.argsort(labels.codes)]) >= 0))


def read_ordered(labels: pd.CategoricalIndex, own: Reading | None) -> Reading:
    """Choose between the declared order and the labels' ``own`` reading, if any."""
    alphabetical = is_alphabetical(labels)
    if own is not None and (own.is_calendar or alphabetical or _agree(labels, own)):
        return own
    if alphabetical and not _is_lettered(labels):
        raise ValueError(
            f"The time labels are ordered categories ({list_labels(_texts(labels), 3)})"
            ", but in alphabetical order, which need not be the order in time. "
            "Convert their text with pd.to_datetime and its format=, or put them in "
            "time order with .cat.reorder_categories. If the alphabet's order is the "
            "right one, pass their .cat.codes."
        )
    return Reading(labels.codes.astype(np.int64), "rank")


def overruled_note(labels: pd.Index, reading: Reading) -> str | None:
    """Tell when dates were put in another order than the one declared for them."""
    if not (isinstance(labels, pd.CategoricalIndex) and labels.ordered):
        return None
    if _agree(labels, reading) or is_alphabetical(labels):
        return None
    return (
        "The time labels are in the calendar's order, not in that of their "
        "categories. To use the categories' order, pass their .cat.codes."
    )
