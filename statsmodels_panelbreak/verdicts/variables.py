"""Read each variable of a long frame once, in levels and in first differences."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import patsy

from ..data.formula import read_formula
from ..data.formula.scope import diff
from ..data.formula.syntax import parse
from ..data.naming import list_labels, show
from ..data.panel import Fault, Panel
from ..data.tables import to_pandas

LEVELS, DIFFERENCES = "levels", "differences"
# The built-in diff, under a name that no function of the caller's will hide.
_DIFF = "first_difference_"

# A panel, or why it cannot be read.
Readings = dict[tuple[Any, str], Panel | str]


def read_variables(
    data: Any,
    variables: Mapping[Any, Any],
    entity: Any,
    time: Any,
    differences: bool,
    env: patsy.EvalEnvironment,
) -> Readings:
    """The panels by label and form. A fault of the call or the whole frame raises."""
    frame = to_pandas(data)
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(
            "data must be a long DataFrame, with a row per entity and period, not "
            f"{type(data).__name__}."
        )
    env = env.with_outer_namespace({_DIFF: diff})

    def read(formula: str, name: str) -> Panel | ValueError:
        try:
            panel = read_formula(formula, frame, None, entity, time, env, False)
        except ValueError as error:
            return error
        faults = {
            row: Fault(*(part.replace(_DIFF, "diff") for part in fault))
            for row, fault in panel.faults.items()
        }
        notes = tuple(note.replace(_DIFF, "diff") for note in panel.notes)
        return replace(panel, name=name, faults=faults, notes=notes)

    found: dict[tuple[Any, str], Panel | ValueError] = {}
    for label, variable in variables.items():
        formula = _formula(variable, frame)
        levels = found[label, LEVELS] = read(formula, show(label))
        if isinstance(levels, ValueError) and variable not in frame.columns:
            raise levels
        if differences:
            formula = f"{_DIFF}({parse(formula, frame.columns).left})"
            found[label, DIFFERENCES] = read(formula, f"diff({show(label)})")
    errors = [error for error in found.values() if isinstance(error, ValueError)]
    if len(errors) == len(found):
        raise errors[0]
    return {key: x if isinstance(x, Panel) else str(x) for key, x in found.items()}


def labelled(variables: Any) -> dict[Any, Any]:
    """Each variable under the label that the table gives it."""
    if isinstance(variables, (pd.DataFrame, bytes)) or variables is None:
        raise TypeError("variables must be a list of the names of columns.")
    if isinstance(variables, Mapping):
        pairs = list(variables.items())
    elif isinstance(variables, str) or not isinstance(variables, Iterable):
        pairs = [(variables, variables)]
    else:
        pairs = [(variable, variable) for variable in variables]
    if not pairs:
        raise ValueError("variables is empty: name at least one column.")
    if not all(pd.api.types.is_hashable(variable) for _, variable in pairs):
        raise TypeError("variables must hold the names of columns, not their values.")
    labels = pd.Index([show(label) for label, _ in pairs])
    if labels.has_duplicates:
        twice = list_labels(labels[labels.duplicated()])
        raise ValueError(f"variables names {twice} more than once.")
    return dict(pairs)


def _formula(variable: Any, frame: pd.DataFrame) -> str:
    if isinstance(variable, str):
        return variable
    if variable not in frame.columns:
        raise ValueError(
            f"The variable {variable!r} is not a column. The columns are "
            f"{list_labels(frame.columns, 20)}."
        )
    return f"Q({variable.item() if isinstance(variable, np.generic) else variable!r})"
