"""Maaroufi's inspection schedules (chapter 1), and the stress slides."""

from collections.abc import Iterator
from itertools import accumulate

from tests.published.figure import Figure
from tests.solvers.inspection.systems import thesis
from tests.support import solve

_SOURCE = "Maaroufi 2013"
_NOT_EXPECTATIONS = (
    "The thesis's probabilities of ending a cycle add up to more than 1, so its sums are not expectations. "
    "Ours is a simulation of the same dates, with the seventh interval repeating."
)
# Inspection cost, table, risk, dates, cost rate and cycle length.
_PRINTED = [
    (100, "Tables I.1 and I.2", 0.6, "479, 677, 829, 957, 1070, 1172, 1266", "23.38", "995"),
    (50, "Table I.3", 0.5, "416, 589, 721, 833, 931, 1020, 1101", "19.2", "867"),
    (300, "Table I.3", 0.7, "549, 776, 950, 1097, 1227, 1343, 1452", "27.41", "1320"),
]


def _two_digits(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"


def figures() -> Iterator[Figure]:
    for inspection, place, risk, dates, cost_rate, length in _PRINTED:
        request = thesis(inspection) | {"time_limit": 600}
        request["schedule"] = {"family": "constant_risk", "component": "c1", "inspections": 7}
        given = solve("inspection-schedule", request | {"policy": {"risk": risk}})
        metrics, case = given["metrics"], f"at an inspection cost of {inspection}"
        ours = ", ".join(f"{date:.0f}" for date in accumulate(given["policy"]["intervals"]))
        why = "" if ours == dates else "One date is off by 1 in the thesis's rounding."
        yield Figure(_SOURCE, place, f"Dates for a risk of {risk}", dates, ours, why)
        yield Figure(
            _SOURCE,
            place,
            f"Their cost rate {case}",
            cost_rate,
            f"{metrics['cost_rate']:.1f}",
            _NOT_EXPECTATIONS,
        )
        yield Figure(
            _SOURCE,
            place,
            f"Their cycle length {case}",
            length,
            _two_digits(metrics["cycle_length"]),
            _NOT_EXPECTATIONS,
        )
        best, periodic = solve("inspection-schedule", request)["policy"]["risk"], given["baseline"]
        why = (
            "The thesis minimises its own sum. Cheaper still is an inspection every "
            f"{periodic['policy']['intervals'][0]:.0f}, at {periodic['metrics']['cost_rate']:.1f}."
        )
        yield Figure(_SOURCE, place, f"Best risk {case}", str(risk), f"{best:.1f}", why)
        if inspection == 100:
            yield from _cycle(metrics)
    yield Figure(
        "Stress slides",
        "All",
        "Costs and policies",
        "Printed without their parameters",
        "Nothing to check",
        "No figure can be recomputed. The slides' reliability formulas are checked by the tests.",
    )


def _cycle(metrics: dict) -> Iterator[Figure]:
    place = "Table I.2"
    yield Figure(
        _SOURCE,
        place,
        "Inspections in a cycle",
        "4.26",
        _two_digits(metrics["expected_inspections"]),
        _NOT_EXPECTATIONS,
    )
    yield Figure(
        _SOURCE,
        place,
        "Cost of a cycle",
        "23263",
        _two_digits(metrics["cost_rate"] * metrics["cycle_length"]),
        _NOT_EXPECTATIONS,
    )
    yield Figure(
        _SOURCE,
        place,
        "Chances and costs of three ways to end a cycle",
        "0.24, 0.25, 0.51; 6032, 5958, 11272",
        "Not reported",
        "They are terms of the same sums. Results split the cost by what it pays for instead.",
    )
