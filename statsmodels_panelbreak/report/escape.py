"""Keep users' text as text in each output format."""

from __future__ import annotations

import html
import math
import re
from typing import Any

_LATEX = str.maketrans(
    {
        **{char: "\\" + char for char in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        # After a row's end, these two would be read as its arguments.
        "[": "{[}",
        "*": "{*}",
    }
)
_CONTROL = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]")
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]?\d+)?")


class Number(str):
    """A number as it is displayed, which remembers its full value."""

    value: float


def number(value: Any, digits: int = 3) -> Number:
    """A number to some decimals, or in scientific form if tiny or huge."""
    size = abs(value)
    if isinstance(value, int):
        text = str(value)
    elif size and math.isfinite(size) and not 10.0 ** (1 - digits) <= size < 1e6:
        text = f"{value:.{digits}g}"
    else:
        text = f"{value:.{digits}f}"
    return _remember(text, value)


def probability(value: float) -> Number:
    """A p-value to four decimals, never shown as zero."""
    return _remember("<0.0001" if value < 1e-4 else f"{value:.4f}", value)


def _remember(text: str, value: Any) -> Number:
    cell = Number(text)
    cell.value = value if isinstance(value, int) else float(value)
    return cell


def as_plain(text: str) -> str:
    """Text on one line."""
    return _CONTROL.sub(" ", text)


def as_html(text: str) -> str:
    """Text for HTML."""
    return html.escape(as_plain(text))


def as_latex(text: str) -> str:
    """Text for LaTeX."""
    escaped = re.sub("-(?=-)", "-{}", as_plain(text).translate(_LATEX))
    if isinstance(text, Number) and text.startswith("-"):
        return "$-$" + escaped[1:]
    return escaped


def as_csv(text: str) -> str:
    """A field that a spreadsheet will not run as a formula."""
    if isinstance(text, Number):
        return "" if math.isinf(text.value) else repr(text.value)
    text = as_plain(text)
    risky = text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if risky and not _NUMBER.fullmatch(text) else text


def as_label(text: str) -> str:
    """Text that matplotlib will not read as mathematics."""
    return as_plain(text).replace("$", r"\$")
