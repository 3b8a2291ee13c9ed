"""A report of a title, tables and notes, laid out as text or as HTML."""

import unicodedata
from dataclasses import field

from relmc._dataclass import dataclass

LEFT = {"name", "component", "system", "method", "cut set", "status", "behaviours", "dependence", "life", "repair"}
LEFT |= {"test", "replacement", "group", "members", "rule", "SIL band", "label", "event tree", "sequence", "end state"}
LEFT |= {"end states", "outcome", "figure", "histogram", "parameter", "effect", "distribution", "used by"}


@dataclass
class Grid:
    headers: list[str]
    rows: list[list[str]]

    def filled(self) -> "Grid":
        """Without the columns that are empty throughout."""
        kept = [j for j in range(len(self.headers)) if any(row[j] for row in self.rows)]
        headers, *rows = ([printable(row[j]) for j in kept] for row in [self.headers, *self.rows])
        return Grid(headers, rows)

    def text(self) -> str:
        grid = self.filled()
        table = [grid.headers, *grid.rows]
        widths = [max(map(_width, column)) for column in zip(*table, strict=True)]

        def padded(cell: str, header: str, width: int) -> str:
            space = " " * (width - _width(cell))
            return cell + space if header in LEFT else space + cell

        return "\n".join("  ".join(map(padded, row, grid.headers, widths)).rstrip() for row in table)

    def html(self) -> str:
        grid = self.filled()

        def line(tag: str, cells: list[str]) -> str:
            sides = ("left" if header in LEFT else "right" for header in grid.headers)
            parts = (
                f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>'
                for cell, side in zip(cells, sides, strict=True)
            )
            return f"<tr>{''.join(parts)}</tr>"

        body = "".join(line("td", row) for row in grid.rows)
        return f"<table><thead>{line('th', grid.headers)}</thead><tbody>{body}</tbody></table>"


@dataclass
class Report:
    title: str
    grids: list[Grid] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def text(self) -> str:
        parts = [printable(self.title), *(grid.text() for grid in self.grids if grid.rows)]
        notes = "\n".join(map(printable, self.notes))
        return ("\n\n" if len(parts) > 1 else "\n").join(part for part in [*parts, notes] if part)

    def html(self) -> str:
        tables = "".join(grid.html() for grid in self.grids if grid.rows)
        title, *notes = (escape(printable(line)) for line in [self.title, *self.notes])
        # The classes keep a notebook from reading the text between two dollar signs as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{title}</strong></p>{tables}'
            f"{''.join(f'<div><small>{note}</small></div>' for note in notes)}</div>"
        )


def escape(text: str) -> str:
    import html  # only now: its table of entities would slow every start of the command

    return html.escape(text)


def printable(text: str) -> str:
    """Line breaks and a terminal's control codes in a name are shown, not obeyed."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or unicodedata.category(c) == "Zs" else ascii(c)[1:-1] for c in text)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(map(_columns_taken, text))


def _columns_taken(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    return 2 if unicodedata.east_asian_width(character) in ("W", "F") else 1
