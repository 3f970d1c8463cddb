"""Columns that hold the time of day of a date in another column."""

import math
import re

from app.intake.history.headers import ENDS, LABOUR, STARTS, TIME_WORDS, Found
from app.intake.history.options import HistoryOptions
from app.intake.table import Sheet
from app.intake.table.columns import has_name
from app.intake.table.dates import times_of_day
from app.intake.table.words import shown, telling_words
from solvers.core.result import Notice

# Programs that know no bare time put it on their first day.
_CLOCK = re.compile(
    r"(?:\S*(?:1899|1900|1970)\S*[ T])?\d\d? ?[:hH] ?\d\d(?!.*/).{0,16}|\d\d? ?[AaPp][Mm]|PT\d\dH.*"
)
_CLOCK_AS_NUMBER = re.compile(r"[01](?:[.,]\d+(?:[eE]-\d+)?)?|[0-2]\d{5}|\d\d?[.,]?[0-5]\d")
_DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{2,4}\b.*")
_EARLIER = re.compile(r"sched|plan|targ|pr.vu|creat|cr..|report|request|notif|start|d.but|chang|modif|updat")


def are_clocks(cells: list[str]) -> bool:
    """Whether a sample is of times of day, and so cannot be of dates."""
    return _mostly([bool(_CLOCK.fullmatch(cell) or _CLOCK_AS_NUMBER.fullmatch(cell)) for cell in cells])


def _are_dates(cells: list[str]) -> bool:
    return _mostly([bool(_DATE.fullmatch(cell)) for cell in cells])


def _mostly(marks: list[bool]) -> bool:
    return sum(marks) > 0.7 * len(marks)


def add_times_of_day(sheet: Sheet, options: HistoryOptions, found: Found, samples: list[list[str]]) -> None:
    """A column of times joins a date if it is named for it, or is next to it and named as its time."""
    for side, family in (("start", STARTS), ("end", ENDS)):
        date, role = found.get(f"{side}_column"), f"{side}_time_column"
        if getattr(options, role) is not None or (side == "end" and "interval_column" in found):
            continue
        own = [names for names in family if date is not None and has_name(sheet.header[date], names)]
        known = [name for names in own or family for name in (*family[names], *names)]
        taken = set(found.values())
        # After 'Failure date' and 'Failure time', 'Repair time' is the time of day of 'Repair date'.
        if "start_time_column" in found and options.repair_time_column is None:
            repair = found.get("repair_time_column")
            if repair is not None and all(map(_CLOCK.fullmatch, samples[repair])):
                taken.discard(repair)
        free = [column for column in range(len(samples)) if column not in taken]
        named = [column for column in free if has_name(sheet.header[column], known)]
        after, before = (
            [c for c in free if c - step == date and _is_time_of(sheet, c, c - step)] for step in (1, -1)
        )
        for column in after + [c for c in named if c - 1 == date] + named + before:
            if _holds_times(sheet, samples[column]):
                if found.get("repair_time_column") == column:
                    del found["repair_time_column"]
                found[role] = column
                break
    # An end's time next to a date of an unknown name belongs to that date, not to the start's.
    left = found.get("end_time_column", 0) - 1
    unused = left >= 0 and left not in found.values() and options.end_column is None
    if unused and _are_dates(samples[left]):
        found.setdefault("end_column", left)


def _is_time_of(sheet: Sheet, column: int, date: int) -> bool:
    """'Heure', 'Hre déb.' or no header at all beside 'Date de début'; not 'Travel time'."""
    if sheet.header[column] == f"column {column + 1}":
        return all(map(_CLOCK.fullmatch, sheet.sample(column)))
    words = {word for word in telling_words(sheet.header[column]) if not word.isdecimal()}
    stems = {word[:3] for word in telling_words(sheet.header[date])}
    rest = words - TIME_WORDS - {"hh", "mm", "ss", "local", "utc"}
    return bool(words & TIME_WORDS) and (not rest or any(word[:3] in stems for word in rest))


def _holds_times(sheet: Sheet, cells: list[str]) -> bool:
    # A flag such as 'Completed' holds only 0 and 1, which also pass for times.
    if not set(cells) - {"0", "1"}:
        return False
    if any(_DATE.fullmatch(cell) and not re.fullmatch(r"[\d.]{7,8}", cell) for cell in cells):
        return are_clocks(cells)
    seconds = times_of_day(sheet, cells)
    read = [not math.isnan(seconds[cell]) for cell in cells]
    return _mostly(read) if any(map(_CLOCK.fullmatch, cells)) else all(read)


def warn_of_unused(sheet: Sheet, options: HistoryOptions, found: Found, samples: list[list[str]]) -> None:
    """Name the columns that may hold the ends, or the times of day, that the orders lack."""
    endless = options.end_column is None
    endless &= not found.keys() & {"end_column", "end_time_column", "downtime_column"}
    untimed = [
        side
        for side in ("start", "end")
        if f"{side}_column" in found
        and f"{side}_time_column" not in found
        and getattr(options, f"{side}_time_column") is None
        and not any(":" in cell for cell in samples[found[f"{side}_column"]])
    ]
    hints = []
    for column, (header, cells) in enumerate(zip(sheet.header, samples, strict=True)):
        if column in found.values() or has_name(header, LABOUR):
            continue
        beside = [side for side in untimed if found[f"{side}_column"] == column - 1]
        if cells and beside and _is_time_of(sheet, column, column - 1):
            hints.append(f"if {shown(header)} is the time of day, name it as {beside[0]}_time_column")
        elif untimed and _mostly([bool(_CLOCK.fullmatch(cell)) for cell in cells]):
            hints.append(f"if {shown(header)} is the time of day, name it as {untimed[0]}_time_column")
        elif endless and _are_dates(cells) and not _EARLIER.search(header.lower()):
            hints.append(f"if {shown(header)} is when the asset ran again, name it as end_column")
    if hints:
        message = f"Some dates or times were not used: {'; '.join(hints[:5])}."
        sheet.notices.append(Notice(code="unused_columns", message=message))
