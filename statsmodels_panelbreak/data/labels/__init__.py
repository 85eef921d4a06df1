"""Read time labels, however they are written, as numbers on a common scale.

Each kind of label has its own file, and ``dispatch`` chooses among them.
"""

from .dispatch import read_date, read_labels
from .reading import Reading

__all__ = ["Reading", "read_date", "read_labels"]
