"""One break: the state in which the system is found, and the exact score of any plan for it."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solvers.core.control import Control
from solvers.core.law import Floats
from solvers.system.selective.layout import Layout
from solvers.system.selective.options import Options, Outlook
from solvers.system.selective.schedule import Schedule, least_duration, schedule
from solvers.system.selective.terms import Ints, Score, Terms, hazard_of
from solvers.system.system import Flags, System


class Rated(NamedTuple):
    """A plan with its score."""

    plan: Ints
    score: Score
    hope: Score
    """Its score under the best schedule that has not been ruled out."""


@dataclass(frozen=True)
class Situation:
    """Every plan that is reported is scored here, whichever search found it."""

    system: System
    layout: Layout
    options: Options
    terms: Terms
    working: Flags
    outlook: Outlook
    _schedules: dict[bytes, Schedule] = field(default_factory=dict)

    def jobs(self, plan: Ints) -> Ints:
        """The options of a plan that are actions."""
        return plan[self.options.active[plan]]

    def schedule(self, plan: Ints) -> Schedule:
        """Who does each of the plan's jobs."""
        durations = self.options.duration[self.jobs(plan)]
        key = durations.tobytes()
        if (found := self._schedules.get(key)) is None:
            found = schedule(durations, self.terms.crews)
            if len(self._schedules) < 256:
                self._schedules[key] = found
        return found

    def cost_parts(self, plan: Ints, duration: float) -> tuple[float, float, float, float]:
        """The cost of actions, labour, setup and overrun."""
        options, terms = self.options, self.terms
        return (
            math.fsum(options.price[plan].tolist()),
            terms.labour_rate * math.fsum(options.duration[plan].tolist()),
            terms.setup * bool(options.active[plan].any()),
            terms.overrun_rate * float(terms.overrun(duration)),
        )

    def hazards(self, plans: Ints, control: Control | None = None) -> Floats:
        """The hazard of a plan, or of each row of plans."""
        down, up, log_quiet = self.outlook.of_plans(self.system, plans, control)
        return hazard_of(*self.layout.diagram.evaluate(down, up), log_quiet.sum(axis=-1))

    def promise(self, plan: Ints) -> Score:
        """A score that the plan cannot beat, found without scheduling it."""
        duration = least_duration(self.options.duration[self.jobs(plan)], self.terms.crews)
        return math.fsum(self.cost_parts(plan, duration)), duration, float(self.hazards(plan))

    def rate(self, plan: Ints, hazard: float | None = None) -> Rated:
        """The plan with its score. `hazard` saves work if it is known."""
        found = self.schedule(plan)
        hazard = float(self.hazards(plan)) if hazard is None else hazard
        score, hope = (
            (math.fsum(self.cost_parts(plan, duration)), duration, hazard)
            for duration in (found.duration, found.bound)
        )
        return Rated(plan, score, hope)

    def gains(self, plan: Ints) -> Floats:
        """For each job, the reliability that would be lost if it alone were dropped."""
        system, own, jobs = self.system, self.outlook.own, self.jobs(plan)
        places = self.options.place[jobs]
        idle = self.options.idle[places]
        now = self.outlook.of_plans(system, plan, None)
        _, up, slope = self.layout.diagram.gradient(now.down, now.up)
        # Reliability is linear in each component's chances, so one gradient serves every job.
        slope, log_quiet = slope[places], np.maximum(now.log_quiet, -1e3)
        rise = np.where(own.down[idle] < 0.5, own.down[idle] - own.down[jobs], own.up[jobs] - own.up[idle])
        change = np.maximum(own.log_quiet[idle], -1e3) - log_quiet[places]
        total = log_quiet.sum()
        with np.errstate(over="ignore", invalid="ignore"):
            without = np.exp(total + change)
            spread = np.where(change < 1, -np.exp(total) * np.expm1(change), np.exp(total) - without)
            gains = up * spread + without * slope * rise
        for trigger, dependents in system.guarded.items():
            group = np.array([trigger, *dependents])
            at = np.flatnonzero(np.isin(places, group))
            if len(at):
                choices = np.where(group == places[at, None], idle[at, None], plan[group])
                found = self.outlook.of_trigger(system, trigger, choices, None)
                gains[at] = [self._loss(now, group, *row) for row in zip(choices, *found, strict=True)]
        return gains

    def _loss(self, now: tuple[Floats, Floats, Floats], group: Ints, choice: Ints, *trigger: float) -> float:
        """The reliability lost when a trigger's group changes to these options."""
        changed = np.array(now)
        changed[:2, group] = self.outlook.own.down[choice], self.outlook.own.up[choice]
        changed[:, group[0]] = trigger
        before, after = (
            float(hazard_of(*self.layout.diagram.evaluate(down, up), log_quiet.sum()))
            for down, up, log_quiet in (now, changed)
        )
        return math.copysign(math.exp(-min(before, after)) * math.expm1(-abs(after - before)), after - before)
