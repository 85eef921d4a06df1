"""A statsmodels summary that keeps raw cells, and escapes them per format."""

from __future__ import annotations

import csv
import io
import itertools
import textwrap
from collections.abc import Sequence
from typing import Any

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import Cell, SimpleTable

from . import escape

WIDTH = 78


def to_csv(rows: Sequence[Sequence[str]]) -> str:
    """Rows as CSV, with numbers in full."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerows([escape.as_csv(cell) for cell in row] for row in rows)
    return buffer.getvalue()


def _wrap(text: str, width: int = WIDTH, indent: str = "") -> list[str]:
    lines = textwrap.wrap(
        escape.as_plain(text),
        width,
        subsequent_indent=indent,
        break_on_hyphens=False,
        break_long_words=False,
    )
    return lines or [""]


def _cell_text(cell: Any) -> str:
    data = cell.data if isinstance(cell, Cell) else cell
    return data if isinstance(data, str) else str(data)


class Table(SimpleTable):
    """Rows of text. Without a ``header``, each row is a name and a description.

    Every format is written from the cells as they are now, so that edits made as
    for any ``SimpleTable`` show.
    """

    def __init__(
        self,
        rows: Sequence[Sequence[str]],
        header: Sequence[str] | None = None,
        title: str = "",
    ) -> None:
        super().__init__([header, *rows] if header else rows, title=title)
        self.has_columns = bool(header)
        if header:
            self[0].datatype = "header"

    @classmethod
    def of(cls, table: SimpleTable) -> Table:
        """A table of the user's own, which is then escaped like the others."""
        if isinstance(table, Table):
            return table
        return _rebuild(_lines(table), _count_headers(table), True, table.title)

    @property
    def lines(self) -> list[list[str]]:
        """The header and the rows, all of one length."""
        return _lines(self)

    @property
    def n_headers(self) -> int:
        """The number of rows that head the columns."""
        return _count_headers(self)

    @property
    def _describes(self) -> bool:
        """Whether the rows are still pairs of a name and a description."""
        pairs = max(map(len, self), default=0) == 2
        return pairs and not self.has_columns and not self.n_headers

    def __reduce_ex__(self, _: Any) -> tuple[Any, ...]:
        state = (self.lines, self.n_headers, self.has_columns, self.title)
        return _rebuild, (*state, type(self))

    def _plain_lines(self) -> list[list[str]]:
        return [[escape.as_plain(cell) for cell in row] for row in self.lines]

    def as_text(self, **_: Any) -> str:
        """The table in a fixed-width font."""
        lines = self._plain_lines()
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)] or [0]
        out = _wrap(str(self.title)) if self.title else []
        if self._describes:
            for name, text in lines:
                first, *rest = _wrap(text, max(WIDTH - widths[0] - 2, 20))
                out.append(f"{name:<{widths[0]}}  {first}")
                out += [" " * (widths[0] + 2) + line for line in rest]
            return "\n".join(out)
        gaps = max(len(widths) - 1, 1)
        gap = min(max((WIDTH - sum(widths)) // gaps, 2), 6)
        widths[0] = max(widths[0], WIDTH - sum(widths[1:]) - gap * gaps)
        for number, (first, *rest) in enumerate(lines, 1):
            cells = (c.rjust(w + gap) for c, w in zip(rest, widths[1:], strict=True))
            out.append((first.ljust(widths[0]) + "".join(cells)).rstrip())
            if number == self.n_headers:
                out.append("-" * (sum(widths) + gap * gaps))
        return "\n".join(out)

    def as_csv(self, **_: Any) -> str:
        """The table as CSV, with numbers in full."""
        return to_csv(([[str(self.title)]] if self.title else []) + self.lines)

    def as_html(self, **_: Any) -> str:
        """The table as HTML."""
        # The classes keep MathJax from typesetting dollar signs in notebooks.
        out = ['<table class="simpletable tex2jax_ignore mathjax_ignore">']
        if self.title:
            out.append(f"<caption>{escape.as_html(str(self.title))}</caption>")
        n_headers, describes = self.n_headers, self._describes
        for index, row in enumerate(self.lines):
            cells = []
            for j, cell in enumerate(row):
                tag = "th" if j == 0 or index < n_headers else "td"
                side = "right" if j and not describes else "left"
                text = escape.as_html(cell)
                cells.append(f'<{tag} style="text-align: {side}">{text}</{tag}>')
            out.append(f"<tr>{''.join(cells)}</tr>")
        return "\n".join([*out, "</table>"])

    def _markdown_lines(self) -> list[list[str]]:
        return [[escape.as_markdown(cell) for cell in row] for row in self.lines]

    def as_markdown(self) -> str:
        """The table as a pipe table, which always has exactly one header row."""
        lines = self._markdown_lines()
        if not self.n_headers:
            lines.insert(0, [""] * max(map(len, lines), default=1))
        widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
        right = [bool(j) and not self._describes for j in range(len(widths))]
        columns = list(zip(widths, right, strict=True))
        lines.insert(1, [":".rjust(w, "-") if r else "-" * w for w, r in columns])
        out = [escape.as_markdown(str(self.title)), ""] if self.title else []
        for row in lines:
            cells = (
                cell.rjust(w) if r else cell.ljust(w)
                for cell, (w, r) in zip(row, columns, strict=True)
            )
            out.append(f"| {' | '.join(cells)} |")
        return "\n".join(out)

    def as_latex_tabular(self, center: bool = True, **_: Any) -> str:
        """The table as LaTeX that needs no package."""
        lines = self.lines
        count = max(map(len, lines), default=1)
        layout = "l" + (r"p{0.7\linewidth}" if self._describes else "r" * (count - 1))
        rows = [" & ".join(map(escape.as_latex, row)) + r" \\" for row in lines]
        if n_headers := self.n_headers:
            rows.insert(n_headers, r"\hline")
        out = [rf"\begin{{tabular}}{{{layout}}}", r"\hline", *rows, r"\hline"]
        out.append(r"\end{tabular}")
        if self.title:
            title = escape.as_latex(str(self.title))
            out.insert(0, title + r"\par\nopagebreak\smallskip")
        if center:
            width = sum(max(map(len, x)) + 2 for x in zip(*lines, strict=True))
            size = r"\small"
            if not self._describes and width >= 80:
                size = r"\scriptsize\setlength{\tabcolsep}{3pt}"
            out = [r"\begin{center}" + size, *out, r"\end{center}"]
        return "\n".join(out)


def _lines(table: SimpleTable) -> list[list[str]]:
    width = max([1, *map(len, table)])
    return [[*map(_cell_text, row), *[""] * (width - len(row))] for row in table]


def _count_headers(table: SimpleTable) -> int:
    kinds = (getattr(row, "datatype", None) for row in table)
    return sum(1 for _ in itertools.takewhile(lambda kind: kind == "header", kinds))


def _rebuild(
    lines: list[list[str]],
    n_headers: int,
    has_columns: bool,
    title: str,
    kind: type[Table] = Table,
) -> Table:
    table = kind(lines, title=title)
    table.has_columns = has_columns
    for row in table[:n_headers]:
        row.datatype = "header"
    return table


class Report(Summary):
    """A title, tables, a conclusion and notes, in each of five formats."""

    def __init__(
        self,
        title: str,
        tables: Sequence[Table],
        conclusion: str = "",
        notes: Sequence[str] = (),
    ) -> None:
        super().__init__()
        self.title, self.tables = title, list(tables)
        self.conclusion, self.notes = conclusion, list(notes)

    def __repr__(self) -> str:
        return self.as_text()

    def _tables(self) -> list[Table]:
        return [Table.of(table) for table in self.tables]

    def _paragraphs(self) -> list[str]:
        notes = [f"[{number}] {note}" for number, note in enumerate(self.notes, 1)]
        extra = (self.extra_txt or "").splitlines()
        return [text for text in (self.conclusion, *notes, *extra) if text]

    def as_text(self) -> str:
        """The report in a fixed-width font."""
        return self._text(self._paragraphs())

    def _text(self, paragraphs: list[str]) -> str:
        tables = "\n\n".join(table.as_text() for table in self._tables())
        width = max([WIDTH, *map(len, tables.splitlines())])
        lines = [line.center(width).rstrip() for line in _wrap(self.title)]
        lines += ["=" * width, tables, "=" * width]
        for text in paragraphs:
            lines += _wrap(text, indent="    " if text.startswith("[") else "")
        return "\n".join(lines)

    def as_csv(self) -> str:
        """The report as CSV, with numbers in full."""
        parts = [to_csv([[self.title]]), *(table.as_csv() for table in self._tables())]
        return "\n".join([*parts, to_csv([[text] for text in self._paragraphs()])])

    def as_html(self) -> str:
        """The report as a fragment of HTML."""
        return "\n".join(
            [
                '<div class="tex2jax_ignore mathjax_ignore">',
                f"<p><strong>{escape.as_html(self.title)}</strong></p>",
                *(table.as_html() for table in self._tables()),
                *(f"<p>{escape.as_html(text)}</p>" for text in self._paragraphs()),
                "</div>",
            ]
        )

    def as_markdown(self) -> str:
        """The report as Markdown, for Quarto or, through Pandoc, Word."""
        return self._markdown(self._paragraphs())

    def _markdown(self, paragraphs: list[str]) -> str:
        title = escape.as_markdown(self.title)
        return "\n\n".join(
            [
                *([f"**{title}**"] if title else []),
                *(table.as_markdown() for table in self._tables()),
                *map(escape.as_markdown, paragraphs),
            ]
        )

    def as_latex(self) -> str:
        """The report as a fragment of LaTeX that needs no package."""
        title = rf"\textbf{{{escape.as_latex(self.title)}}}"
        return "\n\n".join(
            [
                rf"\begin{{center}}{title}\end{{center}}",
                *(table.as_latex_tabular() for table in self._tables()),
                *(
                    rf"{{\noindent\small {escape.as_latex(text)}\par}}"
                    for text in self._paragraphs()
                ),
            ]
        )
