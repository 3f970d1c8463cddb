"""Costing a schedule, and choosing one from each family."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from solvers.core.control import Control
from solvers.core.envelope import on_bound, percent
from solvers.core.errors import InputError
from solvers.core.law import Floats, floats
from solvers.core.result import Notice, Result, Status
from solvers.core.search import log_grid
from solvers.core.simulation.axes import Axis, bound_warnings
from solvers.core.simulation.estimation import estimate
from solvers.core.simulation.search import Outcome, optimise, search
from solvers.core.spec import from_never, to_never
from solvers.inspection.answers import Answer, Part, simulated
from solvers.inspection.schedule.formula import Formula, Rates, extent
from solvers.inspection.schedule.model import MOST_LAWS, Simulator, simulated_rates
from solvers.inspection.schedule.periodic import best_period, first_guess, interval_range, least
from solvers.inspection.schedule.risk import allowed_intervals, given_risk, hazard_axis
from solvers.inspection.schedule.single import best_dates
from solvers.inspection.schedule.spec import ScheduleMetrics, SchedulePolicy, ScheduleRequest

Found = Answer[SchedulePolicy, ScheduleMetrics]

_RARELY = 0.01
_MOST_BETWEEN = 12


class Planner:
    """The work on one request. An answer's values are its intervals."""

    def __init__(self, spec: ScheduleRequest, control: Control, present: Callable[[Found], Result]) -> None:
        self.spec, self.control, self._present = spec, control, present
        self.formula = Formula(spec, control)
        # Searches leave some of the time for costing what they find.
        self._searcher = Formula(spec, Part(control, 0.7))

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.formula)

    @cached_property
    def axis(self) -> Axis:
        """The range of every interval."""
        return interval_range(self.formula).narrowed(None, self.spec.bounds.intervals)

    @cached_property
    def periodic(self) -> Found:
        """The best finite period."""
        period, finished = best_period(self._searcher, self.axis, 0.3)
        return self._chosen(self.costed([period]), finished)

    def answer(self) -> Found:
        """The given schedule's cost, or the best schedule of the family."""
        spec, most = self.spec, self.spec.schedule.inspections or 200
        if spec.schedule.family == "constant_risk":
            if spec.policy.risk or spec.policy.intervals:
                risk, intervals = given_risk(spec)
                return self.costed(intervals, risk)
            return self._best_risk()
        if spec.policy.intervals:
            return self.costed([from_never(interval) for interval in spec.policy.intervals])
        self._searcher.rough([first_guess(self.formula, self.axis)])
        self.control.offer(self._best_so_far)
        found = self.periodic
        if spec.schedule.family == "free" and most > 1 and found.finished and self.axis.free:
            found = self._best_uneven(most)
        if found.finished and found.cost_rate > spec.costs.downtime and not spec.bounds.intervals:
            return replace(self.costed([math.inf]), status=found.status)
        return found

    def costed(self, intervals: Sequence[float], risk: float | None = None) -> Found:
        """A schedule's metrics: by formula where there is one, and otherwise by simulation."""
        if self.formula.covers(intervals):
            return self._by_formula(intervals, self.formula.fine(intervals), risk)

        def answer(outcome: Outcome) -> Found:
            metrics = self.formula.metrics(simulated_rates(outcome.estimate))
            rare = _rare_restarts(sum(intervals[:-1]), metrics)
            outcome = replace(outcome, values=tuple(intervals), warnings=outcome.warnings + rare)
            return simulated(self.spec.schedule.family, outcome, _policy(intervals, risk), metrics)

        cycles, spec = self.simulator.cycles(lambda _: intervals), self.spec
        return answer(
            optimise(
                cycles,
                [],
                self.control,
                spec.seed,
                spec.precision,
                present=lambda o: self._present(answer(o)),
            )
        )

    def _by_formula(self, intervals: Sequence[float], rates: Rates, risk: float | None = None) -> Found:
        policy, metrics = _policy(intervals, risk), self.formula.metrics(rates)
        return Answer(
            self.spec.schedule.family, tuple(intervals), policy, metrics, "evaluated", "renewal formula"
        )

    def _best_so_far(self) -> Result:
        intervals, rates = min(
            self._searcher.tried.copy().items(), key=lambda item: self.formula.cost(item[1])
        )
        return self._present(self._chosen(self._by_formula(intervals, rates), finished=False))

    def _chosen(
        self, found: Found, finished: bool, edges: list[Notice] | None = None, exact: bool = True
    ) -> Found:
        if edges is None:
            ends = sorted({min(found.values), max(found.values)})
            edges = bound_warnings([replace(self.axis, name="interval")] * len(ends), ends)
        status: Status = "optimal" if exact and found.uncertainty is None else "feasible"
        method = f"search by {'formula' if exact else 'simulation'}, costed by {found.method}"
        found = replace(found, status=status, method=method, warnings=found.warnings + edges)
        return found if finished else found.interrupted()

    def _restarts_rarely(self) -> list[Notice]:
        """A warning if, near the best period, components fall out of step for most of a cycle."""
        life = min(extent(alert)[3] for alert, _ in self.formula.kinds) + self.periodic.values[0]
        return _rare_restarts(life, self.periodic.metrics) if len(self.spec.components) > 1 else []

    def _best_uneven(self, most: int) -> Found:
        spec, periodic, period = self.spec, self.periodic, self.periodic.values[0]
        if len(spec.components) == 1:
            intervals, finished = best_dates(self._searcher, self.axis, period, most)
            return self._chosen(self.costed(intervals), finished)
        if (rare := self._restarts_rarely()) or 2 * len(self.formula.kinds) > MOST_LAWS:
            return replace(periodic, status="feasible", warnings=periodic.warnings + rare)
        life = min(extent(alert)[1] + extent(delay)[1] for alert, delay in self.formula.kinds)
        low, high = (
            self.axis.clipped(min(period, life) / 20),
            self.axis.clipped(max(4 * period, self.axis.high / 3)),
        )
        interval = replace(self.axis, low=low, high=high)
        between = Axis("between", 0, min(most - 2, _MOST_BETWEEN), integer=True, log=True, offset=1)
        axes = [between, interval, *[interval if most > 2 else interval.narrowed(period)] * 2, interval]
        cycles = self.simulator.cycles(_uneven)
        starts = [(0, first, period, period, period) for first in (period, life / 2, 0.8 * life)]
        # The gain over a periodic schedule is often small, so the search looks closer than the answer needs.
        values, finished = search(
            cycles,
            axes,
            self._searcher.control,
            spec.seed,
            spec.precision / 4,
            effort=0.7,
            starts=starts,
            show=lambda _, done: self.control.report(0.3 + 0.5 * done, "searching uneven schedules"),
        )
        trial = estimate(cycles, values, self._searcher.control, spec.seed + 1, spec.precision / 4)
        finished &= trial.precise
        if trial.rate() + trial.error() >= periodic.cost_rate * (1 - 1e-6):
            found = replace(periodic, status="feasible")
            return found if finished else found.interrupted()
        return self._chosen(self.costed(_uneven(floats(values))), finished, exact=False)

    def _best_risk(self) -> Found:
        spec, axis = self.spec, hazard_axis(self.spec)
        usable = [x for x in log_grid(axis.low, axis.high, 60).tolist() if allowed_intervals(spec, x)]
        if not usable:
            raise InputError(
                "No risk gives distinct dates within the bounds; widen them, or lower schedule.inspections.",
                "/bounds" if spec.bounds.risk or spec.bounds.intervals else "/schedule/inspections",
            )
        axis = replace(axis, low=usable[0], high=usable[-1])

        def cost(hazard: float) -> float:
            intervals = allowed_intervals(spec, hazard)
            if intervals is None:
                return math.inf
            covered = intervals if self.formula.covers(intervals) else intervals[-1:]
            return self.formula.cost(self._searcher.rough(covered))

        hazard, finished = least(self._searcher, cost, axis, usable[len(usable) // 2], np.zeros(0), 0.3)
        exact = self.formula.covers(allowed_intervals(spec, hazard) or ()) or bool(self._restarts_rarely())
        if not exact and finished and axis.free:
            (hazard,), finished = search(
                self.simulator.cycles(lambda values: allowed_intervals(spec, values[0])),
                [axis],
                self._searcher.control,
                spec.seed,
                spec.precision,
                starts=[[hazard]],
                show=lambda _, done: self.control.report(0.3 + 0.5 * done, "searching risks"),
            )
        risk = -math.expm1(-hazard)
        edges = [on_bound("risk", risk)] if hazard in (axis.low, axis.high) else []
        return self._chosen(self.costed(allowed_intervals(spec, hazard) or (), risk), finished, edges, exact)


def _policy(intervals: Sequence[float], risk: float | None) -> SchedulePolicy:
    return SchedulePolicy(intervals=[to_never(interval) for interval in intervals], risk=risk)


def _uneven(values: Floats) -> list[float]:
    """A first interval, some that change by a steady factor from an early to a late one, and a last."""
    between, first, early, late, last = values.tolist()
    return [first, *(early * (late / early) ** (i / max(between - 1, 1)) for i in range(int(between))), last]


def _rare_restarts(head: float, metrics: ScheduleMetrics) -> list[Notice]:
    share = head / (metrics.cycle_length or math.inf)
    if share >= _RARELY:
        return []
    message = (
        "All components are so rarely replaced together that the schedule hardly ever restarts: its start "
        f"covers under {percent(_RARELY)} of the time, so only the last interval matters."
    )
    return [Notice(code="rarely_restarts", message=message)]
