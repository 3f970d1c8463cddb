"""Maaroufi (2013), sections 2.4 and 2.5: four components, one of them a trigger."""

from collections.abc import Iterator

from tests.published.figure import Figure
from tests.support import example, solve

_ROUTE = "selective-maintenance"
_FAILED = "The thesis counts a failed component as one that has propagated, so C has to be replaced."
_AGES = "The thesis gives no ages for this table; ours take 25 for every component."
_IMPOSSIBLE = "Renewing A, which does not age, cannot change the risk as it does in print."
_LAST_DIGIT = "The two agree to a unit in the last digit."


def _request(mission=25, **changes):
    request = example(_ROUTE) | {"failure_modes": "additive"}
    request["mission"]["duration"] = mission
    for part in request["components"]:
        part.update(changes.get("every", {}) | changes.get(part["id"], {}))
    return request


def _vector(actions):
    return f"({','.join('1' if name in actions else '0' for name in 'ABCD')})"


def _risk(request, vector):
    actions = {
        name: "replace" for name, flag in zip("ABCD", vector[1:-1].split(","), strict=True) if flag == "1"
    }
    return solve(_ROUTE, request | {"policy": {"actions": actions}})["metrics"]["unreliability"]


def _row(place, name, published, ours, why):
    return Figure("Maaroufi 2013", place, name, published, ours, "" if ours == published else why)


def _optimum():
    for name, changes in (("C must be maintained", {"must_maintain": True}), ("C may stay failed", {})):
        result = solve(_ROUTE, _request(C=changes))
        metrics = result["metrics"]
        ours = (
            f"{_vector(result['policy']['actions'])}, {metrics['cost']:.0f}, {metrics['unreliability']:.2%}"
        )
        yield _row(
            "2.4.2", f"best plan, its cost and its risk; {name}", "(0,0,1,1), 3130, 8.02%", ours, _FAILED
        )


def _risks():
    tables = {
        ("Table II.5", 23): {
            "(1,1,0,0)": "0.217",
            "(0,1,0,0)": "0.219",
            "(1,0,0,0)": "0.262",
            "(0,0,0,0)": "0.263",
        },
        ("Table II.7", 10): {
            "(1,0,0,0)": "0.0531",
            "(1,1,0,0)": "0.045",
            "(1,1,1,0)": "0.037",
            "(1,1,1,1)": "0.019",
            "(1,1,0,1)": "0.020",
            "(1,0,0,1)": "0.021",
            "(1,0,1,0)": "0.045",
        },
    }
    for (place, mission), printed in tables.items():
        request = _request(mission, every={"age": 25, "working": True})
        for vector, published in printed.items():
            ours = f"{_risk(request, vector):.{len(published) - 2}f}"
            why = f"{_AGES} {_IMPOSSIBLE if mission == 23 else _LAST_DIGIT}"
            yield _row(place, f"risk of plan {vector} in a mission of {mission}", published, ours, why)


def _pruning():
    slow = {"actions": [{"id": "replace", "duration": 2.2}]}
    pruned = solve(_ROUTE, _request(B=slow))["pruning"]["actions"]
    for place, rule, published in (("Table II.6", "too_long", "B"), ("Tables II.8, II.9", "no_gain", "A")):
        ours = ", ".join(action["component"] for action in pruned if action["rule"] == rule)
        yield _row(place, f"renewals ruled out as {rule}", published, ours, "")
    request = _request(23, every={"age": 25}, B={"working": False})
    vectors = ("(0,1,1,1)", "(0,1,1,0)", "(0,1,0,1)", "(0,0,1,1)", "(0,0,0,1)", "(0,1,0,0)", "(0,0,1,0)")
    ours = " ".join(vector for vector in vectors if _risk(request, vector) <= 0.17)
    why = f"{_AGES} It counts a part that stays failed as one that has propagated."
    yield _row("Tables II.8, II.9", "plans tried that meet the target", "(0,1,1,1) (0,1,1,0)", ours, why)
    why = (
        "The figures rest on the second rule, which is unsound because maintenance can lower reliability, "
        "and on the order of trial. Ours counts the actions ruled out before any plan is scored."
    )
    ours = f"{1 - 0.5 ** len(solve(_ROUTE, request)['pruning']['actions']):.0%}"
    yield _row("2.5.2", "share of the 16 plans that is pruned", "75% and 62.5%", ours, why)


def figures() -> Iterator[Figure]:
    yield from _optimum()
    yield from _risks()
    yield from _pruning()
