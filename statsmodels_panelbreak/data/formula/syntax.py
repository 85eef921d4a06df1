"""Split a formula, and refuse what patsy would discard without a word."""

from __future__ import annotations

import re
from typing import NamedTuple

import pandas as pd
import patsy

_QUOTED = re.compile(r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`""")
_EXPONENT = re.compile(r"\b\d[\d.]*[eE][-+]\d+")
# Patsy's operators, from the loosest to the tightest.
_OPERATORS = [re.compile(p) for p in (r"[-+]", r"(?<!\*)\*(?!\*)|/", ":", r"\*\*")]


class Formula(NamedTuple):
    """A formula's sides. ``left`` is Python, and ``name`` is how it was written."""

    name: str
    left: str
    terms: list[patsy.Term]
    ratios: list[str]


def display(code: str) -> str:
    """An expression without the quoting of its names."""
    return re.sub(r"Q\('(.*?)'\)", r"\1", code)


def _outline(text: str) -> str:
    """The text with all that is quoted or bracketed blanked out."""
    for pattern in (_QUOTED, _EXPONENT):
        text = pattern.sub(lambda match: "_" * len(match[0]), text)
    depth, kept = 0, []
    for char in text:
        depth -= char in ")]}"
        kept.append("_" if depth > 0 else char)
        depth += char in "([{"
    return "".join(kept)


def _unquote(text: str) -> str:
    def as_call(match: re.Match[str]) -> str:
        return f"Q({match[0][1:-1]!r})" if match[0][0] == "`" else match[0]

    return _QUOTED.sub(as_call, text)


def parse(formula: str, columns: pd.Index) -> Formula:
    """Split a formula into an expression on the left and terms on the right."""
    # A column's name may stand alone on the left, whatever characters it has.
    split = len(formula) if formula in columns else formula.find("~")
    if split < 0 or formula[:split].strip() not in columns:
        split = split if formula in columns else _outline(formula).find("~")
    left, right = (
        (formula, "") if split < 0 else (formula[:split], formula[split + 1 :])
    )
    name = left if left in columns else left.strip()
    if not name:
        raise ValueError(f"{formula!r} names no variable to test, left of '~'.")
    left = f"Q({name!r})" if name in columns else _unquote(name)
    right = _unquote(right).strip() or "1"
    if "#" in _QUOTED.sub("", left + right):
        raise ValueError(
            f"What follows '#' in {formula!r} would be ignored. Remove it, or put a "
            "name that has one in backticks."
        )
    described = patsy.ModelDesc.from_formula("~ " + right)
    ratios: list[str] = []
    _check_operators(right, ratios)
    if patsy.INTERCEPT not in described.rhs_termlist:
        raise _intercept_error(right)
    if re.fullmatch(r"`[^`]*`", name):
        name = name[1:-1]
    terms = [term for term in described.rhs_termlist if term.factors]
    return Formula(name, left, terms, ratios)


def _intercept_error(text: str) -> ValueError:
    return ValueError(
        f"{display(text)!r} removes the intercept. The options set the constant "
        "(trend=, or effects= in BaiPerronTest), so leave out '- 1' and '+ 0'. To "
        "subtract one from a variable, write I(x - 1)."
    )


def _terms(text: str) -> list[patsy.Term]:
    return [t for t in patsy.ModelDesc.from_formula(text).rhs_termlist if t.factors]


def _check_operators(text: str, ratios: list[str]) -> None:
    """Check each operator on the right, and collect the terms that look like ratios."""
    text = text.strip()
    outline = _outline(text)
    if re.fullmatch(r"\(_*\)", outline):
        _check_operators(text[1:-1], ratios)
        return
    for pattern in _OPERATORS:
        if matches := list(pattern.finditer(outline)):
            left, right = text[: matches[-1].start()], text[matches[-1].end() :]
            _check_operator(left.strip(), matches[-1][0], right.strip(), display(text))
            if matches[-1][0] == "/":
                ratios.append(display(text))
            for side in (left, right):
                _check_operators(side, ratios)
            return


def _check_operator(left: str, operator: str, right: str, text: str) -> None:
    if operator == "+" or left.endswith(("+", "-")):
        return
    if operator == "-" and right.strip("() ") == "1":
        raise _intercept_error(text)
    trouble = ""
    if operator == "**":
        if len(_terms(left)) == 1 and int(right.strip("() ")) > 1:
            trouble = "is not a power: a formula drops the exponent"
    elif operator == "-":
        if not set(_terms(right)) <= set(_terms(left)):
            trouble = "is not a difference: '-' removes a term, and that one is absent"
    else:
        first, second = (
            {f for term in _terms(side) for f in term.factors} for side in (left, right)
        )
        if first & second:
            trouble = "repeats a variable, which a formula counts only once"
    if trouble:
        raise ValueError(
            f"On the right of '~', {text!r} {trouble}. Put arithmetic inside I(...), "
            "as in I(x**2) or I(a - b)."
        )
