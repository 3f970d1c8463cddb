"""The envelope that every answer comes in. Fields that are None are left out of responses."""

from typing import Generic, Literal, TypeVar

from pydantic import Field

from solvers.core.curves import Curve
from solvers.core.spec import Model

Status = Literal["optimal", "feasible", "infeasible", "evaluated", "no_solution_found"]
StopReason = Literal["completed", "time_limit", "stopped"]

PolicyT = TypeVar("PolicyT", bound=Model)
MetricsT = TypeVar("MetricsT", bound=Model)


class Notice(Model):
    """Something that the caller should know before acting on the answer."""

    code: str
    """Stable identifier for programs."""
    message: str
    """The same for people."""


class SolverInfo(Model):
    """How the answer was found."""

    method: str
    """The method, in a few words."""
    seconds: float
    """Time spent. Unit: seconds."""
    stop_reason: StopReason
    """`completed`, or what cut the work short."""
    bound: float | None = None
    """Proved limit on the objective: no policy does better. Unit: that of the objective."""
    gap: float | None = None
    """Distance from the answer to the bound, relative to the answer. Unit: fraction."""


class Interval(Model):
    """A 95% confidence interval."""

    low: float
    """Lower end. Unit: that of the estimate."""
    high: float
    """Upper end. Unit: that of the estimate."""
    standard_error: float | None = None
    """Standard error of the estimate. Unit: that of the estimate."""


class Verification(Model):
    """The answer replayed by a simulation that shares no formula with the solver."""

    metric: str
    """The entry of `metrics` that was checked."""
    estimate: float
    """Its simulated value. Unit: that of the metric."""
    interval: Interval
    """95% interval of the simulated value."""
    replications: int
    """Cycles or missions simulated. Unit: count."""
    agrees: bool
    """Whether the computed value lies within four standard errors of the simulated one."""


class Goal(Model):
    """What makes one policy better than another."""

    metric: str
    """The entry of `metrics` that is optimised."""
    direction: Literal["min", "max"]
    """Whether less or more is better."""

    def advantage(self, value: float, over: float) -> float:
        """By how much `value` is better than `over`."""
        return over - value if self.direction == "min" else value - over


class Violation(Model):
    """A limit of the request that a policy breaks."""

    limit: str
    """The request field that sets the limit, as a dotted path."""
    message: str
    """By how much it is broken."""


class Baseline(Model, Generic[PolicyT, MetricsT]):
    """The obvious alternative, such as running to failure or doing nothing."""

    description: str
    """What the alternative is."""
    policy: PolicyT
    """Its decisions."""
    metrics: MetricsT
    """What it costs and achieves."""
    saving: float
    """How much better the answer is on the goal's metric; negative if worse. Unit: that of the metric."""
    relative_saving: float | None = None
    """The saving over the alternative's value, unless that is 0. Unit: fraction."""


class Closest(Model, Generic[PolicyT, MetricsT]):
    """The nearest policy when none meets every limit."""

    policy: PolicyT
    """Its decisions."""
    metrics: MetricsT
    """What it costs and achieves."""
    violations: list[Violation]
    """The limits that block it."""


class Result(Model):
    """What every answer holds."""

    summary: str
    """The answer in one plain sentence."""
    warnings: list[Notice] = Field(default_factory=list)
    """What to know before acting on it."""
    solver: SolverInfo
    """How it was found."""
    curves: list[Curve] | None = None
    """Chart data, on `"curves": true`."""


class Decision(Result, Generic[PolicyT, MetricsT]):
    """The answer to a problem that chooses or evaluates a policy."""

    status: Status
    """`optimal`: proved, or a converged deterministic search. `feasible`: the best found by simulation or
    within the time limit. `evaluated`: nothing was left to choose. `infeasible`: no policy meets the limits.
    `no_solution_found`: time ran out first."""
    goal: Goal
    """What is optimised."""
    policy: PolicyT | None = None
    """The decision. It can be sent back as the `policy` of a request."""
    metrics: MetricsT | None = None
    """What the policy costs and achieves."""
    baseline: Baseline[PolicyT, MetricsT] | None = None
    """The obvious alternative, and the saving against it."""
    uncertainty: dict[str, Interval] | None = None
    """Intervals of simulated metrics, by name, from random numbers that the search never saw."""
    violations: list[Violation] | None = None
    """Limits that a given policy breaks."""
    closest: Closest[PolicyT, MetricsT] | None = None
    """When infeasible: the nearest policy, and what blocks it."""
    verification: Verification | None = None
    """An independent replay, on `"verify": true`."""
