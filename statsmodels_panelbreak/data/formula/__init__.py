"""Evaluate a formula on a long frame, never reading across entities by accident.

Patsy parses the right side and codes its categories. The expressions themselves are
evaluated here, one operation at a time, so that those which depend on the order of
the rows can be kept within each entity.
"""

from .read import read_formula

__all__ = ["read_formula"]
