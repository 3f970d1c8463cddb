"""Logs, one line for each event. They never hold a request's body, query or key."""

import json
import logging
import sys
import time
import traceback
from contextvars import ContextVar
from typing import Any

from app.settings import Settings

log = logging.getLogger("maintopt")
request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


def event(message: str, level: int = logging.INFO, **fields: Any) -> None:
    """Log a fixed message with named values."""
    if log.isEnabledFor(level):
        log.handle(log.makeRecord(log.name, level, "", 0, message, (), None, extra={"fields": fields}))


def _trace(error: BaseException | None) -> str:
    """Where it was raised, and its causes. An exception's own text may quote the request, so it stays out."""
    parts: list[str] = []
    while error is not None and len(parts) < 5:
        parts.append("".join(traceback.format_tb(error.__traceback__)) + type(error).__qualname__)
        error = error.__cause__ or error.__context__
    return "\nwhich led to\n".join(reversed(parts))


class _Formatter(logging.Formatter):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        moment = time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(record.created))
        head = {
            "time": f"{moment}.{int(record.msecs):03}Z",
            "level": record.levelname.lower(),
            "message": record.getMessage(),
        }
        fields: dict[str, Any] = getattr(record, "fields", {})
        if request := request_id.get():
            fields = fields | {"request_id": request}
        trace = _trace(record.exc_info[1]) if record.exc_info else ""
        if self._as_json:
            return json.dumps(head | fields | ({"exception": trace} if trace else {}))
        values = (f"{name}={json.dumps(value)}" for name, value in fields.items())
        return " ".join([*head.values(), *values]) + (trace and "\n" + trace)


def configure(settings: Settings) -> None:
    """Send every library's logs to standard error: JSON, or plain text for a person at a terminal."""
    as_json = settings.log_format == "json" or (settings.log_format == "auto" and not sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(as_json))
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    # Libraries stay at warnings: below that they are chatty, and some quote their input.
    logging.basicConfig(level=max(level, logging.WARNING), handlers=[handler], force=True)
    logging.captureWarnings(True)
    logging.getLogger("python_multipart").setLevel(logging.CRITICAL)
    log.setLevel(level)
