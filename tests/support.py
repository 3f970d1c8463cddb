"""Requests answered in process, by the path that the service takes."""

import json

import pytest

from app.call import Call
from app.catalogue import find
from app.operations import perform
from solvers.core.control import Control
from solvers.core.errors import InputError


def solve(problem, request, operation="solve", control=None, **query):
    """The result as JSON. `request` is a dict, or the bytes of a file with its options as keywords."""
    body = request if isinstance(request, bytes) else json.dumps(request).encode()
    options = tuple((name, str(value)) for name, value in query.items())
    return perform(Call(problem, operation, body, options), control or Control())


def refusal(problem, request, operation="solve", control=None, **query):
    """The InputError that the request must raise."""
    with pytest.raises(InputError) as raised:
        solve(problem, request, operation, control, **query)
    return raised.value


def example(problem):
    return json.loads(find(problem).example())


def warning_codes(result):
    return {warning["code"] for warning in result["warnings"]}
