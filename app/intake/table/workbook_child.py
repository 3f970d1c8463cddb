"""A script: a workbook on standard input, its cells as JSON on standard output, within a size limit."""

import io
import json
import sys
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        # Every number is a float in a workbook, ids too.
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else repr(value)
    if isinstance(value, date) and value.year <= 1900:
        # A time of 24:00 or more is stored as one of the first days.
        value = datetime.fromisoformat(value.isoformat()) - datetime(1899, 12, 31)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)


def _sheets(body: bytes, room: int) -> list[Any]:
    """Raises MemoryError when the cells would take more than `room` bytes as CSV."""
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(body))
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        room -= sheet.height * sheet.width
        if room < 0:
            raise MemoryError
        cells = sheet.to_python()
        top, left = sheet.start or (0, 0)
        # A value in cells that are merged downwards, such as an asset's name, holds for each of their rows.
        for (first, column), (last, _) in sheet.merged_cell_ranges or ():
            if first >= top and 0 <= column - left < sheet.width:
                for below in cells[first - top + 1 : last - top + 1]:
                    below[column - left] = cells[first - top][column - left]
        rows = []
        for line, values in enumerate(cells, top + 1):
            row = [_text(value) for value in values]
            room -= sum(map(len, row))
            if room < 0:
                raise MemoryError
            if any(row):
                rows.append((line, row))
        sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, rows))
    return sheets


def _main(limit: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        memory = (256 << 20) + 16 * limit
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    answer: object
    try:
        answer = _sheets(sys.stdin.buffer.read(), limit)
    except MemoryError:
        answer = "too large"
    except BaseException as error:  # the parser's panics are not Exceptions
        answer = "too large" if "limit exceeded" in str(error) else "unreadable"
    sys.stdout.write(json.dumps(answer))


if __name__ == "__main__":
    _main(int(sys.argv[1]))
