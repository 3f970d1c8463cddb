"""Logs on standard error, one line for each event. They never hold a request's body, query or key."""

import asyncio
import json
import logging
import sys
import time
import traceback
from contextlib import suppress
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

from app.documents import encode
from app.settings import Settings

log = logging.getLogger("maintopt")
request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_as_json = True
_unwritten: list[str] = []


def configure(settings: Settings) -> None:
    """Give every library's logs one form: JSON, or plain text for a person at a terminal."""
    global _as_json
    _as_json = settings.log_format == "json" or (settings.log_format == "auto" and not sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter())
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    # Libraries stay at warnings: below that they are chatty, and some quote their input.
    logging.basicConfig(level=max(level, logging.WARNING), handlers=[handler], force=True)
    logging.captureWarnings(True)
    logging.getLogger("python_multipart").setLevel(logging.CRITICAL)
    log.setLevel(level)


def event(message: str, level: int = logging.INFO, **fields: Any) -> None:
    """Log a fixed message with named values."""
    log.log(level, message, extra={"fields": fields})


def request(level: int, fields: dict[str, Any]) -> None:
    """Log a request, from the event loop. `logging` would cost a small one a third of its time."""
    if log.isEnabledFor(level):
        if not _unwritten:
            asyncio.get_running_loop().call_soon(_write)
        _unwritten.append(_line(level, "request", fields) + "\n")


def _write() -> None:
    with suppress(OSError):
        sys.stderr.write("".join(_unwritten))
    _unwritten.clear()


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        trace = _trace(record.exc_info[1]) if record.exc_info else ""
        return _line(record.levelno, record.getMessage(), getattr(record, "fields", {}), trace)


def _line(level: int, message: str, fields: dict[str, Any], trace: str = "") -> str:
    second, millisecond = divmod(time.time_ns() // 1_000_000, 1000)
    moment = f"{_clock(second)}.{millisecond:03}Z"
    head = {"time": moment, "level": logging.getLevelName(level).lower(), "message": message}
    if current := request_id.get():
        fields = fields | {"request_id": current}
    if _as_json:
        return encode(head | fields | ({"exception": trace} if trace else {})).decode()
    values = (f"{name}={json.dumps(value)}" for name, value in fields.items())
    return " ".join([*head.values(), *values]) + (trace and "\n" + trace)


@lru_cache(maxsize=1)
def _clock(second: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(second))


def _trace(error: BaseException | None) -> str:
    """Where it was raised, and its causes. An exception's own text may quote the request, so it stays out."""
    parts: list[str] = []
    while error is not None and len(parts) < 5:
        parts.append("".join(traceback.format_tb(error.__traceback__)) + type(error).__qualname__)
        error = error.__cause__ or error.__context__
    return "\nwhich led to\n".join(reversed(parts))
