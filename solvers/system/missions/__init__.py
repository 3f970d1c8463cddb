"""mission-plan: what a run of missions costs and achieves under selective maintenance."""

from functools import partial

from solvers.core.control import Control
from solvers.core.problem import Problem
from solvers.system.errors import OutOfTimeError
from solvers.system.missions.breaks import Breaks
from solvers.system.missions.charts import mission_table
from solvers.system.missions.histories import simulate
from solvers.system.missions.report import result_of
from solvers.system.missions.schema import MissionPlanRequest, MissionPlanResult
from solvers.system.selective.warming import warm


def solve(request: MissionPlanRequest, control: Control) -> MissionPlanResult:
    """Simulate the missions in turn, and in each break take the best plan for the state that is found.

    The procedure is that of Maaroufi (2013, section 2.6), applied to every history and not to an average one.
    """
    breaks, tally = Breaks(request, control), None
    try:
        for tally in simulate(request, breaks, control):
            control.report(tally.size / request.replications, f"{tally.size:,} histories simulated")
            control.offer(partial(result_of, request, breaks.planner, tally, control))
    except OutOfTimeError:
        if tally is None:
            raise OutOfTimeError(
                "The work was cut short before one history was complete; raise time_limit.",
                "/time_limit",
            ) from None
    assert tally is not None
    return result_of(request, breaks.planner, tally, control)


PROBLEM = Problem(
    "What will a run of missions cost in maintenance and spares, and how often will one fail?",
    MissionPlanRequest,
    MissionPlanResult,
    solve,
    table=mission_table,
    warm=warm,
)
