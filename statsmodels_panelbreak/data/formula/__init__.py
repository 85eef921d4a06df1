"""Give a formula the values that pandas gives on the user's frame, or refuse it.

Patsy parses the right side and codes its categories. Each term is evaluated here, one
operation at a time, so that those which depend on the order of the rows can be kept
within each entity. `read` leads from a formula to a panel, and `expression` through a
term. What an operation sees is settled by `scope` (names), `caller` (data from outside
the frame), `text` and `widen` (types). `order` finds what its result rests on, and then
`rowwise` or `within` computes it.
"""

from .read import read_formula

__all__ = ["read_formula"]
