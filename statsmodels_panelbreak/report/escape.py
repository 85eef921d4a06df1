"""Keep users' text as text in each output format."""

from __future__ import annotations

import html
import math
import re

from .cells import Number
from .latex_characters import spell

# Only a closing bracket is escaped: that stops a link, and "\[" can open mathematics.
_MARKDOWN = re.compile(
    r"[\\`*{}\]|#$~^@]|-(?=-)|(?<![^\W_])_|_(?![^\W_])"  # wherever they stand
    r"|^[-+:]|(?<=^[Tt]able):"  # what would start a list or a caption
)
# Pandoc numbers lists with digits, letters and Roman numerals, also in brackets.
_LIST_NUMBER = re.compile(r"^(\(?(?:\d+|[a-zA-Z]|[ivxlcdm]+|[IVXLCDM]+))([.)] )")
_MARKUP = re.compile(r"[<>]|&(?=#?\w+;)")
_CONTROL = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]")
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]?\d+)?")


def as_plain(text: str) -> str:
    """Text on one line."""
    return _CONTROL.sub(" ", text)


def as_html(text: str) -> str:
    """Text for HTML."""
    return html.escape(as_plain(text))


def as_latex(text: str) -> str:
    """Text for LaTeX."""
    if isinstance(text, Number):
        body = re.sub("^-", "$-$", text.removesuffix(text.stars)).replace("<", "$<$")
        # The stars take no room, so that the numbers in a column stay aligned.
        return body + (rf"\rlap{{$^{{{text.stars}}}$}}" if text.stars else "")
    return re.sub("-(?=-)", "-{}", spell(as_plain(text)))


def as_markdown(text: str) -> str:
    """Text for Markdown, as Pandoc, Quarto and GitHub read it."""
    if isinstance(text, Number):
        return text.replace("*", r"\*")
    escaped = _MARKDOWN.sub(r"\\\g<0>", as_plain(text).strip())
    escaped = _LIST_NUMBER.sub(r"\1\\\2", escaped)
    return _MARKUP.sub(lambda found: html.escape(found[0]), escaped)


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
