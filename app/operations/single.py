"""One request, one result."""

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from app.catalogue import Entry
from solvers.core.control import Control, Limits
from solvers.core.errors import InputError
from solvers.core.result import Result
from solvers.core.spec import LARGEST, SMALLEST, Spec, Timed

_OUT_OF_RANGE = (
    "These inputs lead to numbers too large or too small to compute with; check their magnitudes and units."
)


def check_time_limit(request: Timed, limits: Limits) -> None:
    if "time_limit" in request.model_fields_set and request.time_limit > limits.time_limit:
        raise InputError(
            f"The time limit may be at most {limits.time_limit:g} seconds; "
            "lower it, or raise MAINTOPT_MAX_TIME_LIMIT on the server.",
            "/time_limit",
        )


def start_clock(request: Timed, control: Control) -> None:
    control.restrict(min(request.time_limit, control.limits.time_limit))


def solve_one(entry: Entry, spec: Spec, control: Control) -> Result:
    """Solve under the request's time limit. A result that overflows is refused, never reported."""
    start_clock(spec, control)
    try:
        result: Result = entry.problem.solve(spec, control)
    except ArithmeticError as error:
        raise InputError(_OUT_OF_RANGE) from error
    except ValidationError as error:
        if any(_overflows(item) for item in error.errors()):
            raise InputError(_OUT_OF_RANGE) from error
        raise
    return result


def _overflows(item: ErrorDetails) -> bool:
    """Whether a computed number is not finite, or is a decision beyond what a request could hold."""
    ends = item.get("ctx", {})
    return item["type"] == "finite_number" or ends.get("le") == LARGEST or ends.get("ge") == SMALLEST
