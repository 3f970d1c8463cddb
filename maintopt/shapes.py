"""The JSON that the client returns, as far as it is the same for every problem."""

from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

Result: TypeAlias = dict[str, Any]
"""A result envelope. Beyond `summary`, `warnings` and `solver`, its fields depend on the problem."""


class Job(TypedDict):
    """Work that the service does in the background."""

    id: str
    problem: str
    operation: str
    status: Literal["queued", "running", "succeeded", "failed", "canceled"]
    progress: float
    stage: NotRequired[str]
    created_at: str
    started_at: NotRequired[str]
    finished_at: NotRequired[str]
    expires_at: NotRequired[str]
    best: NotRequired[Result]
    result: NotRequired[Result]
    error: NotRequired[dict[str, Any]]
