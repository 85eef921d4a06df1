"""Spell users' characters so that pdfLaTeX sets them without any package."""

from __future__ import annotations

import re
import unicodedata

# Symbols that economists put in labels, and that pdfLaTeX cannot read as they are.
_SYMBOLS = {
    unicodedata.lookup(f"GREEK {case} LETTER {name.replace('mbda', 'mda')}"): name
    for case, names in {
        "SMALL": "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu "
        "nu xi pi rho sigma tau upsilon phi chi psi omega",
        "CAPITAL": "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
    }.items()
    for name in names.split()
}
_SYMBOLS |= {
    unicodedata.lookup(character): name
    for character, name in {
        "GREEK SMALL LETTER FINAL SIGMA": "varsigma",
        "GREEK THETA SYMBOL": "vartheta",
        "INCREMENT": "Delta",
        "LESS-THAN OR EQUAL TO": "leq",
        "LESS-THAN OR SLANTED EQUAL TO": "leq",
        "GREATER-THAN OR EQUAL TO": "geq",
        "GREATER-THAN OR SLANTED EQUAL TO": "geq",
        "MUCH LESS-THAN": "ll",
        "MUCH GREATER-THAN": "gg",
        "ALMOST EQUAL TO": "approx",
        "ASYMPTOTICALLY EQUAL TO": "simeq",
        "NOT EQUAL TO": "neq",
        "IDENTICAL TO": "equiv",
        "TILDE OPERATOR": "sim",
        "PROPORTIONAL TO": "propto",
        "MINUS-OR-PLUS SIGN": "mp",
        "ASTERISK OPERATOR": "ast",
        "DOT OPERATOR": "cdot",
        "BULLET OPERATOR": "bullet",
        "RING OPERATOR": "circ",
        "CIRCLED TIMES": "otimes",
        "SQUARE ROOT": "surd",
        "INFINITY": "infty",
        "N-ARY SUMMATION": "sum",
        "N-ARY PRODUCT": "prod",
        "INTEGRAL": "int",
        "PARTIAL DIFFERENTIAL": "partial",
        "NABLA": "nabla",
        "FOR ALL": "forall",
        "ELEMENT OF": "in",
        "NOT AN ELEMENT OF": "notin",
        "INTERSECTION": "cap",
        "UNION": "cup",
        "LEFT RIGHT ARROW": "leftrightarrow",
        "RIGHTWARDS DOUBLE ARROW": "Rightarrow",
        "LEFT RIGHT DOUBLE ARROW": "Leftrightarrow",
        "SCRIPT SMALL L": "ell",
        "WHITE UP-POINTING TRIANGLE": "triangle",
    }.items()
}
# TeX has no commands for the Greek letters that look like Latin ones.
_LATIN_LOOKING = str.maketrans(
    "\u0391\u0392\u0395\u0396\u0397\u0399\u039a"
    "\u039c\u039d\u039f\u03a1\u03a4\u03a7\u03bf",
    "ABEZHIKMNOPTXo",
)
# Nor has it the newer signs of currencies, so their codes stand in.
_CURRENCIES = {
    "\N{INDIAN RUPEE SIGN}": "INR",
    "\N{RUBLE SIGN}": "RUB",
    "\N{TURKISH LIRA SIGN}": "TRY",
    "\N{NEW SHEQEL SIGN}": "ILS",
    "\N{HRYVNIA SIGN}": "UAH",
    "\N{TENGE SIGN}": "KZT",
    "\N{CEDI SIGN}": "GHS",
    "\N{GUARANI SIGN}": "PYG",
    "\N{MANAT SIGN}": "AZN",
    "\N{LARI SIGN}": "GEL",
    "\N{KIP SIGN}": "LAK",
    "\N{TUGRIK SIGN}": "MNT",
    "\N{BITCOIN SIGN}": "BTC",
}
_LATEX = str.maketrans(
    {
        **{char: f"$\\{name}$" for char, name in _SYMBOLS.items()},
        **{chr(code): chr(latin) for code, latin in _LATIN_LOOKING.items()},
        **_CURRENCIES,
        "\N{MINUS SIGN}": "$-$",
        "\N{PRIME}": "$'$",
        "\N{FRACTION SLASH}": "/",
        "\N{DIVISION SLASH}": "/",
        "\N{MODIFIER LETTER APOSTROPHE}": "'",
        "\N{MODIFIER LETTER TURNED COMMA}": "`",
        "\N{NARROW NO-BREAK SPACE}": r"\,",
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
_ACCENTS = {
    unicodedata.lookup(f"COMBINING {accent}"): command
    for accent, command in {
        "GRAVE ACCENT": "`",
        "ACUTE ACCENT": "'",
        "CIRCUMFLEX ACCENT": "^",
        "TILDE": "~",
        "MACRON": "=",
        "OVERLINE": "=",
        "BREVE": "u",
        "DOT ABOVE": ".",
        "DIAERESIS": '"',
        "RING ABOVE": "r",
        "CARON": "v",
        "DOT BELOW": "d",
        "COMMA BELOW": "textcommabelow",
        "CEDILLA": "c",
        "MACRON BELOW": "b",
    }.items()
}
_MATH_ACCENTS = {"^": "hat", "~": "tilde", "=": "bar", ".": "dot"}
_WITH_ACCENTS = re.compile(r".[\u0300-\u036f]*")
# pdfLaTeX reads Latin letters up to this one, though a few need the T1 encoding.
_LAST_KNOWN = "\N{LATIN SMALL LETTER Z WITH CARON}"


def spell(text: str) -> str:
    """One line of text as LaTeX source. Other alphabets are left for XeLaTeX."""
    letters = _WITH_ACCENTS.findall(unicodedata.normalize("NFC", text))
    return "".join(map(_spelt, letters))


def _spelt(letter: str) -> str:
    """A character with its accents, spelt in commands if pdfLaTeX has no such one."""
    if len(letter) == 1 and (ord(letter) in _LATEX or letter <= _LAST_KNOWN):
        return letter.translate(_LATEX)
    if unicodedata.category(letter[0]) == "Cf" and letter not in "\u200c\u200d":
        return ""  # invisible, and no part of any script's spelling
    kind = unicodedata.decomposition(letter[0]).partition(" ")[0]
    if kind.startswith("<"):  # another form of ordinary characters
        plain = spell(unicodedata.normalize("NFKC", letter))
        is_shifted = kind in ("<sub>", "<super>")
        return rf"\text{kind[1:-1]}script{{{plain}}}" if is_shifted else plain
    base, *marks = list(unicodedata.normalize("NFD", letter))
    accents = [_ACCENTS.get(mark, "") for mark in marks]
    if base in _SYMBOLS and len(accents) == 1 and accents[0] in _MATH_ACCENTS:
        return rf"$\{_MATH_ACCENTS[accents[0]]}{{\{_SYMBOLS[base]}}}$"
    if not (base.isascii() and base.isalpha() and all(accents)):
        return letter.translate(_LATEX)
    for accent in accents:
        base = rf"\{accent}{{{base}}}"
    return base
