"""Catch one entity that is split in two by the spelling of its label."""

from __future__ import annotations

import itertools
import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from .cells import is_numeric

_WHOLE_NUMBER = re.compile(r"0*(\d+)(?:\.0*)?")


def _plain(label: Any) -> str:
    """A label without its case, accents, spaces, type and leading zeros."""
    text = str(label)
    if not text.isascii():
        marks = unicodedata.normalize("NFKD", text)
        text = "".join(c for c in marks if unicodedata.category(c) not in ("Mn", "Cf"))
    text = "".join(text.casefold().split())
    if text[:1].isdigit() and (number := _WHOLE_NUMBER.fullmatch(text)):
        return number[1]
    return text


def find_lookalikes(entities: pd.Index) -> list[tuple[int, int]]:
    """The pairs of positions whose labels may be one, differently spelt."""
    if is_numeric(entities.dtype):
        return []
    plain = list(map(_plain, entities.tolist()))
    if len(set(plain)) == len(plain):
        return []
    groups: dict[str, list[int]] = {}
    for row, text in enumerate(plain):
        groups.setdefault(text, []).append(row)
    return [p for rows in groups.values() for p in itertools.combinations(rows[:20], 2)]


def refuse_stray_spaces(entities: pd.Index, pairs: list[tuple[int, int]]) -> None:
    """Refuse labels that differ only in spaces, which nobody means."""
    for pair in pairs:
        one, other = entities[list(pair)].tolist()
        both_text = isinstance(one, str) and isinstance(other, str)
        if both_text and one.split() == other.split():
            raise ValueError(
                f"The entities {one!r} and {other!r} differ only in their spaces. "
                "Make them one, for example with .str.split().str.join(' ')."
            )


def check_takeovers(
    entities: pd.Index, pairs: list[tuple[int, int]], values: np.ndarray
) -> tuple[str, ...]:
    """Refuse lookalikes whose periods fit together, and note those that lie apart.

    Two that run side by side are two entities.
    """
    apart = []
    for pair in pairs:
        present = ~np.isnan(values[list(pair)])
        # Spliced sources often share the period at which they are joined.
        if not present.any(axis=1).all() or present.all(axis=0).sum() > 1:
            continue
        one, other = entities[list(pair)].tolist()
        if np.diff(np.flatnonzero(present.any(axis=0))).max(initial=1) > 2:
            apart.append(f"{one!r} and {other!r}")
            continue
        raise ValueError(
            f"The entities {one!r} and {other!r} look alike, and one takes over where "
            "the other stops. If they are one entity, give them one label, as with "
            f".replace({{{other!r}: {one!r}}}). If they are two, rename one."
        )
    if not apart:
        return ()
    return (f"These look alike, but count as two entities: {'; '.join(apart[:5])}.",)
