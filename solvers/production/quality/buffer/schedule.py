"""A first search for a reject rate whose path is known, in times rather than thresholds.

On a known path a threshold only picks a reading, so the cost is all plateaus and cliffs. It is far
smoother in the length of the run, the number of readings in it, and the time left to build the buffer.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from solvers.core.control import Control
from solvers.core.distributions import Constant
from solvers.core.law import Floats, floats
from solvers.core.simulation.axes import Axis
from solvers.core.simulation.race import Point
from solvers.core.simulation.sampling import Simulation
from solvers.core.simulation.search import search
from solvers.production.quality.buffer.processes import CurveRejects, GrowingRejects, RejectProcess

_MOST_READINGS = 1000
_PRECISION = 1e-3


def is_known(process: RejectProcess) -> bool:
    """Whether every cycle has the same readings."""
    if isinstance(process, GrowingRejects):
        return isinstance(process.growth, Constant)
    return isinstance(process, CurveRejects)


def scheduled(
    process: RejectProcess, model: Simulation, axes: Sequence[Axis], control: Control, seed: int
) -> Point:
    """The policy within `axes` of the best schedule found."""
    buffer, _, _, interval = axes

    def policy(values: Sequence[float] | Floats) -> Point:
        stock, run, building, count = values
        between = interval.clipped(run / count)
        last = max(1, round(run / between))
        first = math.floor(last * (1 - building))
        # A threshold halfway between two readings still picks the later one after it is rounded.
        rates = process.typical(between * floats([last - 1, last, first - 1, first])).tolist()
        stop, start = (rates[0] + rates[1]) / 2, (rates[2] + rates[3]) / 2
        decisions = stock, stop, start if first else 0.0, between
        return tuple(axis.clipped(value) for axis, value in zip(axes, decisions, strict=True))

    def run(values: Floats, key: int, first: int, rows: Floats, budget: int) -> tuple[int, int]:
        return model.run(floats(policy(values)), key, first, rows, budget)

    longest = float(process.times().max(initial=interval.high))
    ranges = [
        buffer,
        Axis("run", min(interval.low, longest), longest, log=True),
        Axis("building", 0.0, 1.0, log=True, offset=0.1),
        Axis("readings", 1, _MOST_READINGS if interval.free else 1, integer=True, log=True),
    ]
    timed = replace(model, run=run)
    best = search(timed, ranges, control, seed, _PRECISION)[0]
    # The least cost lies at a kink or a cliff, which takes finer steps than a noisy cost deserves.
    for reach in (1 / 8, 1 / 64):
        near = [_around(axis, value, reach) for axis, value in zip(ranges, best, strict=True)]
        best = search(timed, near, control, seed, _PRECISION, starts=[best], effort=0.25)[0]
    return policy(best)


def _around(axis: Axis, value: float, reach: float) -> Axis:
    place = axis.place(value)
    return replace(axis, low=axis.value(place - reach), high=axis.value(place + reach))
