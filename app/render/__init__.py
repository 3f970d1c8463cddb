"""Results as JSON, CSV or a report."""

from typing import Literal

from app.call import Operation
from app.catalogue import Entry
from app.documents import Document, encode
from app.render.report import REPORT_POLICY, report_of
from app.render.table import csv_of

__all__ = ["MEDIA_TYPES", "REPORT_POLICY", "Format", "render"]

Format = Literal["json", "csv", "html"]

MEDIA_TYPES: dict[Format, str] = {"json": "application/json", "csv": "text/csv", "html": "text/html"}


def render(entry: Entry, operation: Operation, document: Document, form: Format) -> bytes:
    """The answer to an operation in the form asked for."""
    if form == "csv":
        return csv_of(entry, operation, document)
    if form == "html":
        return report_of(entry, operation, document)
    return encode(document)
