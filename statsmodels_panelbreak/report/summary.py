"""A statsmodels summary that keeps raw cells, and escapes them per format."""

from __future__ import annotations

import csv
import io
import textwrap
from collections.abc import Sequence
from typing import Any

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from . import escape

WIDTH = 78


def _to_csv(rows: Sequence[Sequence[str]]) -> str:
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


class Table(SimpleTable):
    """Rows of text. Without a ``header``, each row is a name and a description."""

    def __init__(
        self,
        rows: Sequence[Sequence[str]],
        header: Sequence[str] | None = None,
        title: str = "",
    ) -> None:
        self.body, self.header = [list(row) for row in rows], header
        super().__init__(self.lines, title=title)

    @property
    def lines(self) -> list[list[str]]:
        """The header and the rows."""
        return ([list(self.header)] if self.header else []) + self.body

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self.body, self.header, self.title)

    def as_text(self, **_: Any) -> str:
        """The table in a fixed-width font."""
        lines = [[escape.as_plain(cell) for cell in row] for row in self.lines]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        out = _wrap(self.title) if self.title else []
        if not self.header:
            for name, text in lines:
                first, *rest = _wrap(text, WIDTH - widths[0] - 2)
                out.append(f"{name:<{widths[0]}}  {first}")
                out += [" " * (widths[0] + 2) + line for line in rest]
            return "\n".join(out)
        gaps = max(len(widths) - 1, 1)
        gap = min(max((WIDTH - sum(widths)) // gaps, 2), 6)
        widths[0] = max(widths[0], WIDTH - sum(widths[1:]) - gap * gaps)
        for first, *rest in lines:
            cells = (c.rjust(w + gap) for c, w in zip(rest, widths[1:], strict=True))
            out.append((first.ljust(widths[0]) + "".join(cells)).rstrip())
        out.insert(-len(self.body), "-" * (sum(widths) + gap * gaps))
        return "\n".join(out)

    def as_csv(self, **_: Any) -> str:
        """The table as CSV, with numbers in full."""
        return _to_csv(([[self.title]] if self.title else []) + self.lines)

    def as_html(self, **_: Any) -> str:
        """The table as HTML."""
        # The classes keep MathJax from typesetting dollar signs in notebooks.
        out = ['<table class="simpletable tex2jax_ignore mathjax_ignore">']
        if self.title:
            out.append(f"<caption>{escape.as_html(self.title)}</caption>")
        for index, row in enumerate(self.lines):
            cells = []
            for j, cell in enumerate(row):
                tag = "th" if j == 0 or (self.header and index == 0) else "td"
                side = "right" if j and self.header else "left"
                text = escape.as_html(cell)
                cells.append(f'<{tag} style="text-align: {side}">{text}</{tag}>')
            out.append(f"<tr>{''.join(cells)}</tr>")
        return "\n".join([*out, "</table>"])

    def as_latex_tabular(self, center: bool = True, **_: Any) -> str:
        """The table as LaTeX that needs no package."""
        count = len(self.body[0])
        layout = "l" + ("r" * (count - 1) if self.header else r"p{0.7\linewidth}")
        rows = [" & ".join(map(escape.as_latex, row)) + r" \\" for row in self.lines]
        if self.header:
            rows.insert(1, r"\hline")
        out = [rf"\begin{{tabular}}{{{layout}}}", r"\hline", *rows, r"\hline"]
        out.append(r"\end{tabular}")
        if self.title:
            out.insert(0, escape.as_latex(self.title) + r"\par\nopagebreak\smallskip")
        if center:
            width = sum(max(map(len, x)) + 2 for x in zip(*self.lines, strict=True))
            size = r"\small"
            if self.header and width >= 80:
                size = r"\scriptsize\setlength{\tabcolsep}{3pt}"
            out = [r"\begin{center}" + size, *out, r"\end{center}"]
        return "\n".join(out)


class Report(Summary):
    """A title, tables, a conclusion and notes, as text, HTML, LaTeX or CSV."""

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

    def _paragraphs(self) -> list[str]:
        notes = [f"[{number}] {note}" for number, note in enumerate(self.notes, 1)]
        extra = (self.extra_txt or "").splitlines()
        return [text for text in (self.conclusion, *notes, *extra) if text]

    def as_text(self) -> str:
        """The report in a fixed-width font."""
        tables = "\n\n".join(table.as_text() for table in self.tables)
        width = max(WIDTH, *map(len, tables.splitlines()))
        lines = [line.center(width).rstrip() for line in _wrap(self.title)]
        lines += ["=" * width, tables, "=" * width]
        for text in self._paragraphs():
            lines += _wrap(text, indent="    " if text.startswith("[") else "")
        return "\n".join(lines)

    def as_csv(self) -> str:
        """The report as CSV, with numbers in full."""
        parts = [_to_csv([[self.title]]), *(table.as_csv() for table in self.tables)]
        return "\n".join([*parts, _to_csv([[text] for text in self._paragraphs()])])

    def as_html(self) -> str:
        """The report as a fragment of HTML."""
        return "\n".join(
            [
                '<div class="tex2jax_ignore mathjax_ignore">',
                f"<p><strong>{escape.as_html(self.title)}</strong></p>",
                *(table.as_html() for table in self.tables),
                *(f"<p>{escape.as_html(text)}</p>" for text in self._paragraphs()),
                "</div>",
            ]
        )

    def as_latex(self) -> str:
        """The report as a fragment of LaTeX that needs no package."""
        title = rf"\textbf{{{escape.as_latex(self.title)}}}"
        return "\n\n".join(
            [
                rf"\begin{{center}}{title}\end{{center}}",
                *(table.as_latex_tabular() for table in self.tables),
                *(
                    rf"{{\noindent\small {escape.as_latex(text)}\par}}"
                    for text in self._paragraphs()
                ),
            ]
        )
