"""Which shape a history file has, and which column serves which purpose."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice

from app.intake.history.headers import CENSORED, ENDS, LABOUR, ROLES, STARTS, TIMES_OF_DAY
from app.intake.history.kinds import is_mark
from app.intake.history.options import HistoryOptions
from app.intake.table import Sheet, ask_for_column, column_named, find_columns, is_blank, key_of
from app.intake.table.columns import has_name
from app.intake.table.words import shown, unit_in
from solvers.core.errors import Fault, InputError
from solvers.core.result import Notice

Found = dict[str, int]

_CLOCK = re.compile(
    r"(?:1899-12-3\d[ T])?\d\d? ?[:hH] ?\d\d.{0,16}|\d\d? ?[AaPp][Mm]|"
    r"[01](?:[.,]\d+(?:[eE]-\d+)?)?|[0-2]\d{5}"
)
_ORDERS_ONLY = (
    *("observed_from", "observed_until", "preventive_renews", "failure_types", "preventive_types"),
    *("end_column", "end_time_column", "type_column", "order_column"),
)
_NEEDS = {
    "failure_types": "type_column",
    "preventive_types": "type_column",
    "cancelled_statuses": "status_column",
}
_ASSET_IF_REPEATED = ("id", "unit", "item", "pump", "pompe", "motor", "moteur", "device", "appareil")
_STAGES = re.compile("new|progress|repair|scrap|done|cancel|reject|nouvel|cours|repar|rebut|annul|refus")
_AMOUNTS = re.compile("cost|cout|price|prix|amount|montant|cumul|descr|text|comment|remar|note|priorit")


def columns_of(sheet: Sheet, options: HistoryOptions, questions: list[Fault]) -> Found:
    """The column of each role; `interval_column` is among them if a row is an interval."""
    samples = [_sample(sheet, column) for column in range(len(sheet.header))]
    clocks = [c for c, cells in enumerate(samples) if cells and all(map(_CLOCK.fullmatch, cells))]
    dated = {role: ROLES[role] for role in ("start_column", "end_column")}
    # A column called 'Panne' or 'Failure' may as well hold a description.
    misleading = [
        column
        for column, cells in enumerate(samples)
        if has_name(sheet.header[column], ROLES["breakdown_column"])
        and 2 * sum(map(is_mark, cells)) < len(cells)
    ]
    # 'Stage' is the status in Odoo, but a part of the plant elsewhere.
    misleading += [
        column
        for column, cells in enumerate(samples)
        if has_name(sheet.header[column], ("stage", "étape")) and not _STAGES.search(key_of(" ".join(cells)))
    ]
    pool = None
    if options.pool_by and (options.pool_by.lower() != "all" or options.pool_by in sheet.header):
        pool = column_named(sheet, options.pool_by, "pool_by")
        if has_name(sheet.header[pool], ROLES["type_column"]):  # the type of asset, then
            misleading.append(pool)
    found = find_columns(sheet, dated, options, clocks)
    others = {role: names for role, names in ROLES.items() if role not in dated}
    found |= find_columns(sheet, others, options, [*misleading, *found.values()])
    _choose_shape(sheet, options, found, questions)
    if "start_column" in found:
        _add_times_of_day(sheet, options, found, clocks)
    _add_lesser_columns(sheet, options, found, samples)
    if pool is not None:
        found["pool_by"] = pool
    if "asset_column" not in found and options.asset_column is None:
        _look_for_asset(sheet, found, questions)
    for option, role in _NEEDS.items():
        if getattr(options, option) is not None and role not in found:
            questions.append(ask_for_column(sheet, role, f"the values of {option}"))
    return {role: found[role] for role in (*ROLES, "pool_by") if role in found}


def _sample(sheet: Sheet, column: int) -> list[str]:
    cells = (row[column].strip() for row in islice(sheet.rows, 5000) if column < len(row))
    return list(islice((cell for cell in cells if not is_blank(cell)), 100))


def _choose_shape(sheet: Sheet, options: HistoryOptions, found: Found, questions: list[Fault]) -> None:
    asked = [name for name in _ORDERS_ONLY if getattr(options, name) not in (None, False, "none")]
    as_orders = options.start_column or asked or found.keys() & {"type_column", "end_column"}
    if "start_column" in found and as_orders and options.interval_column is None:
        found.pop("interval_column", None)
    if "interval_column" in found:
        if asked:
            detail = "This option applies to work orders, but each row here is an interval; leave it out."
            raise InputError.of([Fault(f"/{name}", detail) for name in asked])
        for role in _ORDERS_ONLY:
            found.pop(role, None)
    elif "start_column" not in found:
        question = ask_for_column(sheet, "start_column", "the date on which each order starts")
        hint = " If each row is a time between failures, name that column as interval_column instead."
        questions.append(Fault(question.pointer, question.detail + hint, question.choices))


def _add_times_of_day(sheet: Sheet, options: HistoryOptions, found: Found, clocks: Sequence[int]) -> None:
    """A column of clock times joins a date if it is named for it, or is plainly named and next to it."""
    families: Mapping[str, Mapping[tuple[str, ...], tuple[str, ...]]] = {"start": STARTS, "end": ENDS}
    for side, family in families.items():
        date = found.get(f"{side}_column")
        if getattr(options, f"{side}_time_column") is not None or (
            side == "end" and "interval_column" in found
        ):
            continue
        own = [names for names in family if date is not None and has_name(sheet.header[date], names)]
        known = [name for names in own or family for name in (*family[names], *names)]
        free = [column for column in clocks if column not in found.values()]
        beside = [
            column
            for column in free
            if column - 1 == date and has_name(sheet.header[column], (*known, *TIMES_OF_DAY))
        ]
        # A flag such as 'Completed' holds only 0 and 1, which also pass for times.
        for column in beside + [column for column in free if has_name(sheet.header[column], known)]:
            if set(_sample(sheet, column)) - {"0", "1"}:
                found[f"{side}_time_column"] = column
                break


def _add_lesser_columns(
    sheet: Sheet, options: HistoryOptions, found: Found, samples: list[list[str]]
) -> None:
    free = [column for column in range(len(sheet.header)) if column not in found.values()]
    if "breakdown_column" not in found and options.breakdown_column is None:
        names = (*CENSORED, "event") if "interval_column" in found else ("breakdown",)
        # An empty Breakdown column says that no row is a failure.
        for column in free:
            if has_name(sheet.header[column], names) and all(map(is_mark, samples[column])):
                found["breakdown_column"] = column
        status = found.get("status_column")
        if "interval_column" in found and status is not None and all(map(is_mark, samples[status])):
            found.setdefault("breakdown_column", found.pop("status_column"))
    # Labour hours add up over people, so they stand for the repair time only when nothing else does.
    if not found.keys() & {"end_column", "end_time_column", "downtime_column", "repair_time_column"}:
        found |= find_columns(sheet, {"repair_time_column": LABOUR}, options)


def _look_for_asset(sheet: Sheet, found: Found, questions: list[Fault]) -> None:
    """If an unused column repeats a few names as an asset column would, take it or ask about it."""
    likely = [
        name
        for column, name in enumerate(sheet.header)
        if column not in found.values()
        and not (_AMOUNTS.search(key_of(name)) or unit_in(name))
        and 2 <= len(set(sheet.cells(column)) - {""}) <= len(sheet.rows) / 2
    ]
    if plain := [name for name in likely if has_name(name, _ASSET_IF_REPEATED)]:
        found["asset_column"] = sheet.header.index(plain[0])
    elif likely:
        detail = (
            f"No column was recognised as naming the asset; set asset_column, perhaps to {shown(likely[0])}, "
            "or to none if the whole file is about one asset."
        )
        questions.append(Fault("/asset_column", detail, (*likely[:100], "none")))
    else:
        message = "No column names the asset, so the whole file was read as one; if not, set asset_column."
        sheet.notices.append(Notice(code="one_asset", message=message))
