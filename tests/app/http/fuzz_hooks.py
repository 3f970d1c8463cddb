"""Loaded by schemathesis."""

import schemathesis


@schemathesis.hook
def before_call(context, case, kwargs):
    """Keep every solve short. A time limit in the query overrides the one in the body."""
    if case.method.upper() == "POST" and "/jobs" not in case.path and isinstance(case.query or {}, dict):
        case.query = {**(case.query or {}), "time_limit": 0.1}
