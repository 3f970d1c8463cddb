"""What the production models report in the same way."""

import math

from solvers.core.envelope import spoken
from solvers.core.errors import InputError
from solvers.core.law import Law
from solvers.core.result import Notice
from solvers.core.spec import Model


class ProductionCostRates(Model):
    """The parts of a cost rate."""

    holding: float
    """Keeping good units in stock. Unit: money/time."""
    shortage: float
    """Demand that is lost. Unit: money/time."""
    quality: float
    """Rejects, and any inspections. Unit: money/time."""
    maintenance: float
    """Preventive actions, and overhauls or restorations. Unit: money/time."""


def capacity_warnings(capacity: float, demand: float) -> list[Notice]:
    """A warning if the good output per time at full rate, stops included, is less than demand."""
    # An optimum often uses all the capacity, and is found only so closely.
    if capacity >= demand * (1 - 1e-3):
        return []
    message = (
        f"The machine cannot keep up with demand: at full rate, after rejects and stops, it makes "
        f"{spoken(capacity)} good units per unit of time against a demand of {spoken(demand)}."
    )
    return [Notice(code="cannot_meet_demand", message=message)]


def finite_mean(law: Law, pointer: str) -> float:
    """The mean of a duration, which a cost rate needs to be finite."""
    mean = law.expectation()
    if not math.isfinite(mean):
        raise InputError("This duration has no finite mean; choose a law with a lighter tail.", pointer)
    return mean
