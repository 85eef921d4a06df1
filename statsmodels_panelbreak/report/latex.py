"""Set a journal's table in LaTeX, within the width and the height of a page."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from . import escape
from .escape import Heading, Number

Lines = Sequence[Sequence[str]]


class Font(NamedTuple):
    """A size of type, with a character's width and a column's margin in points."""

    command: str
    character: float
    margin: int


class Block(NamedTuple):
    """LaTeX that stays on one page, and about how many lines it takes."""

    source: str
    height: int


# The text block of the standard article class, the smallest in common use.
_PAGE_POINTS, _PAGE_LINES, _NOTE_CHARACTERS = 345, 46, 85
_FONTS = (
    Font(r"\small", 4.6, 5),
    Font(r"\footnotesize", 4.2, 3),
    Font(r"\scriptsize", 3.9, 2),
)
_MOST_ROWS = 38
# Longer labels of rows are wrapped.
_LABEL_CHARACTERS = 24
_STAR_POINTS = 10
# LaTeX holds only so many floats before it must print them.
_MOST_WAITING = 12
_WITHOUT_BOOKTABS = "".join(
    rf"\providecommand{{\{rule}rule}}{{\hline}}" for rule in ("top", "mid", "bottom")
)


def tabulars(lines: Lines, n_headers: int) -> list[Block]:
    """The table in the largest type that fits, and in parts if none does."""
    if not lines:
        return []
    everything = range(len(lines[0]))
    fitting = (x for x in _FONTS if _width(lines, everything, x) <= _PAGE_POINTS)
    font = next(fitting, _FONTS[1])
    return [
        _tabular([[row[j] for j in columns] for row in part], n_headers, font)
        for columns in _split_columns(lines, font)
        for part in _split_rows(lines, n_headers)
    ]


def note(text: str) -> Block:
    """A paragraph under a table."""
    body = rf"\parbox{{\linewidth}}{{\footnotesize {escape.as_latex(text)}\strut}}\par"
    return Block(body, len(text) // _NOTE_CHARACTERS + 1)


def in_place(title: str, blocks: Sequence[Block]) -> str:
    """The blocks where they stand in the text; they compile without any package."""
    heading = [rf"\textbf{{{escape.as_latex(title)}}}\par\nopagebreak\smallskip"]
    body = [*heading * bool(title), *(block.source for block in blocks)]
    return "\n".join([r"\begin{center}", _WITHOUT_BOOKTABS, *body, r"\end{center}"])


def floating(caption: str, label: str | None, blocks: Sequence[Block]) -> str:
    """The blocks as a numbered table, continued on as many pages as they need."""
    heading = rf"\caption{{{escape.as_latex(caption)}}}"
    if label is not None:
        heading += rf"\label{{{check_label(label)}}}"
    out = []
    for number, page in enumerate(_pages(blocks)):
        if number and not number % _MOST_WAITING:
            out.append(r"\clearpage")
        out += [r"\begin{table}[htbp]", r"\centering", heading + r"\smallskip"]
        out += [*page, r"\end{table}"]
        heading = r"\tablename~\thetable{} (continued)\par"
    return "\n".join(out)


def check_label(label: str) -> str:
    """A key for cross-references. It is never printed, so it cannot be escaped."""
    if not isinstance(label, str):
        raise TypeError(f"label must be text, such as 'tab:roots', not {label!r}.")
    if not re.fullmatch(r"[\w:./+-]+", label):
        raise ValueError(
            "label may hold only letters, digits and the signs _ : . / + -, as in "
            f"'tab:unit-roots', not {label!r}."
        )
    return label


def _pages(blocks: Sequence[Block]) -> Iterator[list[str]]:
    page, used = list[str](), 0
    for block in blocks:
        if page and used + block.height > _PAGE_LINES:
            yield page
            page, used = [], 0
        page.append(block.source)
        used += block.height
    yield page


def _has_stars(lines: Lines, column: int) -> bool:
    cells = (row[column] for row in lines)
    return any(isinstance(cell, Number) and cell.stars for cell in cells)


def _width(lines: Lines, columns: Sequence[int], font: Font) -> float:
    total = 0.0
    for j in columns:
        longest = max(len(row[j].rstrip("*")) for row in lines)
        total += font.character * (longest if j else min(longest, _LABEL_CHARACTERS))
        total += 2 * font.margin + _STAR_POINTS * _has_stars(lines, j)
    return total


def _split_columns(lines: Lines, font: Font) -> Iterator[list[int]]:
    """Runs of columns that fit across the page, each after the labels of the rows."""
    columns = [0]
    for j in range(1, len(lines[0])):
        if len(columns) > 1 and _width(lines, [*columns, j], font) > _PAGE_POINTS:
            yield columns
            columns = [0]
        columns.append(j)
    yield columns


def _split_rows(lines: Lines, n_headers: int) -> Iterator[Lines]:
    """Runs of rows that fit down the page. A row without a label stays with its own."""
    header, part, used = lines[:n_headers], list[Sequence[str]](), 0
    for row in lines[n_headers:]:
        if used >= _MOST_ROWS and row[0] and not isinstance(part[-1][0], Heading):
            yield [*header, *part]
            part, used = [], 0
        part.append(row)
        used += _height(row)
    yield [*header, *part]


def _height(row: Sequence[str]) -> int:
    return max(len(row[0]) - 1, 0) // _LABEL_CHARACTERS + 1


def _tabular(lines: Lines, n_headers: int, font: Font) -> Block:
    room = rf"@{{\hspace{{{_STAR_POINTS + 2 * font.margin}pt}}}}"
    layout = "".join("r" + room * _has_stars(lines, j) for j in range(1, len(lines[0])))
    out = [rf"{{{font.command}\setlength{{\tabcolsep}}{{{font.margin}pt}}%"]
    out += [rf"\begin{{tabular}}{{l{layout}}}", r"\toprule"]
    for index, (label, *cells) in enumerate(lines):
        if index and (index == n_headers or isinstance(label, Heading)):
            out.append(r"\midrule")
        texts = [_row_label(label, font), *map(escape.as_latex, cells)]
        out.append(" & ".join(texts) + r" \\")
    out += [r"\bottomrule", r"\end{tabular}}\par\smallskip"]
    return Block("\n".join(out), sum(map(_height, lines)) + 2)


def _row_label(label: str, font: Font) -> str:
    text = escape.as_latex(label)
    if isinstance(label, Heading):
        return rf"\textit{{{text}}}"
    if len(label) <= _LABEL_CHARACTERS:
        return text
    width = round(_LABEL_CHARACTERS * font.character)
    return rf"\parbox[t]{{{width}pt}}{{\raggedright {text}\strut}}"
