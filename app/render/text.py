"""Values and results as people read them."""

import textwrap
from typing import Any

from app.call import Operation
from app.catalogue import Entry
from app.documents import Document
from app.render.table import table_of
from solvers.core.envelope import spoken

_LISTED = 40
_CELL = 28
_LINE = 110
_ACRONYMS = {word.lower(): word for word in ("MTBF", "MTTR", "AIC", "AICc", "BIC", "KS", "B10", "ID")}


def label(name: str) -> str:
    """A field name as a heading. What follows a dot may be the user's own name for something, and stays."""
    field, dot, rest = name.partition(".")
    words = " ".join(_ACRONYMS.get(word, word) for word in field.split("_"))
    return name if name.startswith("/") else words[:1].upper() + words[1:] + (dot and ": ") + rest


def shown(value: Any) -> str:
    """A value to the digits that matter; a chance near 1 keeps those that set it apart from 1."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        digits = 4
        while digits < 15 and 0 < 1 - value < 10.0 ** (2 - digits):
            digits += 1
        return spoken(value, digits)
    if isinstance(value, list):
        more = f", and {len(value) - _LISTED:,} more" if len(value) > _LISTED else ""
        return ", ".join(shown(item) for item in value[:_LISTED]) + more
    if isinstance(value, dict):
        return "(" + ", ".join(f"{name} {shown(item)}" for name, item in value.items()) + ")"
    return str(value)


def printable(text: str) -> str:
    """Text with no control characters, which a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def text_of(entry: Entry, operation: Operation, document: Document) -> str:
    """The summary, the warnings and the main table: in columns if they fit, or else a paragraph a row."""
    notes = [document["summary"], *(f"Warning: {warning['message']}" for warning in document["warnings"])]
    lines = [textwrap.fill(printable(note), _LINE) for note in notes] + [""]
    table = table_of(entry, operation, document).without_empty_columns()
    rows = [[printable(shown(cell)) for cell in row] for row in (table.columns, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if sum(widths) + 2 * len(widths) <= _LINE:
        lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    else:
        for row in rows[1:]:
            cells = [(name, cell) for name, cell in zip(rows[0], row, strict=True) if cell]
            short = "; ".join(f"{name} {cell}" for name, cell in cells if len(cell) <= _CELL)
            lines.append(textwrap.fill(short, _LINE, subsequent_indent="  "))
            lines += [
                textwrap.fill(cell, _LINE, initial_indent="  > ", subsequent_indent="    ")
                for _, cell in cells
                if len(cell) > _CELL
            ]
    return "\n".join(lines).rstrip() + "\n"
