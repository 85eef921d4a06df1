"""Keep users' text as text in each output format."""

from __future__ import annotations

import html
import math
import re
import unicodedata

from .cells import Number

# Symbols that economists put in labels, and that pdfLaTeX cannot read as they are.
_SYMBOLS = {
    unicodedata.lookup(f"GREEK {case} LETTER {name.replace('mbda', 'mda')}"): name
    for case, names in {
        "SMALL": "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu "
        "nu xi pi rho sigma tau upsilon phi chi psi omega",
        "CAPITAL": "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
    }.items()
    for name in names.split()
} | {"\u2206": "Delta", "\u2264": "leq", "\u2265": "geq", "\u2248": "approx"}
_LATEX = str.maketrans(
    {
        **{char: f"$\\{name}$" for char, name in _SYMBOLS.items()},
        "\N{MINUS SIGN}": "$-$",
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
# Only a closing bracket is escaped: that stops a link, and "\[" can open mathematics.
_MARKDOWN = re.compile(
    r"[\\`*{}\]|#$~^@]|-(?=-)|(?<![^\W_])_|_(?![^\W_])"  # wherever they stand
    r"|^[-+:]|(?<=^\d)[.)](?= )|(?<=^\d\d)[.)](?= )"  # what would start a list
)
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
    composed = unicodedata.normalize("NFC", as_plain(text))
    return re.sub("-(?=-)", "-{}", composed.translate(_LATEX))


def as_markdown(text: str) -> str:
    """Text for Markdown, as Pandoc, Quarto and GitHub read it."""
    if isinstance(text, Number):
        return text.replace("*", r"\*")
    escaped = _MARKDOWN.sub(r"\\\g<0>", as_plain(text).strip())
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
