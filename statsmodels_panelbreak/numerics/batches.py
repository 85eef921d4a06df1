"""Cut and join dataclasses whose arrays hold a row for each series."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

Batch = TypeVar("Batch", bound=Any)


def _arrays(batch: Any) -> dict[str, np.ndarray]:
    values = {field.name: getattr(batch, field.name) for field in fields(batch)}
    return {name: x for name, x in values.items() if isinstance(x, np.ndarray)}


def take(batch: Batch, rows: np.ndarray | slice) -> Batch:
    """Some series' part of a batch."""
    return replace(batch, **{name: x[rows] for name, x in _arrays(batch).items()})


def gather(count: int, parts: Iterable[tuple[np.ndarray | slice, Batch]]) -> Batch:
    """One batch of ``count`` series, from parts and the rows where each belongs."""
    whole: dict[str, np.ndarray] = {}
    for rows, part in parts:
        if isinstance(rows, slice) and rows == slice(None):
            return part
        for name, values in _arrays(part).items():
            if name not in whole:
                whole[name] = np.empty((count, *values.shape[1:]), values.dtype)
            whole[name][rows] = values
    return replace(part, **whole)
