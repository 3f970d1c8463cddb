"""The request as a simulation, with ranges and first guesses from the problem's own scale."""

import math

import numpy as np

from solvers.core.law import Floats, floats
from solvers.core.simulation.axes import Axis
from solvers.core.simulation.draws import quantile_table
from solvers.core.simulation.race import Point
from solvers.core.simulation.sampling import Simulation
from solvers.core.spec import LARGEST, SMALLEST
from solvers.production.quality.buffer import kernel
from solvers.production.quality.buffer.processes import BetaRejects, GrowingRejects
from solvers.production.quality.buffer.schema import QualityBufferRequest
from solvers.production.quality.shared import BentAxis, priced


def simulation(spec: QualityBufferRequest) -> Simulation:
    """Renewal cycles under the decisions (buffer, preventive threshold, buffer threshold, interval)."""
    process, settled = spec.reject_rate, math.inf
    if isinstance(process, BetaRejects):
        a, b = process.a, process.b
        kind, shape, table = kernel.BETA, floats([a.intercept, a.slope, b.intercept, b.slope]), np.zeros(1)
    elif isinstance(process, GrowingRejects):
        kind, shape = kernel.GROWTH, floats([process.initial, process.step])
        table = quantile_table(process.growth)
        settled = math.inf if process.initial and table.any() else 0.0
    else:
        kind, (shape, table) = kernel.CURVE, floats(process.points).T.copy()
        settled = process.points[-1][0]
    machine = spec.durations.tables(), spec.production_rate, spec.demand_rate, spec.overhaul_threshold
    prices, inspection = spec.costs.prices(), floats([spec.costs.inspection])

    def run(values: Floats, key: int, first: int, rows: Floats, budget: int) -> tuple[int, int]:
        work = kernel.cycles(kind, shape, table, settled, *machine, values, key, first, rows, budget)
        priced(rows, prices)
        priced(rows, inspection, kernel.READINGS)
        return work

    endless = (
        "The reject rate takes too many readings or steps to reach the threshold; "
        "lower preventive_threshold, or lengthen inspection_interval or the step."
    )
    return Simulation(run, kernel.COLUMNS, endless)


def _economic_run(spec: QualityBufferRequest) -> float:
    """The running time that would be best if the reject rate followed its typical path."""
    costs, demand, full = spec.costs, spec.demand_rate, spec.production_rate
    down = spec.durations.means()[0]
    times = spec.reject_rate.times()
    if not times.size:
        shortage = (costs.shortage + costs.reject) * demand
        return 100 * (
            max(spec.durations.means()) or (shortage and costs.overhaul / shortage) or demand / full
        )
    rates = spec.reject_rate.typical(times)
    output = np.minimum(full, demand / (1 - rates))
    running = costs.reject * rates * output + costs.shortage * (demand - output * (1 - rates))
    stop = costs.preventive + costs.inspection + demand * down * min(costs.shortage, costs.holding * down)
    stop = stop or costs.overhaul / 100
    cost = (stop + np.cumsum(running * np.diff(times, prepend=0.0))) / (times + down)
    cost[1:][np.maximum.accumulate(rates)[:-1] >= spec.overhaul_threshold] = np.inf
    return float(times[len(times) - 1 - np.argmin(cost[::-1])])


def axes_and_starts(spec: QualityBufferRequest) -> tuple[list[Axis], list[Point]]:
    """The range of each decision, and policies that are worth a try."""
    demand, top, process = spec.demand_rate, spec.overhaul_threshold, spec.reject_rate
    run = float(np.clip(_economic_run(spec), 1e3 * SMALLEST, LARGEST / 1e3))
    given = spec.policy and spec.policy.inspection_interval
    span = max(run, given or 0.0)
    shortest, longest = spec.durations.means()[0], spec.durations.longest()
    cover = min(longest + 4 * span, spec.costs.longest_cover() or run)
    early, late = process.typical(floats([run / 10, run])).tolist()
    knee = max(early, late / 10, top / 1e4)
    high = 4 * run
    if isinstance(process, GrowingRejects):
        high = max(high, 2 * process.step)
    axes = [
        BentAxis(
            "buffer", 0.0, min(demand * cover, LARGEST), knee=demand * min(max(shortest, cover / 50), cover)
        ),
        BentAxis("preventive_threshold", 0.0, top, most=top, knee=knee),
        BentAxis("buffer_threshold", 0.0, top, most=top, knee=knee),
        Axis("inspection_interval", run / 100, min(high, LARGEST), log=True),
    ]
    starts: list[Point] = [
        (stock, late, share * late, run / readings)
        for readings in (8, 3, 1, 25)
        for stock, share in ((demand * shortest, 0.0), (0.0, 0.0), (demand * shortest, 0.7))
    ]
    return axes, starts
