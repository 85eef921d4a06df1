"""Set a journal's table in LaTeX, within the width and the height of a page."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from . import escape
from .cells import Heading, Number

Lines = Sequence[Sequence[str]]


class Style(NamedTuple):
    """A size of type, and how tightly a table is set in it.

    Attributes
    ----------
    em, margin, label, text : float
        In points: the type's width, a column's margin, and the widest label of a
        row and the widest other text that are not wrapped.
    wrap_headings : bool
        Whether a column's heading may take several lines.
    """

    command: str
    em: float
    margin: int
    label: int
    text: int
    wrap_headings: bool = False


class Block(NamedTuple):
    """LaTeX that stays on one page, and about how many lines it takes."""

    source: str
    height: int


# The text block of the standard article class, the smallest in common use.
_PAGE_POINTS, _PAGE_LINES, _NOTE_CHARACTERS = 345, 46, 85
_STYLES = (
    Style(r"\small", 9.3, 5, 150, 210),
    Style(r"\footnotesize", 8.5, 3, 110, 150),
    Style(r"\footnotesize", 8.5, 3, 75, 105, wrap_headings=True),
    Style(r"\scriptsize", 8.0, 2, 70, 66, wrap_headings=True),
)
# Widths in Computer Modern, in ems. Other characters take about half of one.
_EMS = {
    **dict.fromkeys(" .,:;'[]filj", 0.3),
    **dict.fromkeys("()Irst-", 0.39),
    **dict.fromkeys("ABCDEFGHKLNOPQRTUVXYw<>&%", 0.75),
    **dict.fromkeys("MWm", 0.9),
}
_HEADING, _LABEL = r"\raggedleft", r"\raggedright\hangindent=0.6em"
_MOST_ROWS = 38
_STAR_POINTS = 12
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
    fitting = (x for x in _STYLES if _fits(lines, everything, x))
    style = next(fitting, _STYLES[-2])
    return [
        _tabular([[row[j] for j in columns] for row in part], n_headers, style)
        for columns in _split_columns(lines, style)
        for part in _split_rows(lines, n_headers, style)
    ]


def note(text: str) -> Block:
    """A paragraph under a table."""
    quoted = re.sub(r"(?<!\w)'(?=[^' ][^']*')", "`", escape.as_latex(text))
    body = rf"\parbox{{\linewidth}}{{\footnotesize {quoted}\strut}}\par"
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


def _points(text: str, style: Style) -> float:
    if isinstance(text, Number):  # its minus sign is as wide as a capital
        text = text.removesuffix(text.stars).replace("-", "A")
    return style.em * sum(_EMS.get(char, 0.52) for char in text)


def _column_width(lines: Lines, column: int, style: Style) -> float:
    heading, *cells = (row[column] for row in lines)
    words = re.split("(?<=[- ])", heading) if style.wrap_headings else [heading]
    width = max(_points(text, style) for text in (*words, *cells))
    # Text wraps, such as a long name or a list of dates.
    numeric = column and any(isinstance(cell, Number) for cell in cells)
    return width if numeric else min(width, style.text if column else style.label)


def _fits(lines: Lines, columns: Sequence[int], style: Style) -> bool:
    gaps = (_gap(lines, j, style) for j in columns)
    widths = (_column_width(lines, j, style) for j in columns)
    return sum(gaps) + sum(widths) <= _PAGE_POINTS


def _gap(lines: Lines, column: int, style: Style) -> int:
    return style.margin + (_STAR_POINTS if _has_stars(lines, column) else style.margin)


def _split_columns(lines: Lines, style: Style) -> Iterator[list[int]]:
    """Runs of columns that fit across the page, each after the labels of the rows."""
    columns = [0]
    for j in range(1, len(lines[0])):
        if len(columns) > 1 and not _fits(lines, [*columns, j], style):
            yield columns
            columns = [0]
        columns.append(j)
    yield columns


def _split_rows(lines: Lines, n_headers: int, style: Style) -> Iterator[Lines]:
    """Runs of rows that fit down the page. A row without a label stays with its own."""
    header, part, used = lines[:n_headers], list[Sequence[str]](), 0
    for row in lines[n_headers:]:
        if used >= _MOST_ROWS and row[0] and not isinstance(part[-1][0], Heading):
            yield [*header, *part]
            part, used = [], 0
        part.append(row)
        used += _height(row, style)
    yield [*header, *part]


def _height(row: Sequence[str], style: Style) -> int:
    label, *others = (_points(cell, style) for cell in row)
    return int(max(label // style.label, max(others, default=0) // style.text)) + 1


def _tabular(lines: Lines, n_headers: int, style: Style) -> Block:
    columns = range(len(lines[0]))
    widths = [_column_width(lines, j, style) for j in columns]
    layout = "".join(
        rf"r@{{\hspace{{{_gap(lines, j, style)}pt}}}}" if _has_stars(lines, j) else "r"
        for j in columns[1:]
    )
    out = [rf"{{{style.command}\setlength{{\tabcolsep}}{{{style.margin}pt}}%"]
    out += [rf"\begin{{tabular}}{{l{layout}}}", r"\toprule"]
    for index, row in enumerate(lines):
        if index and (index == n_headers or isinstance(row[0], Heading)):
            out.append(r"\midrule")
        cells = (
            _cell(row[j], widths[j], _HEADING if j else _LABEL, style) for j in columns
        )
        out.append(" & ".join(cells) + r" \\")
    out += [r"\bottomrule", r"\end{tabular}}\par\smallskip"]
    return Block("\n".join(out), sum(_height(row, style) for row in lines) + 3)


def _cell(text: str, width: float, shape: str, style: Style) -> str:
    """Text that is wider than its column wraps, and ends on the row's own line."""
    source = escape.as_latex(text)
    if isinstance(text, Heading):
        return rf"\textit{{{source}}}"
    if _points(text, style) <= width:
        return source
    return rf"\parbox[b]{{{math.ceil(width)}pt}}{{{shape}\strut {source}}}"
